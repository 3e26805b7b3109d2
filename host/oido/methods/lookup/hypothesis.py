"""The first pass: the N best strings of letters or of phones, with no regard to the directory."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido.compiler import Acoustics
from oido.grammar import estimate
from oido.grammar.ngram import FIRST, LAST, Gram
from oido.methods.lookup.edits import Symbols
from oido.methods.parsing.lattice import Spotter
from oido.text import Phones

_ENDS = 6  # symbols kept at each step of the graph
_KEPT = 12  # strings, as it is rescored
_LANGUAGE_WEIGHT = 0.7


class Heard(NamedTuple):
    symbols: tuple[str, ...]
    cost: float
    start: float  # seconds
    end: float


class FreeStrings:
    def __init__(
        self,
        acoustics: Acoustics,
        spellings: Mapping[str, Sequence[Phones]],
        directory: Iterable[Symbols],
        penalty: float,
    ) -> None:
        """The `directory` gives a bigram for the search, and a trigram to rescore its graph with.
        Each symbol of `spellings` costs `penalty` more."""
        # Each symbol is also counted alone, so that one which the directory lacks can be heard.
        model = estimate([*directory, *([symbol] for symbol in spellings)], 3)

        @cache
        def cost(history: Gram, symbol: str) -> float:
            nats = -math.log(10) * model.log_probability(history, symbol)
            return _LANGUAGE_WEIGHT * nats + penalty * (symbol != LAST)

        self._cost = cost
        bigram = [[cost((last,), it) for it in spellings] for last in (*spellings, FIRST)]
        self._spotter = Spotter(acoustics, spellings, np.array(bigram, np.float32))

    def best(self, scores: NDArray[np.int16], count: int) -> list[Heard]:
        """Best first. None are empty."""
        lattice = self._spotter.spot(scores, _ENDS)
        paused = [0.0, *np.cumsum(lattice.pause_costs).tolist()]
        ending = defaultdict(list)
        for word in lattice.words:
            ending[word.end].append(word)
        # Costs are kept less those of pausing since the start, so a pause changes none of them.
        reached: list[dict[Gram, tuple[float, int, int]]] = [{(FIRST,): (0, -1, 0)}]
        for step in range(1, len(paused)):
            strings = dict(reached[-1])
            for symbol, start, _, own in ending[step]:
                own -= paused[step] - paused[start]
                for string, (cost, first, _) in reached[start].items():
                    cost += own + self._cost(string[-2:], symbol)
                    if cost < strings.get(longer := (*string, symbol), (math.inf,))[0]:
                        strings[longer] = (cost, start if first < 0 else first, step)
            reached.append(dict(sorted(strings.items(), key=lambda it: it[1])[: max(_KEPT, count)]))
        heard = (
            Heard(string[1:], cost + self._cost(string[-2:], LAST), *map(lattice.seconds, times))
            for string, (cost, *times) in reached[-1].items()
            if string[1:]
        )
        return sorted(heard, key=lambda it: it.cost)[:count]
