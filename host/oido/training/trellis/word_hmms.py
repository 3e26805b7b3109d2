"""Discrete word HMMs in floating point, as the C kernels see them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.compiler.commands import WordChains
from oido.model.sections import LONGEST_DWELL, PDF_GROUP
from oido.runtime.features import pointer
from oido.training.data.clips import Clips
from oido.training.scorers.tables import Tables

_EVEN_SKIP_NATS, _EVEN_ENTRY_NATS = -1, -4


class WordHmms:
    """Background pdfs, then a pdf for each state of each word's left-to-right chain.

    All parameters are views of the one vector `weights`, and start at zero.
    """

    def __init__(self, lengths: NDArray[Any], backgrounds: int, codes: NDArray[Any]) -> None:
        self.lengths, self.backgrounds, self.codes = lengths, backgrounds, codes
        self.first = np.cumsum([0, *lengths], dtype=np.int32)  # each word's first state
        states = int(self.first[-1])
        pdfs = backgrounds + states
        ends = np.cumsum([(int(sum(codes)) + 1) * pdfs, states, states, len(lengths)])
        self.weights = np.zeros(ends[-1], np.float32)
        emissions, self.stay, self.skip, self.entry = np.split(self.weights, ends[:-1])
        self.tables = Tables(codes, pdfs, emissions)
        self.table, self.bias = self.tables.table, self.tables.bias
        self.longest = np.full(states, LONGEST_DWELL, np.float32)  # frames in each state

        self._pointers = [pointer(self.first, "int32_t")]
        self._pointers += [
            pointer(it, "float") for it in (self.longest, self.stay, self.skip, self.entry)
        ]
        self.c_chains = ffi.new(
            "train_chains_t *",
            [len(lengths), backgrounds, *self._pointers],
        )

    def with_weights(self, weights: NDArray[Any] | float) -> "WordHmms":
        twin = WordHmms(self.lengths, self.backgrounds, self.codes)
        twin.weights[:], twin.longest[:] = weights, self.longest
        return twin

    def chains(self) -> WordChains:
        by_word = np.arange(len(self.lengths)), self.lengths, self.entry
        pdfs = np.arange(self.backgrounds, len(self.bias))
        return WordChains(self.backgrounds, *by_word, pdfs, self.stay, self.skip, self.longest)

    def limit_dwell(self, mean_frames: NDArray[Any]) -> None:
        """Bound each state's duration, so that a steady sound cannot pile up score in one."""
        self.longest[:] = np.minimum(2 * np.ceil(1.5 * mean_frames) + 1, LONGEST_DWELL)

    def c_scores(self, clips: Clips, matrix: NDArray[np.float32] | None = None) -> Any:
        """A `train_scores_t` for these tables, or for another scorer's scores by frame and pdf."""
        if matrix is None:
            fields = [self.tables.c_tables, pointer(clips.codes, "uint8_t"), ffi.NULL]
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


def c_clips(clips: Clips) -> tuple[Any, int]:
    return pointer(clips.rows, "train_clip_t"), len(clips)


def background_count(lengths: NDArray[Any], least: int) -> int:
    """Scorers work on pdfs in groups, and what the last group has to spare is put to use."""
    return least + -(least + int(lengths.sum())) % PDF_GROUP


def even_chains(lengths: NDArray[Any], word_frames: NDArray[Any], backgrounds: int) -> WordHmms:
    """Chains with no tables, whose states share each word evenly."""
    hmms = WordHmms(lengths, background_count(lengths, backgrounds), np.zeros(0, int))
    hmms.skip[:], hmms.entry[:] = _EVEN_SKIP_NATS, _EVEN_ENTRY_NATS
    hmms.limit_dwell(np.repeat(word_frames / lengths, lengths))
    return hmms
