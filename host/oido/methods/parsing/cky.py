"""CKY over a lattice, after Bonafonte, Lleida and Mariño: the cheapest sentence of a grammar."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.errors import AudioError
from oido.methods.parsing.lattice import Lattice, Spotted
from oido.methods.parsing.normal_form import START, NormalForm, NormalRule
from oido.runtime.features import pointer

_RULE = np.dtype([("head", "i4"), ("left", "i4"), ("right", "i4"), ("cost", "f4")])
_MAX_CHART_BYTES = 2 << 30


@dataclass(frozen=True)
class Derivation:
    """The normal form's rules in the order of a leftmost derivation, and its words."""

    rules: list[NormalRule]
    words: list[Spotted]
    cost_per_step: float


class Cky:
    def __init__(self, grammar: NormalForm, word_cost: float = 0, language_weight: float = 1):
        self._word_cost, self._language_weight = word_cost, language_weight
        numbers = count(1)
        self._columns: dict[int, int] = defaultdict(lambda: next(numbers), {START: 0})
        self._lexical: dict[str, list[NormalRule]] = defaultdict(list)
        for rule in grammar.rules:
            self._columns[rule.head]
            if rule.production.word:
                self._lexical[rule.production.word].append(rule)
        rows = [
            (rule, tuple(self._columns[symbol] for symbol in (rule.head, *rule.production.body)))
            for rule in grammar.rules
            if rule.production.body
        ]
        rows.sort(key=lambda row: row[1][1])  # by their left symbols, for the kernel
        self._binary = [rule for rule, _ in rows]
        self._table = np.array([(*columns, self._cost(rule)) for rule, columns in rows], _RULE)

    def parse(self, lattice: Lattice, quantum: int = 1, margin: float = 0) -> Derivation | None:
        """Times are rounded to `quantum` steps. The sentence may leave out so large a share of the
        lattice at each end, and sentences of different lengths are compared by their mean cost."""
        cells = max(1, round(len(lattice.pause_costs) / quantum))
        if 4 * (cells + 1) ** 2 * len(self._columns) > _MAX_CHART_BYTES:
            raise AudioError("is too long to parse with this grammar. Cut it into sentences.")
        totals = np.append(0, np.cumsum(lattice.pause_costs, dtype=float))
        paused = totals[np.minimum(np.arange(cells + 1) * quantum, len(totals) - 1)]
        placed = _quantized(lattice, quantum, cells)
        chart = self._chart(placed, paused)

        # A pause may come before the first word, as it may after any.
        loose = int(margin * cells)
        firsts, lasts = np.arange(loose + 1), np.arange(cells - loose, cells + 1)
        spans = chart[:, lasts, 0] + paused[:, None]
        costs = np.minimum.accumulate(spans[::-1])[::-1][firsts] - paused[firsts, None]
        means = costs / np.maximum(1, lasts - firsts[:, None]) / quantum
        first, last = np.unravel_index(means.argmin(), means.shape)
        if means[first, last] == np.inf:
            return None
        start = first + spans[first:, last].argmin()
        rules, words = self._trace(chart, placed, paused, int(start), int(lasts[last]))
        return Derivation(rules, words, float(means[first, last]))

    def _cost(self, rule: NormalRule) -> float:
        return self._word_cost * bool(rule.production.word) - self._language_weight * rule.weight

    def _chart(
        self, placed: dict[int, list[tuple[int, float, Spotted]]], paused: NDArray[np.float64]
    ) -> NDArray[np.float32]:
        """By start, end and symbol. A word's cells run on through the pause that may follow it."""
        chart = np.full((len(paused), len(paused), len(self._columns)), np.inf, np.float32)
        for start, words in placed.items():
            row = chart[start]
            for end, cost, word in words:
                for rule in self._lexical[word.word]:
                    cell = end, self._columns[rule.head]
                    row[cell] = min(row[cell], cost + self._cost(rule))
            row[:] = np.minimum.accumulate(row - paused[:, None]) + paused[:, None]
        rules = pointer(self._table, "parse_rule_t")
        if not lib.parse_chart(pointer(chart, "float"), *chart.shape[1:], rules, len(self._table)):
            raise MemoryError
        return chart

    def _trace(
        self,
        chart: NDArray[np.float32],
        placed: dict[int, list[tuple[int, float, Spotted]]],
        paused: NDArray[np.float64],
        start: int,
        end: int,
    ) -> tuple[list[NormalRule], list[Spotted]]:
        """Works out again how each cell on the way got its cost."""
        rules, words, waiting = [], [], [(0, start, end)]
        while waiting:
            column, start, end = waiting.pop()
            as_word = [
                (cost + self._cost(rule) + paused[end] - paused[its_end], rule, word)
                for its_end, cost, word in placed.get(start, ())
                for rule in self._lexical[word.word]
                if its_end <= end and self._columns[rule.head] == column
            ]
            best = min(as_word, key=lambda way: way[0], default=None)
            numbers = np.flatnonzero(self._table["head"] == column)
            own = self._table[numbers]
            sums = chart[start][:, own["left"]] + chart[:, end][:, own["right"]] + own["cost"]
            if best and best[0] <= sums.min(initial=np.inf):
                rules.append(best[1])
                words.append(best[2])
                continue
            middle, which = map(int, np.unravel_index(sums.argmin(), sums.shape))
            rules.append(self._binary[numbers[which]])
            waiting += [(own["right"][which], middle, end), (own["left"][which], start, middle)]
        return rules, words


def _quantized(
    lattice: Lattice, quantum: int, cells: int
) -> dict[int, list[tuple[int, float, Spotted]]]:
    """By start: each word's end, and its cost in proportion to its new length.

    The paper rounds a word's start and length. Rounding its two ends keeps neighbours touching.
    """
    placed = defaultdict(list)
    for word in lattice.words:
        start, end = (min(cells, (time + quantum // 2) // quantum) for time in word[1:3])
        if end > start:
            cost = word.cost * (end - start) * quantum / (word.end - word.start)
            placed[start].append((end, cost, word))
    return placed
