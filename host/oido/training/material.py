"""From takes to the augmented clips that discriminative training learns from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray

from oido.features import Codes, Frames, Quantizer
from oido.progress import track
from oido.training.augment import Augmenter, Voice
from oido.training.clips import Clips
from oido.training.counterexamples import babble, backward, spliced, word_from
from oido.training.distortions import Accents
from oido.training.settings import Settings
from oido.training.sound import Sound
from oido.training.takes import NEAR_MISS, NO_WORD, Take

_TASK_TAKES = 100

_Example = tuple[int, tuple[Frames, int, int]]  # a word, and its scene


@dataclass(frozen=True)
class Material:
    settings: Settings
    quantizer: Quantizer | None  # without one, clips hold the frames themselves
    accents: Accents | None
    noises: Sound
    speech: Sound
    unlike: NDArray[np.bool_]  # pairs of words that can be spliced into a near miss
    command_copies: int
    other_copies: int

    def clips(
        self, takes: Sequence[Take], rng: np.random.Generator, jobs: int, progress: bool
    ) -> Clips:
        # A task splices its own takes, so it gets as few speakers as can be.
        shuffled = [takes[index] for index in rng.permutation(len(takes))]
        ordered = sorted(shuffled, key=lambda take: (take.word < 0, take.speaker or ""))
        tasks = [ordered[at : at + _TASK_TAKES] for at in range(0, len(takes), _TASK_TAKES)]
        parts = Parallel(n_jobs=min(jobs, len(tasks)), return_as="generator")(
            delayed(self._task)(*task) for task in zip(tasks, rng.spawn(len(tasks)), strict=True)
        )
        return Clips.joined(list(track(parts, "Augmenting", len(tasks), progress)))

    def _task(self, takes: Sequence[Take], rng: np.random.Generator) -> Clips:
        augmenter = Augmenter(self.settings.front, self.noises, self.speech, rng)
        commands = [(take, Voice.of(take)) for take in takes if take.word >= 0]
        examples: list[_Example] = []
        for take, voice in commands:
            examples += self._copies(take, voice, commands, augmenter, rng)
            examples += self._near_misses(take, voice, commands, augmenter, rng)
        for take in takes:
            if take.word < 0:
                examples += self._others(take, augmenter, rng)
        return Clips.of([(self._codes(f, rng), word, *span) for word, (f, *span) in examples])

    def _codes(self, frames: Frames, rng: np.random.Generator) -> Codes:
        if self.accents:
            frames = self.accents.apply(frames, rng)
        return self.quantizer.encode(frames) if self.quantizer else frames.view(np.uint8)

    def _copies(
        self,
        take: Take,
        voice: Voice,
        commands: Sequence[tuple[Take, Voice]],
        augmenter: Augmenter,
        rng: np.random.Generator,
    ) -> Iterator[_Example]:
        # Some commands are spliced too, or a splice alone would give a near miss away.
        twins = [other for its_take, other in commands if its_take.word == take.word]
        for copy in augmenter.speeds(voice, self.command_copies):
            if rng.random() < 0.12:
                rate = self.settings.front.sample_rate
                copy = spliced(copy, twins[rng.integers(len(twins))], rate, rng)
            if rng.random() < 0.1:
                copy = augmenter.among_speech(copy)
            yield take.word, augmenter.scene(copy)

    def _near_misses(
        self,
        take: Take,
        voice: Voice,
        commands: Sequence[tuple[Take, Voice]],
        augmenter: Augmenter,
        rng: np.random.Generator,
    ) -> Iterator[_Example]:
        rate = self.settings.front.sample_rate
        unlike = [pair for pair in commands if self.unlike[take.word, pair[0].word]]
        own = [other for its_take, other in unlike if its_take.speaker == take.speaker]
        voices = [other for _, other in commands]
        for _ in range(max(1, round(self.command_copies * self.settings.near_miss_share))):
            kind = rng.random()
            if kind < 0.35 and unlike:
                tails = own if own and rng.random() < 0.7 else [other for _, other in unlike]
                tail = tails[rng.integers(len(tails))]
                yield NEAR_MISS, augmenter.scene(spliced(voice, tail, rate, rng))
            elif kind < 0.47:
                yield NEAR_MISS, augmenter.scene(backward(voice))
            elif kind < 0.72:
                pieces = int(rng.integers(2, 6 if len(self.speech) else 12))
                yield NO_WORD, augmenter.scene(babble(voices, pieces, rate, rng))
            else:
                yield NO_WORD, augmenter.scene(Voice.whole(augmenter.noise(rate)))

    def _others(
        self, take: Take, augmenter: Augmenter, rng: np.random.Generator
    ) -> Iterator[_Example]:
        # Real words said alone are the scarcest counterexamples, and the most telling.
        count = self.other_copies if take.running else 3 * self.other_copies
        for index, copy in enumerate(augmenter.speeds(Voice.of(take), count)):
            if take.running and index % 2:
                word = word_from(copy.sound, self.settings.front.sample_rate, rng)
                yield NO_WORD, augmenter.scene(word, slower_ms=int(rng.integers(1, 7)))
            else:
                yield NO_WORD, augmenter.scene(copy)
