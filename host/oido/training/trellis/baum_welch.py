"""Baum-Welch's expectation, for any kind of emission over any trellis."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from oido.training.trellis.graphs import PAUSE, Likelihoods, Matrix, Trellis


class Emissions(Protocol):
    def scores(self, rows: NDArray[Any], /) -> Matrix: ...
    def count(self, rows: NDArray[Any], occupancy: Matrix, /) -> None: ...
    def update(self, settled: bool = False) -> None: ...


def expect(
    emissions: Emissions,
    rows: NDArray[Any],
    trellis: Trellis,
    sharpness: float = 1,
    pause_nats: NDArray[Any] | float = 0,
    lengths: NDArray[Any] | None = None,
) -> tuple[float, Matrix]:
    """Has `emissions` count the frames. Returns their log likelihood, and each pdf's share of each.

    A `sharpness` below 1 softens the counts, which lets early mistakes be undone. `pause_nats`
    favours pauses. With `lengths`, the rows are several utterances end to end.
    """
    scores = emissions.scores(rows) * sharpness
    scores[:, PAUSE] += pause_nats
    likelihoods = Likelihoods(scores, trellis.chains.units.backgrounds)
    occupancy = np.zeros_like(scores)
    total = trellis.occupy(likelihoods.matrix, occupancy, lengths)
    emissions.count(rows, likelihoods.by_pdf(occupancy))
    return total + float(occupancy.sum(1) @ likelihoods.peaks), occupancy
