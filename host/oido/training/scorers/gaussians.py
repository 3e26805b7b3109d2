"""Gaussian mixtures, and their re-estimation. kernels/gmm.c scores with them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from oido.model.sections import Gmm
from oido.runtime.features import Frames, project
from oido.training.scorers.codebooks import DELAY_FRAMES, lbg, stream_filters
from oido.training.trellis.graphs import Matrix

_LEAST_SHARE = 1e-3  # of a frame, for a pdf to count it
_FRAMES_EACH = 60  # that a Gaussian needs before it is split in two
_PRIOR_FRAMES = 4  # of the overall variance, added to each Gaussian's
_UNUSED = -1e4  # the log weight of a component that a mixture does not have
_STREAMS = 3  # of a semi-continuous model
_LEAST_WEIGHT = 1e-5


class Projection:
    """Statics, deltas and delta-deltas, from the core's own filters, in that order."""

    def __init__(self, frames: Frames) -> None:
        features, taps = map(np.concatenate, zip(*stream_filters(frames), strict=True))
        order = np.argsort(np.count_nonzero(taps, axis=1), kind="stable")
        self.features, self.taps = features[order], np.ascontiguousarray(taps[order])

    def __call__(self, frames: Frames) -> NDArray[np.int8]:
        return project(frames, self.features, self.taps, DELAY_FRAMES)


def powers(points: NDArray[np.int8]) -> Matrix:
    """One, each value and each square: both a density and its statistics are linear in these."""
    values = points.astype(np.float32)
    return np.concatenate([np.ones((len(points), 1), np.float32), values, values**2], 1)


class _Gaussians:
    """Diagonal ones, a row each, and the statistics that they are gathering."""

    def __init__(self, means: NDArray[np.floating], overall_variance: NDArray[np.floating]) -> None:
        self._overall = overall_variance + 1.0
        self.means = np.array(means, float)
        self.variances = np.tile(self._overall, (len(means), 1))
        self.log_weights = np.zeros(len(means))
        self.start()

    def start(self) -> None:
        precisions = 0.5 / self.variances
        self._peaks = self.log_weights - 0.5 * np.log(self.variances).sum(1)
        constant = self._peaks - (precisions * self.means**2).sum(1)
        terms = np.column_stack([constant, 2 * precisions * self.means, -precisions])
        self.terms = terms.astype(np.float32)  # by Gaussian and power
        self.sums = np.zeros(terms.shape)

    def estimate(self) -> NDArray[np.float64]:
        """Returns the frames that each has counted. One with next to none stays where it was."""
        frames, (firsts, seconds) = self.sums[:, :1], np.split(self.sums[:, 1:], 2, 1)
        self.means = (firsts + 0.01 * self.means) / (frames + 0.01)
        scatter = np.maximum(seconds - frames * self.means**2, 0)
        self.variances = (scatter + _PRIOR_FRAMES * self._overall) / (frames + _PRIOR_FRAMES)
        self.variances = np.maximum(self.variances, 0.02 * self._overall)
        return frames[:, 0]

    def rows(self) -> Matrix:
        return np.column_stack([self._peaks, self.means, 0.5 / self.variances]).astype("<f4")


