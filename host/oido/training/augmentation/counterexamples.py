"""Sounds that are like words, and are not commands."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from oido.runtime.features import Frames
from oido.training.augmentation.augmenter import Voice
from oido.training.augmentation.home import Bank
from oido.training.augmentation.sound import Sound, crossfaded, gain, rms

_FADE_SECONDS = 0.012
_ALIKE_SHARE = 0.45  # of the usual distance between two words' halves
_NEIGHBOUR_SECONDS, _NEIGHBOUR_DB, _GAP_SECONDS, _MARGIN_SECONDS = 0.5, (-10, 3), 0.15, 0.04


def unlike_pairs(words: Sequence[Sequence[Frames]]) -> NDArray[np.bool_]:
    """For each two words, whether both halves differ. If not, one's first half and the other's
    second would only make one of them again: "go" and "no"."""
    halves = np.array(
        [
            np.mean([[part.mean(0) for part in np.array_split(f, 4)] for f in takes], 0)
            for takes in ([frames for frames in word if len(frames) >= 4] for word in words)
            if takes
        ]
    )
    if len(halves) != len(words):
        return np.zeros((len(words), len(words)), bool)
    halves = halves.reshape(len(words), 2, -1)
    distances = np.linalg.norm(halves[:, None] - halves, axis=3)
    unlike: NDArray[np.bool_] = (distances > _ALIKE_SHARE * distances.mean((0, 1))).all(2)
    return unlike


def spliced(head: Voice, tail: Voice, rate: int, rng: np.random.Generator) -> Voice:
    """The start of one word, and the rest of another from the same point on."""
    share = rng.uniform(0.35, 0.6)
    head_cut, tail_cut = (int(v.start + share * (v.end - v.start)) for v in (head, tail))
    head_level, tail_level = (rms(v.sound[v.start : v.end]) for v in (head, tail))
    parts = [head.sound[:head_cut], tail.sound[tail_cut:] * (head_level / tail_level)]
    sound = crossfaded(parts, int(_FADE_SECONDS * rate))
    return Voice(sound, head.start, min(len(sound), head_cut + tail.end - tail_cut))


def among_speech(voice: Voice, talkers: Bank, rate: int, rng: np.random.Generator) -> Voice:
    """With other speech just before it, just after it, or both."""
    margin = int(_MARGIN_SECONDS * rate)
    first = max(0, voice.start - margin)
    word, sides = voice.sound[first : voice.end + margin], []
    for speaks in ((True, True), (True, False), (False, True))[rng.integers(3)]:
        other = talkers.stretch(int(_NEIGHBOUR_SECONDS * rate), rng)
        other *= speaks * rms(word) / rms(other) * gain(rng.uniform(*_NEIGHBOUR_DB))
        sides.append(
            (crossfaded([other], margin), np.zeros(int(rng.uniform(0, _GAP_SECONDS) * rate), "f4"))
        )
    start = sum(map(len, sides[0])) + voice.start - first
    sound = np.concatenate([*sides[0], word, *sides[1][::-1]])
    return Voice(sound, start, start + voice.end - voice.start)


def backward(voice: Voice) -> Voice:
    return Voice(voice.sound[::-1], len(voice.sound) - voice.end, len(voice.sound) - voice.start)


def babble(voices: Sequence[Voice], pieces: int, rate: int, rng: np.random.Generator) -> Voice:
    """Scraps of words, strung together: something like speech, in the same voices."""
    parts = []
    for index in rng.integers(len(voices), size=pieces):
        word = voices[index].sound[voices[index].start : voices[index].end]
        length = max(1, int(min(rng.uniform(0.08, 0.2) * rate, 0.4 * len(word))))
        at = rng.integers(len(word) - length + 1)
        scrap = word[at : at + length] / np.float32(rms(word))
        parts.append(scrap[::-1] if rng.random() < 0.4 else scrap)
    return Voice.whole(crossfaded(parts, int(_FADE_SECONDS * rate)))


def word_from(speech: Sound, rate: int, rng: np.random.Generator) -> Voice:
    """A syllable or a few, cut from running speech where it is quietest."""
    step = rate // 100
    power = np.square(speech[: len(speech) // step * step]).reshape(-1, step).sum(1)
    level = uniform_filter1d(power, 3)
    dips = np.flatnonzero(level == minimum_filter1d(level, 13))
    spans = [
        (start, end)
        for start in dips
        for end in dips[(dips >= start + 18) & (dips <= start + 60)]
        if power[start:end].mean() > 0.3 * power.mean()
    ]
    start, end = spans[rng.integers(len(spans))] if spans else (0, min(len(power), 50))
    return Voice.whole(crossfaded([speech[start * step : end * step]], int(_FADE_SECONDS * rate)))
