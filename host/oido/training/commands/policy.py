"""How training adapts to what it has been given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oido.model.sections import FrontEnd
from oido.runtime.features import Quantizer
from oido.training.augmentation.chatter import Chatter
from oido.training.augmentation.talk import TalkModel
from oido.training.commands.settings import Settings
from oido.training.data.clips import Clips
from oido.training.data.takes import NO_WORD, Take

_SPARE_SPEAKERS, _SPARE_TAKES = 100, 200  # with so many, those held out are not missed
_FEW_SPEAKERS_SHARE = 0.4  # of non-commands: more made-up ones would reject voices not yet heard
_LONE_NEAR_MISS_SHARE = 0.6  # many speakers can bear more
_CHATTER_VOICES = (32, 360)  # the least and the most
_TAKES_FOR_A_VOICE, _VOICE_SECONDS, _VOICE_PIECES = 20, 15, 10
_TALK_CLIPS, _TALK_CLIPS_FOR_A_TAKE = (600, 8000), 3


@dataclass(frozen=True)
class Policy:
    speakers: int
    takes: int  # of commands
    has_talk: bool  # real running speech, to learn to ignore

    @classmethod
    def of(cls, takes: Sequence[Take]) -> "Policy":
        commands = [take for take in takes if take.word >= 0]
        speakers = len({take.speaker for take in commands})
        return cls(speakers, len(commands), any(take.running for take in takes))

    @property
    def missing_voices(self) -> float:
        """From 0 to 1: how far made-up accents must stand in for speakers."""
        return max(0, 1 - self.speakers / _SPARE_SPEAKERS)

    def learns_from_held_out(self, held_takes: int) -> bool:
        return self.missing_voices > 0 or held_takes < _SPARE_TAKES

    def adapted(self, settings: Settings) -> Settings:
        if self.has_talk:
            return settings
        if self.missing_voices:
            share = min(settings.non_command_share, _FEW_SPEAKERS_SHARE)
            return replace(settings, non_command_share=share)
        return replace(settings, near_miss_share=_LONE_NEAR_MISS_SHARE)

    def talk_clips(
        self, front: FrontEnd, quantizer: Quantizer, rng: np.random.Generator
    ) -> list[Clips]:
        """For tables, beside the chatter: frames that are far more like real talk's."""
        if self.has_talk or not TalkModel.suits(front):
            return []
        return [
            TalkModel.load().clips(
                int(np.clip(_TALK_CLIPS_FOR_A_TAKE * self.takes, *_TALK_CLIPS)), quantizer, rng
            )
        ]

    def made_up_talk(self, rate: int, rng: np.random.Generator) -> list[Take]:
        """Chatter, if there is no real talk. The more takes there are, the more of it."""
        if self.has_talk:
            return []
        chatter = Chatter.load()
        return [
            Take.of(piece, NO_WORD, f"chatter {voice}", running=True)
            for voice in range(np.clip(self.takes // _TAKES_FOR_A_VOICE, *_CHATTER_VOICES))
            for piece in np.array_split(chatter.speak(_VOICE_SECONDS, rate, rng), _VOICE_PIECES)
        ]