class Mixtures:
    """Each pdf has Gaussians of its own. They start flat, as one, and split as they learn."""

    def __init__(self, points: NDArray[np.int8], pdfs: int, most: int) -> None:
        self._pdfs, self._most, self._size = pdfs, most, 1
        self._gaussians = _Gaussians(np.tile(points.mean(0), (pdfs, 1)), points.var(0))
        self._passes = 0

    def scores(self, points: NDArray[np.int8]) -> Matrix:
        levels = (powers(points) @ self._gaussians.terms.T).reshape(-1, self._size, self._pdfs)
        best = levels.max(1)
        np.maximum(levels - best[:, None], -30, out=levels)
        scores: Matrix = best + np.log(np.exp(levels, out=levels).sum(1))
        return scores

    def count(self, points: NDArray[np.int8], occupancy: Matrix) -> None:
        frame, pdf = np.nonzero(occupancy > _LEAST_SHARE)
        values, terms = powers(points), self._gaussians.terms
        rows = pdf[:, None] + self._pdfs * np.arange(self._size)
        levels = np.einsum("ngd,nd->ng", terms[rows], values[frame])
        shares = np.exp(levels - levels.max(1, keepdims=True))
        shares *= (occupancy[frame, pdf] / shares.sum(1))[:, None]
        places = (rows.ravel(), frame.repeat(self._size))
        by_frame = sparse.coo_array((shares.ravel(), places), (len(terms), len(points)))
        self._gaussians.sums += by_frame @ values

    def update(self, settled: bool = False) -> None:
        """Every other pass doubles the mixtures, unless they are `settled`."""
        gaussians, self._passes = self._gaussians, self._passes + 1
        frames = gaussians.estimate().reshape(self._size, self._pdfs)
        frames[0] += 1e-3  # a pdf that saw nothing keeps one Gaussian
        weights = np.log(np.maximum(frames, 1e-30) / frames.sum(0))
        gaussians.log_weights = np.where(frames > 1e-6, weights, _UNUSED).ravel()
        if not settled and self._passes % 2 == 0 and 2 * self._size <= self._most:
            self._split(frames.ravel() > 2 * _FRAMES_EACH)
        gaussians.start()

    def _split(self, chosen: NDArray[np.bool_]) -> None:
        gaussians = self._gaussians
        signs = np.random.default_rng(self._size).choice([-0.2, 0.2], gaussians.means.shape)
        nudge = signs * np.sqrt(gaussians.variances) * chosen[:, None]
        halves = gaussians.log_weights - np.log(2) * chosen
        gaussians.means = np.concatenate([gaussians.means - nudge, gaussians.means + nudge])
        gaussians.variances = np.tile(gaussians.variances, (2, 1))
        gaussians.log_weights = np.concatenate([halves, np.where(chosen, halves, _UNUSED)])
        self._size *= 2

    def to_section(self, projection: Projection, scale: float) -> Gmm:
        rows = self._gaussians.rows().reshape(self._size, self._pdfs, -1).swapaxes(0, 1)
        return _section(self._pdfs, self._size, False, projection, scale, [rows.ravel()])


class SharedMixtures:
    """Semi-continuous: in each stream, all pdfs weigh the same codebook of Gaussians."""

    def __init__(self, points: NDArray[np.int8], pdfs: int, size: int) -> None:
        self._codebooks = [
            _Gaussians(lbg(part.astype(np.float32), size), part.var(0) / 2)
            for part in np.split(points, _STREAMS, 1)
        ]
        shape = (_STREAMS, len(self._codebooks[0].means), pdfs)
        self._weights = np.full(shape, 1 / shape[1], np.float32)
        self._counts = np.zeros(shape)

    def _densities(self, points: NDArray[np.int8]) -> list[Matrix]:
        parts = zip(np.split(points, _STREAMS, 1), self._codebooks, strict=True)
        levels = [powers(part) @ codebook.terms.T for part, codebook in parts]
        return [np.exp(np.maximum(each - each.max(1, keepdims=True), -30)) for each in levels]

    def scores(self, points: NDArray[np.int8]) -> Matrix:
        scores: Matrix = np.log((np.array(self._densities(points)) @ self._weights).prod(0))
        return scores

    def count(self, points: NDArray[np.int8], occupancy: Matrix) -> None:
        occupancy = np.where(occupancy > _LEAST_SHARE, occupancy, 0)
        parts = np.split(points, _STREAMS, 1)
        for stream, densities in enumerate(self._densities(points)):
            weights = self._weights[stream]
            pull = occupancy / (densities @ weights)
            self._counts[stream] += weights * (densities.T @ pull)
            shares = densities * (pull @ weights.T)
            self._codebooks[stream].sums += shares.T @ powers(parts[stream])

    def update(self, settled: bool = False) -> None:
        counts = self._counts + 1e-2
        self._weights[:] = np.maximum(counts / counts.sum(1, keepdims=True), _LEAST_WEIGHT)
        self._counts[:] = 0
        for codebook in self._codebooks:
            codebook.estimate()
            codebook.start()

    def to_section(self, projection: Projection, scale: float) -> Gmm:
        streams = [
            np.concatenate([codebook.rows().ravel(), weights.astype("<f4").ravel()])
            for codebook, weights in zip(self._codebooks, self._weights, strict=True)
        ]
        _, size, pdfs = self._weights.shape
        return _section(pdfs, size, True, projection, scale, streams)


def _section(
    pdfs: int,
    components: int,
    shared: bool,
    projection: Projection,
    scale: float,
    streams: Sequence[Matrix],
) -> Gmm:
    """`scale` is the scorer's units for one nat of log likelihood."""
    filters = projection.features, projection.taps
    return Gmm(pdfs, components, shared, DELAY_FRAMES, scale, *filters, streams)
