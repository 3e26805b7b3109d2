"""A word spotter: any word may start at any step, and each step's N best ends form a lattice."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.compiler import Acoustics
from oido.runtime.features import pointer
from oido.text import Phones

_STATE = np.dtype([("pdf", "i4"), ("stay", "f4"), ("step", "f4"), ("leave", "f4")])
_END = np.dtype([("word", "i4"), ("start", "i4"), ("cost", "f4")])
_FILLER_NATS_PER_SECOND = 130  # the most that a pause costs, for a cough or an "um"
_SLF_PAUSE = "!NULL"


class Spotted(NamedTuple):
    word: str
    start: int  # in steps
    end: int
    cost: float  # nats below the best pdf of each of its steps


@dataclass(frozen=True)
class Lattice:
    words: Sequence[Spotted]
    pause_costs: NDArray[np.float32]  # of each step
    step_seconds: float = 1.0
    first_seconds: float = 0.0  # when step 0 starts

    def seconds(self, step: int) -> float:
        return round(self.first_seconds + step * self.step_seconds, 3)

    def to_slf(self, utterance: str) -> str:
        """In HTK's standard lattice format, with a node for each time and a link for each pause."""
        times = sorted({0, len(self.pause_costs), *(t for w in self.words for t in w[1:3])})
        nodes = {time: number for number, time in enumerate(times)}
        pauses = [
            Spotted(_SLF_PAUSE, start, end, float(self.pause_costs[start:end].sum()))
            for start, end in pairwise(times)
        ]
        links = sorted([*self.words, *pauses], key=lambda link: link[1:3])
        lines = [
            "VERSION=1.0",
            f"UTTERANCE={_escaped(utterance)}",
            f"N={len(times)} L={len(links)}",
        ]
        lines += [f"I={number} t={self.seconds(time):.3f}" for time, number in nodes.items()]
        lines += [
            f"J={number} S={nodes[start]} E={nodes[end]} W={_escaped(word)} a={-cost:.3f}"
            for number, (word, start, end, cost) in enumerate(links)
        ]
        return "\n".join([*lines, ""])


def _escaped(text: str) -> str:
    """HTK reads a backslash and three octal digits as that byte."""
    return re.sub(r"""[\0- \\"]|^'""", lambda found: f"\\{ord(found[0]):03o}", text)


class Spotter:
    def __init__(
        self,
        acoustics: Acoustics,
        spellings: Mapping[str, Sequence[Phones]],
        bigram: NDArray[np.float32] | None = None,
    ) -> None:
        """`bigram` has the cost of each word after each, and in a last row at the start."""
        flat = np.full((1, len(spellings)), acoustics.tuning.word_penalty, np.float32)
        self._links = flat if bigram is None else bigram
        self._acoustics, self._words = acoustics, list(spellings)
        states, chain_ends, ways = [], [], []
        for word, its_ways in enumerate(spellings.values()):
            for way in its_ways:
                for chain in acoustics.units.chains(way):
                    states += [
                        (s.pdf, *(-np.inf if w is None else w for w in s[1:])) for s in chain
                    ]
                    chain_ends.append(len(states))
                ways.append((word, len(chain_ends)))
        self._states = np.array(states, _STATE)
        self._chain_ends, self._ways = np.array(chain_ends, np.int32), np.array(ways, np.int32)

    def spot(self, scores: NDArray[np.int16], ends_per_step: int) -> Lattice:
        """`scores` are the core's, by step and pdf."""
        acoustics = self._acoustics
        nats = scores[:, : acoustics.units.pdf_count] / np.float32(acoustics.score_per_nat)
        costs = nats.max(1, keepdims=True) - nats
        filler = _FILLER_NATS_PER_SECOND * acoustics.step_seconds
        pauses = np.minimum(costs[:, : acoustics.units.backgrounds].min(1), filler)
        ends = np.zeros((len(costs), min(ends_per_step, len(self._words))), _END)
        if not lib.spot_words(
            pointer(self._states, "train_state_t"),
            pointer(self._chain_ends, "int32_t"),
            pointer(self._ways, "int32_t"),
            len(self._ways),
            pointer(costs, "float"),
            pointer(pauses, "float"),
            *costs.shape,
            pointer(self._links, "float"),
            *self._links.shape,
            pointer(ends, "spot_end_t"),
            ends.shape[1],
        ):
            raise MemoryError
        words = [
            Spotted(self._words[word], start, step + 1, cost)
            for step, row in enumerate(ends.tolist())
            for word, start, cost in row
            if word >= 0
        ]
        return Lattice(words, pauses, acoustics.step_seconds, acoustics.first_seconds)
