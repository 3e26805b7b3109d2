"""Measures of level, in decibels below full scale."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FULL_SCALE = 32768
_LEAST_STEPS = 40  # between its extremes, for a signal's flat tops to be clipping and not rounding


def decibels(power: Any) -> Any:
    return 10 * np.log10(np.maximum(power, 1e-2) / FULL_SCALE**2)


def level_db(samples: NDArray[Any]) -> float:
    return float(decibels(samples.var()))


def frames_of(samples: NDArray[Any], size: int) -> NDArray[Any]:
    return samples[: len(samples) // size * size].reshape(-1, size)


def clipped_share(samples: NDArray[Any]) -> float:
    """The share of the samples that lie flat against either extreme, wherever that is."""
    low, high = float(samples.min()), float(samples.max())
    if len(np.unique(samples)) < _LEAST_STEPS:
        return 0
    near = (high - low) * 0.004
    shares = []
    for distances in (high - samples, samples - low):
        at, below = (distances <= near).sum(), (distances <= 5 * near).sum()
        # A peak that is merely loud has more samples just below it than on it.
        shares.append(at / len(samples) if at >= 4 and at > 1.5 * (below - at) else 0)
    return float(sum(shares))
