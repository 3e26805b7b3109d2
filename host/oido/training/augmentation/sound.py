"""Audio in floating point, while it is being changed."""

import numpy as np
from numpy.typing import NDArray

Sound = NDArray[np.float32]


def centred(samples: NDArray[np.int16]) -> Sound:
    sound = samples.astype(np.float32)
    sound -= sound.mean()
    return sound


def pcm(sound: Sound) -> NDArray[np.int16]:
    return np.rint(sound).clip(-32768, 32767).astype(np.int16)


def rms(sound: Sound) -> float:
    return float(np.sqrt(sound @ sound / max(1, len(sound)))) + 1e-6


def loudest_rms(sound: Sound, window: int) -> float:
    frames = sound[: len(sound) // window * window].reshape(-1, window)
    power = np.einsum("ij,ij->i", frames, frames).max(initial=0) / window
    return max(rms(sound), float(np.sqrt(power)))


def gain(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def crossfaded(parts: list[Sound], overlap: int) -> Sound:
    """The parts end to end, each fading in and out over `overlap` samples."""
    joined = np.zeros(sum(map(len, parts)) + overlap, np.float32)
    at = 0
    for part in parts:
        edge = np.minimum(np.arange(len(part)), np.arange(len(part))[::-1]) + 1
        joined[at : at + len(part)] += part * np.minimum(1, edge / overlap)
        at += max(0, len(part) - overlap)
    return joined[: at + overlap]
