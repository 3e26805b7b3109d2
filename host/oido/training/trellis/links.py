"""Weighted links between any two nodes, at a cost that follows those which occur."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from oido._core import ffi
from oido.runtime.features import pointer

_LONGEST_GAP = 8  # of missing links within a run: zeros are quicker to add than a new run is


class Links:
    """A link weighs `seen[source, target] + backoffs[source] * usual[target]`."""

    def __init__(
        self, seen: csr_array, backoffs: NDArray[np.float64], usual: NDArray[np.float64]
    ) -> None:
        seen.sum_duplicates()
        self.seen, self.backoffs, self.usual = seen, backoffs, usual
        sources, targets = np.arange(len(usual)).repeat(np.diff(seen.indptr)), seen.indices
        steps = np.diff(targets, prepend=0)
        opens_run = (np.diff(sources, prepend=-1) > 0) | (steps > _LONGEST_GAP)
        places = np.cumsum(np.where(opens_run, 1, steps)) - 1
        weights = np.zeros(places[-1] + 1, np.float32)
        weights[places] = seen.data
        runs = [targets[opens_run], targets[np.roll(opens_run, -1)] + 1, places[opens_run]]
        run_starts = np.searchsorted(sources[opens_run], np.arange(len(usual) + 1))
        self._pointers = [
            pointer(run_starts.astype(np.int32), "int32_t"),
            pointer(np.stack(runs, 1).astype(np.int32), "train_run_t"),
            *(pointer(it.astype(np.float32), "float") for it in (weights, backoffs, usual)),
        ]
        self.c_links = ffi.new("train_links_t *", self._pointers)
