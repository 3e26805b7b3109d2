"""Mixing noise into a clip at a stated signal-to-noise ratio."""

import logging
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from oido.audio import Samples
from oido.corpora import Recording
from oido.errors import CorpusError

Signal: TypeAlias = NDArray[np.float64]  # in the units of 16-bit samples

FRAME_SECONDS = 0.02
_ACTIVE_RANGE_DB = 20
_SILENT_POWER = 1.0  # one step of a 16-bit sample: zeros, dither, or what a codec makes of them
_PEAK = 32767
_log = logging.getLogger("oido")


class Noise:
    """Recordings of noise, less their digital silence, from which stretches are drawn."""

    def __init__(self, recordings: Iterable[tuple[Recording, Samples]], rate: int) -> None:
        self._sounds = []
        for recording, samples in recordings:
            frames = _frames(samples, rate)
            sound = frames[frames.var(axis=1, dtype=np.float32) > _SILENT_POWER].ravel()
            if len(sound):
                self._sounds.append(sound)
            else:
                _log.warning("Skipped %s: it is silent, so it cannot be noise.", recording.path)
        if not self._sounds:
            raise CorpusError("The noise is all silent or unreadable. Give recordings with sound.")
        self._ends = np.cumsum([len(sound) for sound in self._sounds])

    def stretch(self, length: int, random: np.random.Generator) -> Signal:
        """Samples of one recording, which repeats if need be. Every start is equally likely."""
        start = random.integers(self._ends[-1])
        sound = self._sounds[np.searchsorted(self._ends, start, side="right")]
        stretch: Signal = sound[(start + np.arange(length)) % len(sound)].astype(np.float64)
        stretch -= stretch.mean()
        return stretch


def mix(speech: Samples, noise: Signal, snr_db: float, rate: int) -> Samples:
    """Add noise of the same length, `snr_db` below the active part of the speech."""
    wanted_power = active_power(speech, rate) / 10 ** (snr_db / 10)
    return without_clipping(speech + noise * np.sqrt(wanted_power / (noise.var() or np.inf)))


def active_power(speech: Samples, rate: int) -> float:
    """The mean power of the frames near the loudest, so that pauses do not lower it."""
    powers = frame_powers(speech, rate)
    return float(powers[powers >= powers.max() / 10 ** (_ACTIVE_RANGE_DB / 10)].mean())


def frame_powers(samples: Samples, rate: int) -> Signal:
    """Of each `FRAME_SECONDS`, without DC."""
    powers: Signal = _frames(samples, rate).var(axis=1)
    return powers


def without_clipping(signal: Signal) -> Samples:
    """Round to samples, after turning the whole signal down if it would not fit."""
    samples: Samples = np.rint(signal * (_PEAK / np.abs(signal).max(initial=_PEAK))).astype(
        np.int16
    )
    return samples


def _frames(samples: Samples, rate: int) -> Samples:
    length = min(len(samples), round(FRAME_SECONDS * rate))
    return samples[: len(samples) // length * length].reshape(-1, length)
