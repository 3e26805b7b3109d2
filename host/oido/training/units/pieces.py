"""Aligned utterances, cut into phrases that are short enough to train on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from oido.audio import Samples
from oido.training.augmentation.sound import centred, crossfaded, pcm
from oido.training.trellis.graphs import PAUSE, Chains
from oido.training.units.alignment import Aligned, SaidWord

_PIECE_SECONDS = (2.0, 6.0)  # past the first, a pause ends a piece; past the second, any word
_MARGIN_SECONDS = 0.25
_TALK_WORDS, _TALK_SAMPLES = 3, 60_000
_COMMON_TAKES = 100  # a text said more often than this gets fewer copies of each take
_EXCERPT_WORDS, _SHORTEST_EXCERPT_SECONDS, _FADE_SECONDS = (1, 1, 1, 2, 2, 3), 0.2, 0.008
_SWALLOWED_SECONDS = 0.062  # words whose units are shorter are not said as a command would be
_PAUSE_SECONDS, _WORDS_FOR_A_PAUSE = 0.2, 5
_AFTER_A_PAUSE, _BEFORE_A_PAUSE = 2, 5  # how much likelier such an excerpt is: its edge is natural


@dataclass(frozen=True)
class Piece:
    samples: Samples
    chains: NDArray[np.int32]  # with a pause, which may be empty, on both sides of each word
    edges: NDArray[np.int64]  # in samples
    words: tuple[tuple[str, ...], ...] = ()  # each as its units
    weight: float = 1

    @classmethod
    def of_pause(cls, samples: Samples) -> "Piece":
        """A sound with no word in it that counts."""
        return cls(samples, np.array([PAUSE], np.int32), np.array([0, len(samples)]))

    def said(self) -> NDArray[np.int32]:
        """Its chains, less the pauses between words that are empty."""
        kept = (self.chains != PAUSE) | (np.diff(self.edges) > 0)
        kept[[0, -1]] = True
        return np.compress(kept, self.chains)

    def is_talk(self, rate: int) -> bool:
        """Whether it is running speech, and not words that are said one by one."""
        gaps = np.diff(self.edges)[self.chains == PAUSE][1:-1]
        pauses = int(np.sum(gaps > _PAUSE_SECONDS * rate))
        return len(self.words) > _TALK_WORDS and len(self.words) >= _WORDS_FOR_A_PAUSE * pauses

    def excerpt(self, rate: int, rng: np.random.Generator) -> "Piece | None":
        """A word or a few, as if they were said alone. None if it has no more than those."""
        pauses, words = np.flatnonzero(self.chains == PAUSE), rng.choice(_EXCERPT_WORDS)
        firsts, lasts, lengths = pauses[:-words], pauses[words:], np.diff(self.edges)
        spoken = np.append(0, np.cumsum(lengths * (self.chains != PAUSE)))
        seconds, units = (spoken[lasts] - spoken[firsts]) / rate, lasts - firsts - words
        odds = (seconds > np.maximum(_SHORTEST_EXCERPT_SECONDS, _SWALLOWED_SECONDS * units)) * (
            np.where(lengths[firsts], _AFTER_A_PAUSE, 1)
            * np.where(lengths[lasts], _BEFORE_A_PAUSE, 1)
        )
        if len(odds) < 2 or not odds.any():
            return None
        at = rng.choice(len(odds), p=odds / odds.sum())
        edges = self.edges[firsts[at] : lasts[at] + 2]
        sound = crossfaded([centred(self.samples[edges[0] : edges[-1]])], int(_FADE_SECONDS * rate))
        return Piece(
            pcm(sound),
            self.chains[firsts[at] : lasts[at] + 1],
            edges - edges[0],
            self.words[at : at + words],
        )


def cut_pieces(aligned: Sequence[Aligned], chains: Chains, rate: int) -> list[Piece]:
    takes = Counter(each.utterance.words for each in aligned)
    return [
        _piece(each, first, end, chains, rate, min(1, (_COMMON_TAKES / takes[words]) ** 0.5))
        for each in aligned
        for words in [each.utterance.words]
        for first, end in pairwise(_cuts(each.words, rate))
    ]


def talk_of(aligned: Sequence[Aligned]) -> list[Samples]:
    """The start of each utterance that is longer than a command."""
    return [
        it.utterance.samples[it.words[0].edges[0] :][:_TALK_SAMPLES]
        for it in aligned
        if len(it.words) > _TALK_WORDS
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
    return Piece(
        samples[start:stop],
        np.array(numbers, np.int32),
        np.array(edges) - start,
        tuple(word.units for word in words[first:end]),
        weight,
    )
