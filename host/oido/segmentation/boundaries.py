"""Syllable boundaries from short-time energy and from ERO, after Oropeza's thesis (section 6.3)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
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
_OPENING_HISS, _CLOSING_HISS = re.compile("[sxzf]|c[heéií]"), re.compile("[sxzf]$")
_VOWELS = re.compile("[aeiouáéíóúü]+|y$")

# What counts in the choice of nuclei, each beside the logarithm of a peak's prominence.
_LEVEL_WEIGHT = 0.05  # on its level, in decibels
_PACE_WEIGHT = 1.5  # on the squared logarithm of a gap over the one that the text suggests
_HISS_WEIGHT = 1.5  # for a gap that hisses if, and only if, the text does
_PACE_SLACK_FRAMES = 4  # added to both gaps, so that a short one need not be exact
_SHOULDER_FRAMES = 8  # between the places tried for a vowel that has no peak of its own
_MOST_SKIPPED = 50  # candidates between two nuclei: over a second of loud speech


class Syllable(NamedTuple):
    text: str
    start: float  # seconds
    end: float


@dataclass(frozen=True)
class Segmentation:
    syllables: Sequence[Syllable]  # fewer than the text has, if the speech cannot hold them all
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
    """Vowels are peaks of energy. ERO keeps a hiss from counting as one, and from being cut off.

    `texts` are the syllables, in Spanish spelling.
    """
    energy, ero = _levels(samples, rate)
    hissing = use_ero & (ero - energy > _HISSING_DB) & (ero > _floor(ero, _ERO_RANGE_DB))
    active = hissing | (energy > _floor(energy, _SPEECH_RANGE_DB))
    sonority = energy - use_ero * 3 * np.maximum(ero - energy - _HISSING_DB + 2, 0)
    least = max(sonority.max(initial=0) - _NUCLEUS_RANGE_DB, _floor(energy, 100))
    peaks, facts = signal.find_peaks(
        np.pad(sonority, 1, constant_values=-200),
        height=least,
        distance=_CLOSEST_SECONDS / FRAME_SECONDS,
        prominence=0,
    )
    runs = ndimage.label(_bridged(active))[0]
    merits = np.full(len(energy), -np.inf)
    merits[::_SHOULDER_FRAMES] = 0
    merits[peaks - 1] = np.log1p(np.minimum(facts["prominences"], _NUCLEUS_RANGE_DB))
    merits = np.where((sonority >= least) & (runs > 0), merits + _LEVEL_WEIGHT * sonority, -np.inf)
    nuclei = _nuclei(merits, runs > 0, hissing, [text.lower() for text in texts])
    edges = [int(np.argmax(runs == runs[at])) for at in nuclei[:1]]
    for text, (before, after) in zip(texts, pairwise(nuclei), strict=False):
        if runs[before] != runs[after]:
            edges += [_run_end(runs, before), int(np.argmax(runs == runs[after]))]
        else:
            keeps_hiss = bool(_CLOSING_HISS.search(text.lower()))
            between = slice(before, after + 1)
            edges += [before + _boundary(sonority[between], hissing[between], keeps_hiss)] * 2
    edges += [_run_end(runs, at) for at in nuclei[-1:]]
    times = [round(float(edge) * FRAME_SECONDS, 3) for edge in edges]
    syllables = [Syllable(*fields) for fields in zip(texts, times[::2], times[1::2], strict=False)]
    counted = int((facts["prominences"] >= _PROMINENCE_DB).sum())
    return Segmentation(syllables, len(texts), counted, len(samples) / rate, energy, ero)


def _nuclei(
    merits: NDArray[np.float64],
    speech: NDArray[np.bool_],
    hissing: NDArray[np.bool_],
    texts: Sequence[str],
) -> list[int]:
    """A frame for each syllable, by dynamic programming. The tallest peaks would not do: where two
    vowels share one, every syllable up to the next spare peak would take its neighbour's place."""
    places = np.flatnonzero(np.isfinite(merits))
    if not len(places) or not texts:
        return []
    clock = speech.astype(np.int64).cumsum()[places]  # pauses take no time
    hisses = hissing.astype(np.int64).cumsum()[places]
    before = (np.arange(len(places))[:, None] - np.arange(1, _MOST_SKIPPED + 1)).clip(0)
    apart = (places[:, None] - places[before]) * FRAME_SECONDS >= _CLOSEST_SECONDS
    spans, hissed = clock[:, None] - clock[before], hisses[:, None] > hisses[before]
    gaps = _gaps(texts) * speech.sum()

    @cache
    def fits(gap: float, hiss: bool) -> NDArray[np.float64]:
        agreement = np.where(hissed == hiss, _HISS_WEIGHT, 0)
        return np.where(apart, agreement - _pace_cost(spans, gap), -np.inf)

    best, steps = merits[places] - _pace_cost(clock, gaps[0]), []
    for (text, following), gap in zip(pairwise(texts), gaps[1:], strict=False):
        hiss = bool(_CLOSING_HISS.search(text) or _OPENING_HISS.match(following))
        ways = best[before] + fits(gap, hiss)
        if (reached := ways.max(1)).max() == -np.inf:
            break
        steps.append(ways.argmax(1).astype(np.uint8))
        best = reached + merits[places]
    chosen = [int(np.argmax(best - _pace_cost(speech.sum() - clock, gaps[-1])))]
    for step in reversed(steps):
        chosen.append(before[chosen[-1], step[chosen[-1]]])
    return [int(places[at]) for at in reversed(chosen)]


def _gaps(texts: Sequence[str]) -> NDArray[np.float64]:
    """The shares of the speech that lie before, between and after the nuclei, by their letters."""
    letters = [0.0]
    for text in texts:
        vowels = _VOWELS.search(text)
        middle = sum(vowels.span()) / 2 if vowels else len(text) / 2
        letters[-1] += middle
        letters.append(len(text) - middle)
    letters[-1] += 1  # the last syllable is drawn out
    return np.array(np.divide(letters, sum(letters)))


def _pace_cost(frames: NDArray[np.int64], expected: float) -> NDArray[np.float64]:
    ratios = (frames + _PACE_SLACK_FRAMES) / (expected + _PACE_SLACK_FRAMES)
    return np.array(_PACE_WEIGHT * np.log(ratios) ** 2)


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
