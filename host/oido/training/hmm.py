"""Discrete word HMMs in floating point, as the C kernels see them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.model.sections import LONGEST_DWELL, PDF_GROUP
from oido.runtime.features import Codes, pointer
from oido.training.clips import Clips


class WordHmms:
    """Background pdfs, then a pdf for each state of each word's left-to-right chain.

    All parameters are views of the one vector `weights`, and start at zero.
    """

    def __init__(self, lengths: NDArray[Any], backgrounds: int, codes: NDArray[Any]) -> None:
        self.lengths, self.backgrounds, self.codes = lengths, backgrounds, codes
        self.first = np.cumsum([0, *lengths], dtype=np.int32)  # each word's first state
        self.first_row = np.cumsum([0, *codes], dtype=np.int32)  # each stream's first code
        states, rows = int(self.first[-1]), int(self.first_row[-1])
        pdfs = backgrounds + states
        ends = np.cumsum([rows * pdfs, pdfs, states, states, len(lengths)])
        self.weights = np.zeros(ends[-1], np.float32)
        table, self.bias, self.stay, self.skip, self.entry = np.split(self.weights, ends[:-1])
        self.table = table.reshape(rows, pdfs)

        self.longest = np.full(states, LONGEST_DWELL, np.float32)  # frames in each state

        self._longest = pointer(self.longest, "float")
        self._first, self._first_row = (pointer(a, "int32_t") for a in (self.first, self.first_row))
        self._views = [
            pointer(view, "float") for view in (table, self.bias, self.stay, self.skip, self.entry)
        ]
        self.c_tables = ffi.new(
            "train_tables_t *", [len(codes), pdfs, self._first_row, *self._views[:2]]
        )
        self.c_chains = ffi.new(
            "train_chains_t *",
            [len(lengths), backgrounds, self._first, self._longest, *self._views[2:]],
        )

    def with_weights(self, weights: NDArray[Any] | float) -> "WordHmms":
        twin = WordHmms(self.lengths, self.backgrounds, self.codes)
        twin.weights[:], twin.longest[:] = weights, self.longest
        return twin

    def frame_scores(self, codes: Codes) -> NDArray[np.float32]:
        """By frame and pdf."""
        scores = np.empty((len(codes), len(self.bias)), np.float32)
        lib.train_gather(
            self.c_tables, pointer(codes, "uint8_t"), len(codes), pointer(scores, "float")
        )
        return scores

    def limit_dwell(self, mean_frames: NDArray[Any]) -> None:
        """Bound each state's duration, so that a steady sound cannot pile up score in one."""
        self.longest[:] = np.minimum(2 * np.ceil(1.5 * mean_frames) + 1, LONGEST_DWELL)

    def c_scores(self, clips: Clips, matrix: NDArray[np.float32] | None = None) -> Any:
        """A `train_scores_t` for these tables, or for another scorer's scores by frame and pdf."""
        if matrix is None:
            fields = [self.c_tables, pointer(clips.codes, "uint8_t"), ffi.NULL]
        else:
            fields = [ffi.NULL, ffi.NULL, pointer(matrix, "float")]
        return ffi.new("train_scores_t *", [*fields, len(self.bias)])

    def word_scores(
        self, clips: Clips, matrix: NDArray[np.float32] | None = None
    ) -> NDArray[np.float32]:
        """By clip and word: the log odds of its best path against the background."""
        scores = np.empty((len(clips), len(self.lengths)), np.float32)
        source = self.c_scores(clips, matrix)
        if not lib.train_word_scores(
            source, self.c_chains, *c_clips(clips), pointer(scores, "float")
        ):
            raise MemoryError
        return scores

    def count_codes(self, codes: Codes, pdfs: NDArray[Any]) -> NDArray[np.float64]:
        """How often each code falls to each pdf, in the table's shape."""
        width = self.table.shape[1]
        counts = [
            np.bincount(column.astype(np.intp) * width + pdfs, minlength=size * width)
            for column, size in zip(codes.T, self.codes, strict=True)
        ]
        return np.concatenate(counts).reshape(-1, width).astype(np.float64)

    def smoothed(self, counts: NDArray[np.float64]) -> NDArray[np.float64]:
        """Probabilities from counts, mixed with each stream's overall distribution.

        The fewer frames a pdf has seen, the more it leans on that.
        """
        tables = []
        for stream in np.split(counts, self.first_row[1:-1]):
            overall = (stream.sum(1, keepdims=True) + 1) / (stream.sum() + len(stream))
            table = stream + overall * (4 + 0.02 * stream.sum(0))
            tables.append(table / table.sum(0))
        return np.concatenate(tables)


def c_clips(clips: Clips) -> tuple[Any, int]:
    return pointer(clips.rows, "train_clip_t"), len(clips)


def background_count(lengths: NDArray[Any], least: int) -> int:
    """Scorers work on pdfs in groups, and what the last group has to spare is put to use."""
    return least + -(least + int(lengths.sum())) % PDF_GROUP


def even_chains(lengths: NDArray[Any], word_frames: NDArray[Any], backgrounds: int) -> WordHmms:
    """Chains with no tables, whose states share each word evenly."""
    hmms = WordHmms(lengths, background_count(lengths, backgrounds), np.zeros(0, int))
    hmms.skip[:], hmms.entry[:] = -1, -4
    hmms.limit_dwell(np.repeat(word_frames / lengths, lengths))
    return hmms
