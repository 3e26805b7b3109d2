"""Other speakers, imitated on the features: cheaper than on the audio, and able to go further."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from oido.model.sections import ENERGY_FEATURES, FrontEnd
from oido.model.sections.plp import plp_lifter
from oido.runtime.features import Frames

_MAPS = 256
_DRIFT_MEMORY = 0.92  # from frame to frame: an accent colours a syllable or so at a time
_DRIFT_CEPSTRUM = 14
_BEND_BANDS = 0.6


def frequency_maps(
    front: FrontEnd, bend_bands: float, blanks: int, rng: np.random.Generator
) -> NDArray[np.float32]:
    """Matrices that bend a frame's frequency axis, and blank out so many runs of bands."""
    cosines = front.cosines().astype(float)
    if front.lpc_order:  # these cepstra are cosines too, over frequencies that are evenly spaced
        phase = np.outer(np.arange(1, front.cepstra + 1), np.arange(front.bands) + 0.5)
        lifter = plp_lifter(front.cepstra) if front.rasta_plp else front.lifter()
        cosines = lifter[:, None] * np.cos(np.pi * phase / front.bands)
    to_bands, bands = np.linalg.pinv(cosines), np.arange(front.bands)
    maps = np.tile(np.eye(front.frame_size, dtype=np.float32), (_MAPS, 1, 1))
    for one in maps[_MAPS // 5 :]:
        knots = rng.normal(0, bend_bands, 4)
        bent = bands + np.interp(bands, np.linspace(0, bands[-1], len(knots)), knots)
        spectra = np.transpose([np.interp(bent, bands, column) for column in to_bands.T])
        for low in rng.integers(front.bands, size=blanks):
            spectra[low : low + rng.integers(front.bands // 7 + 1)] = 0
        one[ENERGY_FEATURES:, ENERGY_FEATURES:] = (cosines @ spectra).T
    return maps


class Accents:
    """Stands in for the speakers that a small corpus lacks. `strength` is from 0 to 1."""

    def __init__(self, front: FrontEnd, strength: float, rng: np.random.Generator) -> None:
        self._maps = frequency_maps(front, _BEND_BANDS * strength, 0, rng)
        gain = _DRIFT_CEPSTRUM * strength * np.sqrt(1 - _DRIFT_MEMORY**2)
        steps = rng.standard_normal((20_000, front.cepstra))
        self._drift = signal.lfilter([gain], [1, -_DRIFT_MEMORY], steps, axis=0).astype(np.float32)

    def apply(self, frames: Frames, rng: np.random.Generator) -> Frames:
        changed = frames @ self._maps[rng.integers(_MAPS)]
        at = rng.integers(len(self._drift) - len(frames))
        loudness = ((changed[:, :1] + 70) / 50).clip(0, 1)  # silence has no accent
        changed[:, ENERGY_FEATURES:] += self._drift[at : at + len(frames)] * loudness
        return np.array(np.rint(changed).clip(-128, 127), np.int8)
