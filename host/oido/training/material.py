"""From takes to the augmented clips that discriminative training learns from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oido.runtime.features import Codes, Frames, Quantizer
from oido.training.augment import Augmenter, Voice
from oido.training.cache import augmented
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
        return Clips.joined(augmented(_task_clips, self, tasks, rng, jobs, progress))


def _task_clips(material: Material, takes: Sequence[Take], rng: np.random.Generator) -> Clips:
    def codes(frames: Frames) -> Codes:
        if material.accents:
            frames = material.accents.apply(frames, rng)
        return material.quantizer.encode(frames) if material.quantizer else frames.view(np.uint8)

    examples = list(_Task(material, takes, rng).examples())
    return Clips.of([(codes(frames), word, start, end) for word, (frames, start, end) in examples])


class _Task:
    """The examples that a few takes give."""

    def __init__(self, material: Material, takes: Sequence[Take], rng: np.random.Generator) -> None:
        front = material.settings.front
        self._material, self._rng, self._rate = material, rng, front.sample_rate
        self._augmenter = Augmenter(front, material.noises, material.speech, rng)
        self._commands = [(take, Voice.of(take)) for take in takes if take.word >= 0]
        self._other_takes = [take for take in takes if take.word < 0]

    def examples(self) -> Iterator[_Example]:
        for take, voice in self._commands:
            yield from self._copies(take, voice)
            yield from self._near_misses(take, voice)
        for take in self._other_takes:
            yield from self._others(take)

    def _copies(self, take: Take, voice: Voice) -> Iterator[_Example]:
        rng, augmenter = self._rng, self._augmenter
        # Some commands are spliced too, or a splice alone would give a near miss away.
        twins = [other for its_take, other in self._commands if its_take.word == take.word]
        for copy in augmenter.speeds(voice, self._material.command_copies):
            if rng.random() < 0.12:
                copy = spliced(copy, twins[rng.integers(len(twins))], self._rate, rng)
            if rng.random() < 0.1:
                copy = augmenter.among_speech(copy)
            yield take.word, augmenter.scene(copy)

    def _near_misses(self, take: Take, voice: Voice) -> Iterator[_Example]:
        rng, material, scene = self._rng, self._material, self._augmenter.scene
        unlike = [pair for pair in self._commands if material.unlike[take.word, pair[0].word]]
        own = [other for its_take, other in unlike if its_take.speaker == take.speaker]
        voices = [other for _, other in self._commands]
        for _ in range(max(1, round(material.command_copies * material.settings.near_miss_share))):
            kind = rng.random()
            if kind < 0.35 and unlike:
                tails = own if own and rng.random() < 0.7 else [other for _, other in unlike]
                tail = tails[rng.integers(len(tails))]
                yield NEAR_MISS, scene(spliced(voice, tail, self._rate, rng))
            elif kind < 0.47:
                yield NEAR_MISS, scene(backward(voice))
            elif kind < 0.72:
                pieces = int(rng.integers(2, 6 if len(material.speech) else 12))
                yield NO_WORD, scene(babble(voices, pieces, self._rate, rng))
            else:
                yield NO_WORD, scene(Voice.whole(self._augmenter.noise(self._rate)))

    def _others(self, take: Take) -> Iterator[_Example]:
        rng, augmenter = self._rng, self._augmenter
        # Real words said alone are the scarcest counterexamples, and the most telling.
        count = self._material.other_copies * (1 if take.running else 3)
        for index, copy in enumerate(augmenter.speeds(Voice.of(take), count)):
            if take.running and index % 2:
                if take.may_hold_command:
                    continue  # cut out and slowed down, that word would be a command
                word = word_from(copy.sound, self._rate, rng)
                yield NO_WORD, augmenter.scene(word, slower_ms=int(rng.integers(1, 7)))
            else:
                yield NO_WORD, augmenter.scene(copy)
