"""What it costs to hear one symbol as another, or to miss or add one, learnt from examples."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from oido.model.sections import Edits

Symbols = Sequence[str]

_PASSES = 3
_PRIOR_COUNT = 10  # of the overall rates, added to each symbol's own


class EditCosts(Edits):
    @classmethod
    def plain(cls, symbols: Symbols) -> "EditCosts":
        """For one error in five, with every error of a kind as likely as another."""
        return cls(symbols, _costs(np.zeros((len(symbols) + 1,) * 2)))

    @classmethod
    def learn(cls, symbols: Symbols, pairs: Sequence[tuple[Symbols, Symbols]]) -> "EditCosts":
        """From what was meant and what was heard: align, count, and align again by those counts."""
        learnt = cls.plain(symbols)
        for _ in range(_PASSES):
            counts = np.zeros(learnt.costs.shape)
            for meant, heard in pairs:
                for step in learnt.alignment(meant, heard):
                    counts[step] += 1
            learnt = cls(symbols, _costs(counts))
        return learnt

    def numbers(self, string: Symbols) -> list[int]:
        return [self.symbols.index(symbol) for symbol in string]

    def alignment(self, meant: Symbols, heard: Symbols) -> Iterator[tuple[int, int]]:
        """The cheapest edits from one to the other, last first, as places in `costs`."""
        none, costs = len(self.symbols), self.costs.tolist()
        rows, columns = self.numbers(meant), self.numbers(heard)
        best = {(0, 0): (0.0, 0, 0)}
        for i, row in enumerate([none, *rows]):
            for j, column in enumerate([none, *columns]):
                ways = [
                    (best[i - a, j - b][0] + costs[row if a else none][column if b else none], a, b)
                    for a, b in ((1, 1), (1, 0), (0, 1))
                    if a <= i and b <= j
                ]
                best[i, j] = min(ways, default=best[0, 0])
        while i or j:
            _, a, b = best[i, j]
            yield rows[i - 1] if a else none, columns[j - 1] if b else none
            i, j = i - a, j - b

    def over(self, symbols: Symbols) -> "EditCosts":
        """For these symbols, with plain costs for those that were not learnt."""
        wider = EditCosts.plain(symbols)
        shared = [symbol for symbol in symbols if symbol in self.symbols]
        new, old = ([*it.numbers(shared), len(it.symbols)] for it in (wider, self))
        wider.costs[np.ix_(new, new)] = self.costs[np.ix_(old, old)]
        return wider


def _costs(counts: NDArray[np.float64]) -> NDArray[np.float32]:
    size = len(counts) - 1
    usual = np.full(counts.shape, 0.12 / size)
    np.fill_diagonal(usual, 0.84)
    usual[:, -1], usual[-1] = 0.04, 0.04 / size
    totals = counts.sum(1, keepdims=True)
    totals[-1] = counts.sum()  # anything may be inserted, at any step
    return np.array(-np.log((counts + _PRIOR_COUNT * usual) / (totals + _PRIOR_COUNT)), np.float32)
