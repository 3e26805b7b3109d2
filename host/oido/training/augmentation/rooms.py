"""Impulse responses of the rooms in a home: simulated, or measured."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from oido.audio import Samples
from oido.training.augmentation.sound import Sound, gain

NEAR_METRES, FAR_METRES = (0.3, 4.0), (2.0, 4.0)
_REVERBERATION_SECONDS = (0.2, 0.9)  # in which the echo falls by 60 dB
_VOLUME_M3, _DIRECTIVITY = (25, 120), (1, 3)
_SABINE = 0.057  # times the root of volume over time: where the echo is as loud as the voice
_TREBLE_HZ, _TREBLE_SHARE = (1500, 4000), (0.5, 1)  # soft things take the treble out sooner
_FIRST_ECHO_SECONDS, _DIFFUSE_SECONDS = (0.002, 0.012), (0.02, 0.08)
_LEAST_DENSITY = 0.03
_NEPERS_IN_60_DB = 3 * np.log(10)
_KEPT_SHARE = 0.75  # of the reverberation time: the rest lies 45 dB down
_LONGEST_MEASURED_SECONDS = 1.0  # a hall is made to die away as soon as this


def simulated(rate: int, metres: tuple[float, float], rng: np.random.Generator) -> Sound:
    """The direct sound, then echoes that thicken into a diffuse tail."""
    seconds = rng.uniform(*_REVERBERATION_SECONDS)
    time = np.arange(int(_KEPT_SHARE * seconds * rate)) / rate
    density = np.clip((time / rng.uniform(*_DIFFUSE_SECONDS)) ** 2, _LEAST_DENSITY, 1)
    arrives = (rng.random(len(time)) < density) & (time > rng.uniform(*_FIRST_ECHO_SECONDS))
    echoes = rng.standard_normal(len(time)) * arrives / np.sqrt(density)
    low_pass = 1 / (1 + (fft.rfftfreq(len(time), 1 / rate) / rng.uniform(*_TREBLE_HZ)) ** 4)
    bass = fft.irfft(fft.rfft(echoes) * low_pass, len(time))
    decay = np.exp(-_NEPERS_IN_60_DB * time / seconds)
    tail = bass * decay + (echoes - bass) * decay ** (1 / rng.uniform(*_TREBLE_SHARE))
    critical = _SABINE * np.sqrt(rng.uniform(*_DIRECTIVITY) * rng.uniform(*_VOLUME_M3) / seconds)
    response = np.array(tail * rng.uniform(*metres) / critical / np.linalg.norm(tail), np.float32)
    response[0] = 1
    return response


def measured(recorded: Sequence[Samples], rate: int) -> list[Sound]:
    """Each from its peak on, so that it delays no word. Silent ones are left out."""
    responses = []
    for samples in filter(np.any, recorded):
        sound = samples.astype(np.float32)
        response = sound[np.abs(sound).argmax() :][: int(_LONGEST_MEASURED_SECONDS * rate)]
        left = np.cumsum(np.square(response[::-1], dtype=float))
        # Schroeder's method, over the 20 dB that follow the first 5.
        falling = (left < left[-1] * gain(-5) ** 2) & (left > left[-1] * gain(-25) ** 2)
        haste = max(0, 1 / _LONGEST_MEASURED_SECONDS - rate / (3 * falling.sum() + 1))
        response *= np.exp(-_NEPERS_IN_60_DB * haste * np.arange(len(response)) / rate)
        responses.append(response[: int(_KEPT_SHARE * rate)] / np.abs(response[0]))
    return responses


def reverberant(sound: Sound, response: Sound) -> Sound:
    """As long as `sound`."""
    response = response[: len(sound)]
    size = fft.next_fast_len(len(sound) + len(response), real=True)
    wet: Sound = fft.irfft(fft.rfft(sound, size) * fft.rfft(response, size), size)
    return wet[: len(sound)]
