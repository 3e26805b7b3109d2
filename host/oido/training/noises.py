"""Banks of sounds to mix into takes: a row for each, of unit power."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, signal

from oido.audio import Samples
from oido.training.sound import Sound, centred, rms

_SYNTHETIC, _MOST_RECORDED, _SPEECH_ROWS = 64, 400, 300
_SECONDS = 2.5


def _synthetic(kind: int, count: int, rate: int, rng: np.random.Generator) -> Sound:
    """Hiss or rumble: plain, swelling, clattering, humming or wailing."""
    hertz, time = fft.rfftfreq(count, 1 / rate), np.arange(count) / rate

    def wander(knots: int, spread: float) -> Sound:
        curve = np.interp(time, np.linspace(0, time[-1], knots), rng.normal(0, spread, knots))
        return np.array(curve, np.float32)

    bumps_db = np.interp(hertz, np.linspace(0, rate / 2, 9), rng.normal(0, 5, 9))
    shape = (1 + hertz / 150) ** -rng.uniform(0, 1.2) * 10 ** (bumps_db / 20)
    source = rng.standard_normal(count)
    if kind in (3, 7):
        pitch = rng.uniform(50, 700) * 2 ** wander(int(rng.integers(3, 12)), 0.3 * (kind == 7))
        phase = 2 * np.pi * np.cumsum(pitch, dtype=float) / rate
        source = 0.1 * source + signal.sawtooth(phase)
    noise = fft.irfft(fft.rfft(source) * shape, count)
    if kind in (1, 5, 7):
        noise *= 10 ** (wander(int(rng.integers(6, 50)), 8) / 20)
    elif kind == 2:
        knocks = (rng.random(count) < 5 / rate) * rng.uniform(1, 20, count)
        noise *= 1 + signal.lfilter([1], [1, -np.exp(-rng.uniform(20, 200) / rate)], knocks)
    return np.array(noise, np.float32)


def _unit_rows(sounds: Sequence[Sound]) -> Sound:
    return np.array([sound / rms(sound) for sound in sounds], np.float32)


def speech_bank(pieces: Sequence[Samples], rate: int, rng: np.random.Generator) -> Sound:
    chosen = rng.permutation(len(pieces))[:_SPEECH_ROWS]
    return _unit_rows([np.resize(centred(pieces[index]), rate) for index in chosen])


def noise_bank(
    recorded: Sequence[Samples], speech: Sound, rate: int, rng: np.random.Generator
) -> Sound:
    """Synthetic noises, as many rows again from the `recorded` ones, and babble from `speech`."""
    count = int(_SECONDS * rate)
    rows = [
        np.resize(centred(samples[at : at + count]), count)
        for samples in recorded
        for at in range(0, max(1, len(samples) - count // 2), count)
    ]
    rows = [rows[index] for index in rng.permutation(len(rows)) if rms(rows[index]) > 3]
    rows = rows[:_MOST_RECORDED]
    rows += [_synthetic(i % 8, count, rate, rng) for i in range(max(_SYNTHETIC, len(rows) // 2))]
    for _ in range(len(rows) // 8 if len(speech) else 0):
        talkers = speech[rng.integers(len(speech), size=(rng.integers(3, 7), 3))]
        rows.append(talkers.sum(0).ravel()[:count])
    return _unit_rows(rows)
