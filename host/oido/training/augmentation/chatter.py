"""Wordless chatter: something to ignore, for a user who has brought no background speech.

A small model of how spectra follow one another in speech drives a vocoder. Its units are averages
over many speakers, so it holds no piece of any recording.
"""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal
from scipy.cluster.vq import vq
from scipy.ndimage import gaussian_filter1d

from oido.audio import Samples
from oido.resources import READY_MODELS
from oido.training.augmentation.sound import centred, pcm, rms
from oido.training.scorers.codebooks import lbg

MODEL_PATH = READY_MODELS / "chatter" / "chatter.npz"
RATE = 16000  # of the speech that it learns from
_HOP_SECONDS = 0.016
_HERTZ = 700 * np.expm1(np.linspace(0.1, np.log1p(7800 / 700), 32))  # of the bands: even in mels
_RANGE_DB = 62
_UNIT_FRAMES = 8  # and each unit overlaps the next by half
_DIMENSIONS, _UNITS, _SUCCESSORS = 40, 2048, 12
_SAMPLE_UNITS = 150_000
_GRAIN_DB, _BLUR, _SHARPENING = 1.4, (1.5, 1.2), (0.4, 0.9)  # in time, and across bands


@dataclass(frozen=True)
class Chatter:
    mean: NDArray[np.float16]  # decibels, by frame of a unit and band
    axes: NDArray[np.float16]  # the principal components of that
    units: NDArray[np.int8]  # by unit and axis
    spread: NDArray[np.float16]  # of real speech around a unit, by axis
    successors: NDArray[np.uint16]  # for each unit, a sample of those that followed it

    @classmethod
    def load(cls) -> "Chatter":
        with np.load(MODEL_PATH) as arrays:
            return cls(**arrays)

    def to_bytes(self) -> bytes:
        np.savez_compressed(file := io.BytesIO(), **vars(self))
        return file.getvalue()

    @classmethod
    def learn(cls, speech: Iterable[Samples], rng: np.random.Generator) -> "Chatter":
        stretches = np.concatenate([_stretches(samples) for samples in speech])
        sample = stretches[rng.permutation(len(stretches))[:_SAMPLE_UNITS]]
        mean = sample.mean(0)
        axes = np.linalg.eigh(np.cov(sample.T))[1][:, ::-1][:, :_DIMENSIONS].T.astype(np.float32)
        points = (stretches - mean) @ axes.T
        centres = lbg((sample - mean) @ axes.T, _UNITS)
        nearest = np.concatenate([vq(part, centres)[0] for part in np.array_split(points, 100)])
        followers = [nearest[1:][nearest[:-1] == unit] for unit in range(_UNITS)]
        successors = [rng.choice(its if len(its) else nearest, _SUCCESSORS) for its in followers]
        steps = np.abs(centres).max(0) / 127
        return cls(
            mean.astype(np.float16),
            (axes * steps[:, None]).astype(np.float16),
            np.rint(centres / steps).astype(np.int8),
            ((points - centres[nearest]).std(0) / steps).astype(np.float16),
            np.array(successors, np.uint16),
        )

    def speak(self, seconds: float, rate: int, rng: np.random.Generator) -> Samples:
        """In one voice."""
        levels_db = self._levels(round(seconds / _HOP_SECONDS), rng)
        hop = round(_HOP_SECONDS * rate)
        hertz, window = fft.rfftfreq(2 * hop, 1 / rate), signal.get_window("hann", 2 * hop)
        melody = np.cumsum(rng.normal(0, 0.02, len(levels_db) + 1))
        pitch = rng.uniform(85, 240) * 2 ** (0.4 * np.sin(melody))
        pulses = np.diff(np.floor(np.cumsum(pitch.repeat(hop) / rate)), prepend=0)
        buzz, hiss = (
            fft.rfft(_windows(source / rms(source), hop) * window.astype(np.float32))
            for source in (pulses.astype("f4"), rng.standard_normal(len(pulses), np.float32))
        )
        # A sound is voiced as far as its low bands outweigh its high ones.
        tilt_db = levels_db[:, 1:8].mean(1) - levels_db[:, 22:].mean(1)
        voiced = (tilt_db[:, None] / 12 - hertz / 4000).clip(0, 0.95).astype(np.float32)
        gains = 10 ** (levels_db @ _band_shapes(hertz) / 20)
        frames = fft.irfft((buzz * np.sqrt(voiced) + hiss * np.sqrt(1 - voiced)) * gains)
        sound = (frames[:-1, hop:] + frames[1:, :hop]).ravel()
        return pcm(sound * (2000 / rms(sound)))

    def _levels(self, frames: int, rng: np.random.Generator) -> NDArray[np.float32]:
        half = _UNIT_FRAMES // 2
        path = [rng.choice(self.successors.ravel())]
        for pick in rng.integers(_SUCCESSORS, size=frames // half + 1):
            path.append(self.successors[path[-1], pick])
        points = self.units[path] + self.spread * rng.standard_normal((len(path), _DIMENSIONS))
        units = (points @ self.axes + self.mean).reshape(len(path), _UNIT_FRAMES, -1)
        fade = (np.arange(half)[:, None] + 0.5) / half
        levels = units[:-1, half:] * (1 - fade) + units[1:, :half] * fade
        levels = levels.reshape(-1, len(_HERTZ))[:frames]
        # Analysis, averaging and synthesis each blur the spectra. This undoes as much.
        levels += rng.normal(0, _GRAIN_DB, levels.shape)
        for axis, amount in enumerate(_SHARPENING):
            levels += amount * (levels - gaussian_filter1d(levels, _BLUR[axis], axis))
        return np.array(levels, np.float32)


def _windows(sound: NDArray[Any], hop: int) -> NDArray[Any]:
    return np.lib.stride_tricks.sliding_window_view(sound, 2 * hop)[::hop]


def _band_shapes(hertz: NDArray[Any]) -> NDArray[np.float32]:
    """Triangles, by band and frequency, which add up to one."""
    return np.array([np.interp(hertz, _HERTZ, row) for row in np.eye(len(_HERTZ))], np.float32)


def _stretches(samples: Samples) -> NDArray[np.float32]:
    """Each unit's worth of spectra, in decibels below the recording's loud parts."""
    hop = round(_HOP_SECONDS * RATE)
    frames = _windows(centred(samples), hop) * signal.get_window("hann", 2 * hop).astype("f4")
    shapes = _band_shapes(fft.rfftfreq(2 * hop, 1 / RATE))
    levels = 10 * np.log10(np.abs(fft.rfft(frames)) ** 2 @ (shapes.T / shapes.sum(1)) + 1)
    levels = np.maximum(levels - np.quantile(levels.max(1), 0.9), -_RANGE_DB)
    starts = np.arange(0, len(levels) - _UNIT_FRAMES + 1, _UNIT_FRAMES // 2)
    stacked = levels[starts[:, None] + np.arange(_UNIT_FRAMES)]
    return np.array(stacked.reshape(len(starts), _UNIT_FRAMES * len(_HERTZ)), np.float32)
