"""From takes to the augmented clips that discriminative training learns from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oido.runtime.features import Codes, Quantizer
from oido.training.augmentation.augmenter import Augmenter, Voice
from oido.training.augmentation.counterexamples import (
    among_speech,
    babble,
    backward,
    spliced,
    word_from,
)
from oido.training.augmentation.distortions import Accents
from oido.training.augmentation.home import Home
from oido.training.augmentation.sound import centred
from oido.training.commands.settings import Settings
from oido.training.data.cache import Results, Workers
from oido.training.data.clips import Clips
from oido.training.data.takes import NEAR_MISS, NO_WORD, Take

SLACK_FRAMES = 2  # around a word's known span
_TASK_TAKES = 100
_SPLICED_SHARE, _AMONG_SPEECH_SHARE, _TRIMMED_SHARE = 0.12, 0.1, 0.2  # of a command's copies
_MARGIN_SECONDS, _LEAST_MARGIN_SECONDS = (-0.05, 0.3), 0.02
_PACE_MS, _EXCERPT_SLOWER_MS = 3, (1, 7)
# Of the non-commands that are made from commands, counted up. The rest are noise alone.
_HALVES, _BACKWARD, _BABBLE = 0.35, 0.47, 0.72
_OWN_VOICE_SHARE, _BABBLE_SCRAPS, _NOISE_SECONDS = 0.7, (2, 6), (0.6, 2)
_OTHER_WORD_COPIES = 3  # real words said alone are the scarcest counterexamples, and tell the most

_Example = tuple[Codes, int, int, int]  # with its word, and the frames that this may lie in


@dataclass(frozen=True)
class Examples:
    settings: Settings
    quantizer: Quantizer | None  # without one, clips hold the frames themselves
    accents: Accents | None
    home: Home
    unlike: NDArray[np.bool_]  # pairs of words that can be spliced into a near miss
    command_copies: int
    other_copies: int

    def clips(self, takes: Sequence[Take], rng: np.random.Generator, workers: Workers) -> Clips:
        # A task splices its own takes, so it gets as few speakers as can be.
        shuffled = [takes[index] for index in rng.permutation(len(takes))]
        ordered = sorted(shuffled, key=lambda take: (take.word < 0, take.speaker or ""))
        tasks = [ordered[at : at + _TASK_TAKES] for at in range(0, len(takes), _TASK_TAKES)]
        return Clips.joined([*Results(_task_clips, self, tasks, rng, workers, "Augmenting")])


def _task_clips(examples: Examples, takes: Sequence[Take], rng: np.random.Generator) -> Clips:
    return Clips.of([*_Task(examples, takes, rng)])


def _voice(take: Take) -> Voice:
    return Voice(centred(take.samples), take.start, take.end)


class _Task:
    """The examples that a few takes give."""

    def __init__(self, examples: Examples, takes: Sequence[Take], rng: np.random.Generator) -> None:
        settings = examples.settings
        self._examples, self._rng, self._rate = examples, rng, settings.front.sample_rate
        self._augmenter = Augmenter(settings.front, examples.home, settings.harshness, rng)
        self._commands = [(take, _voice(take)) for take in takes if take.word >= 0]
        self._other_takes = [take for take in takes if take.word < 0]

    def __iter__(self) -> Iterator[_Example]:
        for take, voice in self._commands:
            yield from self._copies(take, voice)
            yield from self._near_misses(take, voice)
        for take in self._other_takes:
            yield from self._others(take)

    def _copies(self, take: Take, voice: Voice) -> Iterator[_Example]:
        rng, talkers = self._rng, self._examples.home.talkers
        # Some commands are spliced too, or a splice alone would give a near miss away.
        twins = [other for its_take, other in self._commands if its_take.word == take.word]
        for copy in self._augmenter.speeds(voice, self._examples.command_copies):
            if rng.random() < _SPLICED_SHARE:
                copy = spliced(copy, twins[rng.integers(len(twins))], self._rate, rng)
            if talkers and rng.random() < _AMONG_SPEECH_SHARE:
                copy = among_speech(copy, talkers, self._rate, rng)
            yield self._heard(take.word, copy)

    def _near_misses(self, take: Take, voice: Voice) -> Iterator[_Example]:
        rng, examples, rate = self._rng, self._examples, self._rate
        unlike = [pair for pair in self._commands if examples.unlike[take.word, pair[0].word]]
        own = [other for its_take, other in unlike if its_take.speaker == take.speaker]
        voices = [other for _, other in self._commands]
        for _ in range(max(1, round(examples.command_copies * examples.settings.near_miss_share))):
            kind = rng.random()
            if kind < _HALVES and unlike:
                tails = own if own and rng.random() < _OWN_VOICE_SHARE else [v for _, v in unlike]
                tail = tails[rng.integers(len(tails))]
                yield self._heard(NEAR_MISS, spliced(voice, tail, rate, rng))
            elif kind < _BACKWARD:
                yield self._heard(NEAR_MISS, backward(voice))
            elif kind < _BABBLE:
                scraps = int(rng.integers(*_BABBLE_SCRAPS))
                yield self._heard(NO_WORD, babble(voices, scraps, rate, rng))
            else:
                noise = examples.home.noise(int(rng.uniform(*_NOISE_SECONDS) * rate), rng)
                yield self._heard(NO_WORD, Voice.whole(noise))

    def _others(self, take: Take) -> Iterator[_Example]:
        count = self._examples.other_copies * (1 if take.running else _OTHER_WORD_COPIES)
        for index, copy in enumerate(self._augmenter.speeds(_voice(take), count)):
            if not take.running or index % 2 == 0:
                yield self._heard(NO_WORD, copy)
            elif not take.may_hold_command:  # cut out and slowed down, that word would be one
                word = word_from(copy.sound, self._rate, self._rng)
                yield self._heard(NO_WORD, word, int(self._rng.integers(*_EXCERPT_SLOWER_MS)))

    def _heard(self, word: int, voice: Voice, slower_ms: int = 0) -> _Example:
        rng, examples, augmenter = self._rng, self._examples, self._augmenter
        seconds = np.maximum(rng.uniform(*_MARGIN_SECONDS, 2), _LEAST_MARGIN_SECONDS)
        lead, tail = map(int, seconds * self._rate)
        if rng.random() < _TRIMMED_SHARE:  # some files start or end with the word
            lead, tail = min(lead, voice.start), min(tail, len(voice.sound) - voice.end)
        pace_ms = int(rng.integers(-_PACE_MS, _PACE_MS + 1)) - slower_ms
        heard = augmenter.hear(voice, lead, tail, pace_ms, augmenter.draws_talker())
        frames = examples.accents.apply(heard.frames, rng) if examples.accents else heard.frames
        codes = examples.quantizer.encode(frames) if examples.quantizer else frames.view(np.uint8)
        start, end = (round(heard.place_of(edge)) for edge in (voice.start, voice.end))
        return codes, word, max(0, start - SLACK_FRAMES), min(len(codes), end + SLACK_FRAMES)
