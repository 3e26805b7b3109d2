"""Recordings in which a command is said several times."""

import logging
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oido.audio import Samples
from oido.corpora.recording import Recording

_FRAME_SECONDS = 0.02
_SHORTEST_SECONDS = 2  # of a recording that may hold two takes
_PAUSE_SECONDS, _CLICK_SECONDS, _MARGIN_SECONDS = 0.4, 0.12, 0.3
_ABOVE_FLOOR_DB, _BELOW_PEAK_DB = 10, 35
_LENGTH_RATIO = 1.7  # the most that a take differs from the usual one
_LEVEL_DB = 8  # and the most that its peak is below the usual one's, or above it
_SECONDS_A_LETTER = 0.04  # no one says a command faster

_log = logging.getLogger("oido")


class _Sound(NamedTuple):
    start: float  # seconds
    end: float
    peak_db: float


def cut_into_takes(
    loaded: Iterable[tuple[Recording, Samples]], rate: int
) -> Iterator[tuple[Recording, Samples]]:
    """A recording of a command that holds sounds of one length, with pauses between, gives each."""
    for recording, samples in loaded:
        is_long = recording.is_command and len(samples) >= _SHORTEST_SECONDS * rate
        sounds = _sounds(samples, rate) if is_long and recording.start is None else []
        takes = _takes(sounds, recording.text) if len(sounds) > 1 else []
        if len(takes) < 2:
            if len(sounds) > len(recording.text.split()) + 1:
                _log.warning(
                    "%s: holds %d sounds that are not alike, and is taken as one take. "
                    "If it has several, cut it up, or mark them with Audacity's labels.",
                    *(recording.path, len(sounds)),
                )
            yield recording, samples
            continue
        _log.warning(
            "%s: says %r %d times, it seems, so it is cut into as many takes. If that is wrong, "
            "mark its takes with Audacity's labels.",
            *(recording.path, recording.text, len(takes)),
        )
        middles = [0, *((a.end + b.start) / 2 for a, b in pairwise(sounds)), len(samples) / rate]
        for sound, (low, high) in zip(sounds, pairwise(middles), strict=True):
            if sound in takes:
                first, last = (
                    max(low, sound.start - _MARGIN_SECONDS),
                    min(high, sound.end + _MARGIN_SECONDS),
                )
                yield recording, samples[round(first * rate) : round(last * rate)]


def _sounds(samples: Samples, rate: int) -> list[_Sound]:
    size = round(_FRAME_SECONDS * rate)
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    levels = 10 * np.log10(frames.var(1) + 1)
    least = max(np.quantile(levels, 0.1) + _ABOVE_FLOOR_DB, levels.max() - _BELOW_PEAK_DB)
    loud = np.flatnonzero(levels > least)
    runs = np.split(loud, np.flatnonzero(np.diff(loud) * _FRAME_SECONDS > _PAUSE_SECONDS) + 1)
    return [
        _Sound(run[0] * _FRAME_SECONDS, (run[-1] + 1) * _FRAME_SECONDS, levels[run].max())
        for run in runs
        if len(run) * _FRAME_SECONDS >= _CLICK_SECONDS
    ]


def _takes(sounds: list[_Sound], text: str) -> list[_Sound]:
    """Those of the usual length and level, if most are, and if they are not the command's words."""
    usual = float(np.median([it.end - it.start for it in sounds]))
    if len(sounds) <= len(text.split()) and usual < _SECONDS_A_LETTER * len(text):
        return []
    peak_db = sorted(it.peak_db for it in sounds)[len(sounds) // 2]
    alike = [
        it
        for it in sounds
        if 1 / _LENGTH_RATIO < (it.end - it.start) / usual < _LENGTH_RATIO
        and abs(it.peak_db - peak_db) < _LEVEL_DB
    ]
    return alike if 3 * len(alike) > 2 * len(sounds) else []
