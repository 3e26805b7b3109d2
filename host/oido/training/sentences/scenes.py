"""From aligned utterances to what a scorer learns from: short pieces, each in many scenes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.audio import Samples
from oido.runtime.features import Frames
from oido.training.augment import Voice
from oido.training.cache import augmented
from oido.training.sentences.alignment import Aligned, SaidWord
from oido.training.sentences.augment import SentenceAugmenter
from oido.training.sentences.settings import SentenceSettings
from oido.training.sentences.trellis import PAUSE, Chains, Matrix, Trellis, in_order
from oido.training.sound import Sound, centred

_PIECE_SECONDS = (2.0, 6.0)  # past the first, a pause ends a piece; past the second, any word
_MARGIN_SECONDS = 0.25
_TASK_PIECES = 200
_COMMON_TAKES = 100  # a text said more often than this gets fewer copies of each take
_NOISE_SHARE = 0.04  # scenes with no speech, for each one with


@dataclass(frozen=True)
class Piece:
    samples: Samples
    chains: NDArray[np.int32]  # with a pause, which may be empty, on both sides of each word
    edges: NDArray[np.int64]  # in samples
    weight: float

    def said(self) -> NDArray[np.int32]:
        """Its chains, less the pauses between words that are empty."""
        kept = (self.chains != PAUSE) | (np.diff(self.edges) > 0)
        kept[[0, -1]] = True
        return np.compress(kept, self.chains)


@dataclass(frozen=True)
class Scene:
    rows: NDArray[Any]  # by step: stacked frames, or what a scorer has made of them
    nodes: NDArray[Any]

    def trellis(self, chains: Chains, settings: SentenceSettings) -> Trellis:
        return Trellis(chains, self.nodes, round(settings.slack_seconds / settings.step_seconds))

    def even_occupancy(self, chains: Chains, pdfs: int) -> Matrix:
        """As if each unit's states shared its frames evenly."""
        states, starts = chains.arrays()
        spans = self.nodes["end"] - self.nodes["start"]
        node = self.nodes.repeat(spans)
        step, lengths = np.arange(len(node)), np.diff(starts)[node["chain"]]
        place = (2 * (step - node["start"]) + 1) * lengths // (2 * spans.repeat(spans))
        occupancy = np.zeros((len(node), pdfs), np.float32)
        occupancy[step, states["pdf"][starts[node["chain"]] + place]] = 1
        return occupancy


def cut_pieces(aligned: Sequence[Aligned], chains: Chains, rate: int) -> list[Piece]:
    takes = Counter(each.utterance.words for each in aligned)
    return [
        _piece(each, first, end, chains, rate, min(1, (_COMMON_TAKES / takes[words]) ** 0.5))
        for each in aligned
        for words in [each.utterance.words]
        for first, end in pairwise(_cuts(each.words, rate))
    ]


def _cuts(words: Sequence[SaidWord], rate: int) -> list[int]:
    cuts = [0]
    for at in range(1, len(words)):
        paused = words[at].edges[0] > words[at - 1].edges[-1]
        seconds = (words[at].edges[0] - words[cuts[-1]].edges[0]) / rate
        if seconds > _PIECE_SECONDS[not paused] and words[-1].edges[-1] - words[at].edges[0] > rate:
            cuts.append(at)
    return [*cuts, len(words)]


def _piece(
    aligned: Aligned, first: int, end: int, chains: Chains, rate: int, weight: float
) -> Piece:
    samples, words = aligned.utterance.samples, aligned.words
    margin = round(_MARGIN_SECONDS * rate)
    start = max(words[first].edges[0] - margin, words[first - 1].edges[-1] if first else 0)
    stop = min(
        words[end - 1].edges[-1] + margin, words[end].edges[0] if end < len(words) else len(samples)
    )
    numbers = [PAUSE, *(n for word in words[first:end] for n in (*chains.of(word.units), PAUSE))]
    edges = [start, *(edge for word in words[first:end] for edge in word.edges), stop]
    return Piece(samples[start:stop], np.array(numbers, np.int32), np.array(edges) - start, weight)


@dataclass(frozen=True)
class Stage:
    """Puts pieces in scenes. `encode` turns a scene's frames into its rows."""

    settings: SentenceSettings
    noises: Sound
    encode: Callable[[Frames], NDArray[Any]] = np.asarray

    def scenes(
        self, pieces: Sequence[Piece], rng: np.random.Generator, jobs: int, progress: bool
    ) -> list[Scene]:
        settings = self.settings
        hours = sum(len(p.samples) * p.weight for p in pieces) / settings.front.sample_rate / 3600
        copies = min(max(settings.scene_hours / hours, settings.least_copies), settings.most_copies)
        tasks = [pieces[at : at + _TASK_PIECES] for at in range(0, len(pieces), _TASK_PIECES)]
        parts = augmented(Stage._task, self, [(it, copies) for it in tasks], rng, jobs, progress)
        return [scene for part in parts for scene in part]

    def _task(self, task: tuple[Sequence[Piece], float], rng: np.random.Generator) -> list[Scene]:
        pieces, copies = task
        augmenter = SentenceAugmenter(self.settings.front, self.noises, self.noises[:0], rng)
        return [scene for piece in pieces for scene in self._copies(piece, copies, augmenter, rng)]

    def _copies(
        self, piece: Piece, copies: float, augmenter: SentenceAugmenter, rng: np.random.Generator
    ) -> Iterator[Scene]:
        rate = self.settings.front.sample_rate
        whole = Voice.whole(centred(piece.samples))
        for voice in augmenter.speeds(whole, max(1, int(copies * piece.weight + rng.random()))):
            edges = piece.edges * (len(voice.sound) / len(piece.samples))
            yield self._scene(augmenter, voice.sound, piece.chains, edges)
            if rng.random() < _NOISE_SHARE:
                noise = augmenter.noise(int(rng.uniform(0.5, 2) * rate))
                yield self._scene(augmenter, noise, piece.chains[:1], np.array([0, len(noise)]))

    def _scene(
        self,
        augmenter: SentenceAugmenter,
        sound: Sound,
        chains: NDArray[np.int32],
        edges: NDArray[Any],
    ) -> Scene:
        frames, places = augmenter.sentence_scene(sound, edges, self.settings.harshness)
        rows = stacked(self.encode(frames), self.settings.stacked_frames)
        steps = np.rint(places / self.settings.stacked_frames).astype(np.int32).clip(0, len(rows))
        steps[[0, -1]] = 0, len(rows)
        return Scene(rows, in_order(chains, steps))


def stacked(rows: NDArray[Any], count: int) -> NDArray[Any]:
    """So many rows side by side, the oldest first."""
    return rows[: len(rows) // count * count].reshape(-1, count * rows.shape[1])
