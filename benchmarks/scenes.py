"""Long streams made from clips and noises, with where each clip lies in them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

import oido
from oido.audio import Samples
from oido.evaluation.noise import FRAME_SECONDS, Noise, Signal, frame_powers, without_clipping

Piece = tuple[str | None, Samples]  # a clip with its text, or what lies between clips with None

_WORD_RANGE_DB = 30
_NOISE_TURN_SECONDS = 10
_NOISE_LEVELS_DBFS = (-60, -15)
_FULL_SCALE = 32768


def heard_in_clips(model: oido.Model, pieces: Iterable[Piece]) -> list[tuple[str, list[str]]]:
    """Listen to the pieces end to end. Give each clip's text, and the commands centred in it."""
    recognizer = oido.Recognizer(model)
    texts, starts, results = [], [0.0], []
    for text, samples in pieces:
        texts.append(text)
        starts.append(starts[-1] + len(samples) / model.sample_rate)
        results += recognizer.feed(samples)
    heard: list[list[str]] = [[] for _ in starts]
    for word in (result.choices[0] for result in results + recognizer.finish()):
        heard[bisect_right(starts, (word.start + word.end) / 2) - 1].append(word.text)
    return [(text, words) for text, words in zip(texts, heard, strict=False) if text is not None]


def pause(seconds: float, rate: int) -> Piece:
    return None, np.zeros(round(seconds * rate), np.int16)


def trimmed(clip: Samples, rate: int) -> Samples:
    """The word, without the quiet before and after it."""
    powers = frame_powers(clip, rate)
    loud = np.flatnonzero(powers >= powers.max() / 10 ** (_WORD_RANGE_DB / 10))
    frame = round(FRAME_SECONDS * rate)
    return clip[loud[0] * frame : (loud[-1] + 1) * frame]


def changing_noise(kinds: Sequence[Noise], seconds: int, rate: int) -> Iterator[Samples]:
    """Each kind, white noise, pink noise and digital silence by turns, each at a new level."""
    random, length = np.random.default_rng(0), _NOISE_TURN_SECONDS * rate

    def turns() -> Iterator[Signal]:
        while True:
            yield from (kind.stretch(length, random) for kind in kinds)
            yield random.standard_normal(length)
            spectrum = np.fft.rfft(random.standard_normal(length))
            spectrum[0] = 0
            yield np.fft.irfft(spectrum / np.sqrt(np.arange(len(spectrum)).clip(1)), length)
            yield np.zeros(length)

    for _, sound in zip(range(seconds // _NOISE_TURN_SECONDS), turns(), strict=False):
        rms = _FULL_SCALE * 10 ** (random.uniform(*_NOISE_LEVELS_DBFS) / 20)
        yield without_clipping(sound * rms / (sound.std() or 1))
