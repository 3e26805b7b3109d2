"""Faults of microphones, put into real recordings. Each takes and gives a doctor's Signal."""

from collections.abc import Callable

import numpy as np
import soxr
from numpy.typing import NDArray

from oido.microphones.doctor import Signal

_Sound = NDArray[np.float64]
Fault = Callable[[_Sound, int, np.random.Generator], _Sound]


def _at_peak(sound: _Sound, peak: float) -> _Sound:
    return np.array((sound - sound.mean()) * peak / np.abs(sound - sound.mean()).max())


def _speech_rms(sound: _Sound, rate: int) -> float:
    return float(32768 * 10 ** (Signal(sound[:, None], rate).speech_db / 20))


def _hum(sound: _Sound, rate: int, rng: np.random.Generator) -> _Sound:
    phase = (
        2 * np.pi * (rng.choice([50, 60]) + rng.uniform(-0.1, 0.1)) * np.arange(len(sound)) / rate
    )
    hum = sum(np.sin(n * phase + rng.uniform(0, 6)) / n for n in (1, 2, 3))
    return np.array(sound + hum * _speech_rms(sound, rate) * 10 ** (-15 / 20))


def _blocks(sound: _Sound, rate: int) -> NDArray[np.bool_]:
    """61 samples in every 80 ms."""
    return np.array(np.arange(len(sound)) % (rate * 2 // 25) < 61)


FAULTS: dict[tuple[str, str], Fault] = {
    ("no_signal", "zeros"): lambda sound, rate, rng: 0 * sound,
    ("no_signal", "a converter's last bit"): lambda sound, rate, rng: (
        0 * sound + rng.integers(-1, 2, len(sound))
    ),
    ("i2s_slot", "one channel of two"): lambda sound, rate, rng: np.c_[0 * sound, sound],
    ("i2s_slot", "both slots as one"): lambda sound, rate, rng: np.c_[0 * sound, sound].ravel(),
    ("bit_shift", "3 bits too far left"): lambda sound, rate, rng: (
        (_at_peak(sound, 12000) * 8 + 32768) % 65536 - 32768
    ),
    ("bit_shift", "sign lost"): lambda sound, rate, rng: np.rint(sound) % 65536 // 2,
    ("dc_offset", "5% of full scale"): lambda sound, rate, rng: _at_peak(sound, 20000) + 1640,
    ("clipping", "9.5 dB over"): lambda sound, rate, rng: _at_peak(sound, 3 * 32768),
    ("too_quiet", "a peak of -48 dB"): lambda sound, rate, rng: _at_peak(sound, 130),
    ("mains_hum", "15 dB down"): _hum,
    ("sample_rate", "half the stated"): lambda sound, rate, rng: soxr.resample(sound, 2, 1),
    ("sample_rate", "twice the stated"): lambda sound, rate, rng: soxr.resample(sound, 1, 2),
    ("dropped_samples", "left as zeros"): lambda sound, rate, rng: sound * ~_blocks(sound, rate),
    ("dropped_samples", "left out"): lambda sound, rate, rng: sound[~_blocks(sound, rate)],
    ("noise", "white, 10 dB down"): lambda sound, rate, rng: (
        sound + rng.normal(0, _speech_rms(sound, rate) * 10 ** (-10 / 20), len(sound))
    ),
}


def with_fault(fault: Fault, samples: NDArray[np.int16], rate: int, seed: int) -> Signal:
    sound = np.rint(fault(samples.astype(float), rate, np.random.default_rng(seed)))
    return Signal(sound.clip(-32768, 32767).reshape(len(sound), -1), rate)
