"""Hearing a clip through a room's measured impulse response."""

import logging
from collections.abc import Iterable

import numpy as np
from scipy import signal

from oido.audio import Samples
from oido.corpora import Recording
from oido.errors import CorpusError
from oido.evaluation.noise import Signal, without_clipping

_RESPONSE_SECONDS = 1
_log = logging.getLogger("oido")


def rooms_of(recordings: Iterable[tuple[Recording, Samples]], rate: int) -> dict[str, Signal]:
    """Each response's first second from its peak, by its file's name or, if two share it, path."""
    rooms = {}
    for recording, samples in recordings:
        if samples.any():
            name = str(recording.path) if recording.path.stem in rooms else recording.path.stem
            response = samples.astype(np.float64)
            rooms[name] = response[np.abs(response).argmax() :][: _RESPONSE_SECONDS * rate]
        else:
            _log.warning("Skipped %s: it is silent, so it cannot be a room.", recording.path)
    if not rooms:
        raise CorpusError("The rooms are all silent or unreadable. Give impulse responses.")
    return rooms


def in_room(speech: Samples, response: Signal) -> Samples:
    """With its whole echo, and the peak that it had."""
    wet, peak = signal.oaconvolve(speech, response), np.abs(speech, dtype=float).max(initial=0)
    return without_clipping(wet * peak / np.abs(wet).max(initial=1))
