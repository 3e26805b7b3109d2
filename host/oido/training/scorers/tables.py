"""Discrete emissions: a score is a bias, plus an entry in a table for each stream's code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.compiler.commands import quantized_tables
from oido.model import sections
from oido.runtime.features import Codes, pointer
from oido.training.trellis.graphs import Matrix

_PRIOR_FRAMES, _PRIOR_SHARE = 4, 0.02  # of all speech, added to each pdf's counts


class Tables:
    """`table` has a row for each code of each stream, and a column for each pdf.

    It and `bias` are views of `weights`, which start at zero unless they are given.
    """

    def __init__(self, sizes: NDArray[Any], pdfs: int, weights: Matrix | None = None) -> None:
        self.sizes, self._first_rows = sizes, np.cumsum([0, *sizes], dtype=np.int32)
        rows = int(self._first_rows[-1])
        self.weights = np.zeros((rows + 1) * pdfs, np.float32) if weights is None else weights
        self.table = self.weights[:-pdfs].reshape(rows, pdfs)
        self.bias = self.weights[-pdfs:]
        self._pointers = [pointer(self._first_rows, "int32_t")]
        self._pointers += [pointer(it, "float") for it in (self.table, self.bias)]
        self.c_tables = ffi.new("train_tables_t *", [len(sizes), pdfs, *self._pointers])

    def scores(self, codes: Codes, dropout: Matrix | None = None) -> Matrix:
        """By frame and pdf. `dropout` weighs each frame's streams."""
        scores = np.empty((len(codes), len(self.bias)), np.float32)
        lib.train_gather(self.c_tables, *_selection(codes, dropout), pointer(scores, "float"))
        return scores

    def add(self, codes: Codes, shares: Matrix, dropout: Matrix | None = None) -> None:
        """The transpose of `scores`: gathers counts, or a gradient."""
        lib.train_scatter(self.c_tables, *_selection(codes, dropout), pointer(shares, "float"))

    def smoothed(self) -> Matrix:
        """Log probabilities, if these are counts. A pdf with few leans on those of all speech."""
        counts = self.table + np.exp(self.overall()) * (_PRIOR_FRAMES + _PRIOR_SHARE * self.bias)
        return self._log_shares(counts)

    def overall(self) -> Matrix:
        """The same for all pdfs together, as one column."""
        return self._log_shares(self.table.sum(1, keepdims=True) + 1)

    def quantized(self) -> tuple[sections.Tables, float]:
        """In 4 bits, and the nats that one unit then stands for."""
        return quantized_tables(self.table, self.bias, len(self.sizes))

    def _log_shares(self, counts: Matrix) -> Matrix:
        totals = np.add.reduceat(counts, self._first_rows[:-1]).repeat(self.sizes, 0)
        shares: Matrix = np.log(counts / totals)
        return shares


class CountedTables(Tables):
    """As Baum-Welch estimates them: each entry is a log probability."""

    def __init__(self, sizes: NDArray[Any], pdfs: int) -> None:
        super().__init__(sizes, pdfs)
        self.counts = Tables(sizes, pdfs)
        self.usual = self.counts.overall()

    def count(self, codes: Codes, occupancy: Matrix) -> None:
        self.counts.add(codes, occupancy)

    def update(self, settled: bool = False) -> None:
        self.table[:], self.usual = self.counts.smoothed(), self.counts.overall()
        self.counts.weights[:] = 0


def _selection(codes: Codes, dropout: Matrix | None) -> tuple[Any, Any, int]:
    weights = ffi.NULL if dropout is None else pointer(dropout, "float")
    return pointer(codes, "uint8_t"), weights, len(codes)
