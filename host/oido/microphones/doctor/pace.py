"""Whether speech sounds far too slow or too fast, by a small network over its spectra."""

from functools import cache
from typing import Any

import numpy as np
import soxr
from numpy.typing import NDArray
from scipy import signal, special

from oido.resources import READY_MODELS

PACES = ("slow", None, "fast")
WEIGHTS = READY_MODELS / "pace" / "pace.npz"
_RATE, _WINDOW, _HOP = 8000, 512, 128
_EDGES_HZ = np.geomspace(35, 3700, 97)
_LEAST_FRAMES, _MANY_FRAMES = 5, 30


def spectra_of(sound: NDArray[Any], rate: int) -> NDArray[np.float32]:
    """Those of its loud frames, on a logarithmic scale of frequency, where pace is a shift."""
    sound = np.pad(soxr.resample(sound.astype(np.float32), rate, _RATE), _WINDOW // 2)
    hertz, _, powers = signal.spectrogram(
        sound, _RATE, "hann", _WINDOW, _WINDOW - _HOP, 2 * _WINDOW
    )
    loud = powers[:, powers.sum(0) > np.quantile(powers.sum(0), 0.98) / 30]
    below = np.cumsum(loud, 0, dtype=float)
    bands = np.diff([np.interp(_EDGES_HZ, hertz, column) for column in below.T]).reshape(-1, 96)
    return np.array(np.log10(bands / bands.max(1, keepdims=True) + 1e-4) / 2 + 1, np.float32)


@cache
def _layers() -> list[NDArray[np.float32]]:
    with np.load(WEIGHTS) as stored:
        return [stored[name].astype(np.float32) for name in sorted(stored.files)]


def pace_of(sound: NDArray[Any], rate: int) -> str | None:
    values = spectra_of(sound, rate)
    if len(values) < _LEAST_FRAMES:
        return None
    for number, layer in enumerate(_layers()):
        values = (np.maximum(values, 0) if number else values) @ layer[:-1] + layer[-1]
    beliefs = special.softmax(special.log_softmax(values, 1).mean(0))
    return (
        PACES[beliefs.argmax()]
        if beliefs.max() > (0.8 if len(values) < _MANY_FRAMES else 0.6)
        else None
    )
