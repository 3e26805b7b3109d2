"""Syllable boundaries from short-time energy and from ERO, after Oropeza's thesis (section 6.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from oido.audio import Samples

FRAME_SECONDS = 0.005
_ERO_HERTZ = 3500
_FILTER_SECONDS = 0.002  # the thesis has a Hamming-windowed filter of 20 taps at 11 kHz
_SMOOTHING_SECONDS = 0.012  # the deviation of the window that energy is summed over
_PROMINENCE_DB = 2.0  # of a peak that counts as a syllable, when nothing says how many there are
_NUCLEUS_RANGE_DB, _SPEECH_RANGE_DB, _ERO_RANGE_DB = 25, 32, 40  # below the loudest frame
_CLOSEST_SECONDS = 0.07  # of two nuclei
_PAUSE_SECONDS = 0.15
_HISSING_DB = -10  # a frame's ERO against its whole energy, above which it is a fricative
_HISSING_LETTERS = tuple("sxzf")


class Syllable(NamedTuple):
    text: str
    start: float  # seconds
    end: float


@dataclass(frozen=True)
class Segmentation:
    syllables: Sequence[Syllable]  # fewer than the text has, if even faint peaks are too few
    expected: int  # by the text
    counted: int  # from the sound alone
    seconds: float
    energy_db: NDArray[np.float64]  # for each FRAME_SECONDS, against the loudest
    ero_db: NDArray[np.float64]

    @property
    def agrees(self) -> bool:
        return self.counted == self.expected


def find_syllables(
    samples: Samples, rate: int, texts: Sequence[str], use_ero: bool = True
) -> Segmentation:
    """Vowels are peaks of energy. ERO keeps a hiss from counting as one, and from being cut off."""
    energy, ero = _levels(samples, rate)
    hissing = use_ero & (ero - energy > _HISSING_DB) & (ero > _floor(ero, _ERO_RANGE_DB))
    active = hissing | (energy > _floor(energy, _SPEECH_RANGE_DB))
    sonority = energy - use_ero * 3 * np.maximum(ero - energy - _HISSING_DB + 2, 0)
    peaks, facts = signal.find_peaks(
        np.pad(sonority, 1, constant_values=-200),
        height=max(sonority.max(initial=0) - _NUCLEUS_RANGE_DB, _floor(energy, 100)),
        distance=_CLOSEST_SECONDS / FRAME_SECONDS,
        prominence=0,
    )
    nuclei = np.sort(peaks[np.argsort(-facts["prominences"])[: len(texts)]]) - 1
    runs = ndimage.label(_bridged(active))[0]
    edges = [int(np.argmax(runs == runs[at])) for at in nuclei[:1]]
    for text, (before, after) in zip(texts, pairwise(nuclei), strict=False):
        if runs[before] != runs[after]:
            edges += [_run_end(runs, before), int(np.argmax(runs == runs[after]))]
        else:
            keeps_hiss = text.lower().endswith(_HISSING_LETTERS)
            between = slice(before, after + 1)
            edges += [before + _boundary(sonority[between], hissing[between], keeps_hiss)] * 2
    edges += [_run_end(runs, at) for at in nuclei[-1:]]
    times = [round(float(edge) * FRAME_SECONDS, 3) for edge in edges]
    syllables = [Syllable(*fields) for fields in zip(texts, times[::2], times[1::2], strict=False)]
    counted = int((facts["prominences"] >= _PROMINENCE_DB).sum())
    return Segmentation(syllables, len(texts), counted, len(samples) / rate, energy, ero)


def _levels(samples: Samples, rate: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    hop = round(FRAME_SECONDS * rate)
    sound = np.pad(samples - samples.mean(), (0, hop * (len(samples) < hop)))
    taps = signal.firwin(round(_FILTER_SECONDS * rate) | 1, _ERO_HERTZ, pass_zero=False, fs=rate)
    levels = []
    for part in (sound, ndimage.convolve1d(sound, taps)):
        powers = np.square(part[: len(part) // hop * hop]).reshape(-1, hop).mean(1)
        smooth = ndimage.gaussian_filter1d(powers, _SMOOTHING_SECONDS / FRAME_SECONDS)
        levels.append(10 * np.log10(smooth + 1e-2))
    return levels[0] - levels[0].max(), levels[1] - levels[0].max()


def _floor(levels: NDArray[np.float64], range_db: float) -> float:
    """Above the recording's own noise, if it has a quiet part to show that."""
    return max(-range_db, min(float(np.quantile(levels, 0.03)) + 6, -20))


def _bridged(active: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """With its short gaps filled, such as the closure of a stop."""
    frames = round(_PAUSE_SECONDS / FRAME_SECONDS)
    return np.array(ndimage.binary_closing(np.pad(active, frames), np.ones(frames)))[frames:-frames]


def _run_end(runs: NDArray[np.int32], at: int) -> int:
    return len(runs) - int(np.argmax(runs[::-1] == runs[at]))


def _boundary(sonority: NDArray[np.float64], hissing: NDArray[np.bool_], keeps_hiss: bool) -> int:
    """Between two nuclei. The dip is the next syllable's first consonant, so it is cut on the way
    down; but a hiss that closes the first syllable stays with it."""
    if keeps_hiss and hissing.any():
        return len(hissing) - int(np.argmax(hissing[::-1]))
    dip = int(sonority.argmin())
    level = sonority[dip] + 0.35 * (min(sonority[0], sonority[-1]) - sonority[dip])
    return max(1, int(np.argmax(sonority <= level)))
