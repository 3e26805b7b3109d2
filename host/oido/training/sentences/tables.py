"""Discrete emissions for units: counted by Baum-Welch, then sharpened by MMI."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from oido.runtime.features import Codes
from oido.training.sentences.mmi import Criterion
from oido.training.sentences.scenes import Scene
from oido.training.sentences.settings import SentenceSettings
from oido.training.sentences.trellis import Matrix

ROUNDS = 20
_PRIOR_FRAMES = 8  # of all speech, added to each pdf's counts
_BATCH_FRAMES = 3000


class Tables:
    """`table` has a row for each code of each stream, and a column for each pdf."""

    def __init__(self, sizes: NDArray[np.int32], pdfs: int) -> None:
        self._first_rows = np.cumsum(sizes) - sizes
        self._sizes = sizes
        self.table = np.zeros((sizes.sum(), pdfs), np.float32)
        self.bias = np.zeros(pdfs, np.float32)
        self._counts = np.zeros(self.table.shape, np.float32)

    def _selected(self, codes: Codes, weights: Matrix | None = None) -> sparse.csr_array:
        """By frame and row of the table."""
        values = np.ones(codes.size, np.float32) if weights is None else weights.ravel()
        starts = np.arange(len(codes) + 1) * codes.shape[1]
        rows = (codes + self._first_rows).ravel()
        return sparse.csr_array((values, rows, starts), (len(codes), len(self.table)))

    def scores(self, codes: Codes) -> Matrix:
        scores: Matrix = self._selected(codes) @ self.table + self.bias
        return scores

    def count(self, codes: Codes, occupancy: Matrix) -> None:
        self._counts += self._selected(codes).T @ occupancy

    def update(self, settled: bool = False) -> None:
        def shares(counts: Matrix) -> Matrix:
            totals: Matrix = np.add.reduceat(counts, self._first_rows).repeat(self._sizes, 0)
            return counts / totals

        usual = shares(self._counts.sum(1, keepdims=True) + 1)
        self.table = np.log(shares(self._counts + _PRIOR_FRAMES * usual) / usual)
        self._counts[:] = 0

    def refine(
        self,
        scenes: Sequence[Scene],
        criterion: Criterion,
        settings: SentenceSettings,
        rng: np.random.Generator,
    ) -> Iterator[None]:
        """MMI by Adam, pausing after each of ROUNDS. The tables are then in scaled nats."""
        self.table *= settings.acoustic_scale
        self._confine(settings.entry_limit)
        frames = sum(len(scene.rows) for scene in scenes)
        steps = max(round(settings.epochs * frames / _BATCH_FRAMES), settings.least_steps)
        steps += -steps % ROUNDS
        batch = max(1, _BATCH_FRAMES * len(scenes) // frames)
        means, squares = (np.zeros((len(self.table) + 1, len(self.bias)), "f4") for _ in range(2))
        for step in range(1, steps + 1):
            chosen = [scenes[at] for at in rng.integers(len(scenes), size=batch)]
            codes = np.concatenate([scene.rows for scene in chosen])
            starts = np.cumsum([0, *(len(scene.rows) for scene in chosen[:-1])]).tolist()
            # A stream drops out for a whole scene: frames are too alike to miss it otherwise.
            kept = rng.random((batch, codes.shape[1])) >= settings.dropout
            weights = kept.repeat(np.diff([*starts, len(codes)]), 0) / (1 - settings.dropout)
            selected = self._selected(codes, weights.astype(np.float32))
            slope, _ = criterion.gradient(selected @ self.table + self.bias, chosen, starts)
            gradient = np.vstack([selected.T @ slope, slope.sum(0)])
            means += 0.1 * (gradient - means)
            squares += 0.01 * (gradient**2 - squares)
            # Entries that few frames reach move less than Adam alone would move them.
            change = means / (np.sqrt(squares / (1 - 0.99**step)) + 0.3)
            change *= settings.learning_rate * (1 - step / steps)
            self.table -= change[:-1]
            self.bias -= change[-1]
            self._confine(settings.entry_limit)
            if step % (steps // ROUNDS) == 0:
                yield

    def _confine(self, limit: float) -> None:
        self.table.clip(-limit, limit, out=self.table)
