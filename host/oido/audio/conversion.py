"""From decoded audio, with any channels and rate, to mono 16-bit samples at a model's rate."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soxr
from numpy.typing import NDArray

from oido.errors import AudioError

Samples: TypeAlias = NDArray[np.int16]
Frames: TypeAlias = NDArray[np.float32]  # a row a frame, a column a channel; full scale is 1

_FULL_SCALE = 32768
_MIN_RATE_HZ = 1_000
_MAX_RATE_HZ = 768_000
_DEAD_CHANNEL_POWER = 0.01  # 20 dB below the loudest
_INVERTED_CORRELATION = -0.5
_NARROW_RATE, _WIDE_RATE = 11_025, 16_000
_CLIFF = 10 ** (-44 / 10)

_log = logging.getLogger("oido")
_narrow_folders: set[Path] = set()


def resample(samples: Samples, from_rate: int, to_rate: int) -> Samples:
    """Change the rate of mono samples, as `read_audio` would."""
    frames = samples.astype(np.float32)[:, None] / np.float32(_FULL_SCALE)
    return np.concatenate([samples[:0], *_converted([frames], from_rate, to_rate, "audio")])


def check_rate(rate: int, name: str) -> None:
    if not _MIN_RATE_HZ <= rate <= _MAX_RATE_HZ:
        raise AudioError(
            f"{name}: {rate} Hz is not a rate for speech. "
            f"Use one from {_MIN_RATE_HZ} to {_MAX_RATE_HZ} Hz."
        )


def convert(blocks: Iterable[Frames], from_rate: int, to_rate: int, name: str) -> Iterator[Samples]:
    """Convert block by block, in constant memory. `name` stands for the source in errors."""
    converted = _converted(blocks, from_rate, to_rate, name)
    for first in converted:
        if to_rate == _WIDE_RATE and (from_rate <= _NARROW_RATE or _is_narrow(first)):
            _warn_of_narrow_band(name)
        yield first
        yield from converted


def _is_narrow(samples: Samples) -> bool:
    """Whether audio at 16 kHz was once at 8: it then falls off a cliff at 4 kHz."""
    windows = samples[: min(len(samples), _WIDE_RATE) // 256 * 256].reshape(-1, 256)
    powers = np.square(np.abs(np.fft.rfft(windows * np.hanning(256)))).sum(0)
    return bool(powers[74:120].mean() < _CLIFF * np.median(powers[24:52]))


def _warn_of_narrow_band(name: str) -> None:
    """Once for each folder, which may hold thousands."""
    if (folder := Path(name).parent.absolute()) not in _narrow_folders:
        _narrow_folders.add(folder)
        _log.warning(
            "%s: is narrow-band, as telephone audio is, and a 16 kHz model hears it less well. "
            "Record at 16 kHz or more, or use an 8 kHz model.",
            name,
        )


def _converted(
    blocks: Iterable[Frames], from_rate: int, to_rate: int, name: str
) -> Iterator[Samples]:
    check_rate(from_rate, name)
    check_rate(to_rate, name)
    mono = _mix_down(checked(blocks, name))
    for block in mono if from_rate == to_rate else _resampled(mono, from_rate, to_rate):
        if len(block):
            # Rounded here because soxr would dither, and results must repeat.
            scaled = np.rint(block * _FULL_SCALE)
            yield np.clip(scaled, -_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)


def checked(blocks: Iterable[Frames], name: str) -> Iterator[Frames]:
    for block in blocks:
        if not np.isfinite(block).all():
            raise AudioError(f"{name}: has samples that are NaN or infinite. Export it again.")
        yield np.clip(block, -1, 1)


def _mix_down(blocks: Iterable[Frames]) -> Iterator[NDArray[np.float32]]:
    covariance = np.zeros((1, 1))  # of all the audio so far, so that the weights settle
    for block in blocks:
        if block.shape[1] == 1:
            yield block[:, 0]
        else:
            centred = block - block.mean(axis=0, dtype=np.float64)
            covariance = covariance + centred.T @ centred
            yield (block @ _channel_weights(covariance)).astype(np.float32)


def _channel_weights(covariance: NDArray[np.float64]) -> NDArray[np.float64]:
    """A plain mean would halve the speech beside a dead channel, and cancel an inverted one."""
    power = covariance.diagonal()
    live = power >= _DEAD_CHANNEL_POWER * power.max()
    first = live.argmax()
    inverted = covariance[first] < _INVERTED_CORRELATION * np.sqrt(power * power[first])
    weights: NDArray[np.float64] = np.where(inverted, -1.0, 1.0) * live / live.sum()
    return weights


def _resampled(
    blocks: Iterable[NDArray[np.float32]], from_rate: int, to_rate: int
) -> Iterator[NDArray[np.float32]]:
    resampler = soxr.ResampleStream(from_rate, to_rate, 1, dtype="float32")
    for block in blocks:
        yield resampler.resample_chunk(block)
    yield resampler.resample_chunk(np.empty(0, np.float32), last=True)
