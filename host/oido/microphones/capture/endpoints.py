"""Finding each take in a microphone's stream, by its level."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from oido.audio import Samples
from oido.errors import AudioError
from oido.microphones.doctor.levels import clipped_share, level_db
from oido.microphones.sources import Microphone

_FRAME_SECONDS = 0.02
# The rest count frames.
_MARGIN, _PAUSE, _SHORTEST, _LONGEST, _PATIENCE, _ROOM = 10, 25, 5, 250, 400, 150
_START_DB, _GO_ON_DB, _LEAST_DB = 12, 6, -66
_CLIPPED_SHARE = 0.001


class Refused(Exception):
    """A take that must be said again. Its message says why."""


class Endpointer:
    def __init__(self, microphone: Microphone, on_level: Callable[[float], None]) -> None:
        self._microphone, self._on_level = microphone, on_level
        self._room_db: deque[float] = deque(maxlen=_ROOM)
        self._before: deque[Samples] = deque(maxlen=_MARGIN)
        self._frames = self._cut()

    def next_take(self) -> Samples:
        """The next sound, with a fifth of a second on either side."""
        for _ in range(_PATIENCE):
            losses, (frame, level) = self._microphone.losses, self._next()
            floor_db = max(float(np.quantile(self._room_db, 0.2)), _LEAST_DB)
            if level < floor_db + _START_DB:
                self._before.append(frame)
            elif (take := self._rest(frame, floor_db + _GO_ON_DB)) is not None:
                if self._microphone.losses != losses:
                    raise Refused("Samples were lost. Close other programs, and check the cable.")
                if clipped_share(take) > _CLIPPED_SHARE:
                    raise Refused("It was clipped. Speak more softly, or turn the gain down.")
                return take
        raise Refused("Nothing was heard. Speak up, or come closer.")

    def _rest(self, first: Samples, least_db: float) -> Samples | None:
        """None for a click."""
        frames, last_loud = [first], 0
        while len(frames) - last_loud <= _PAUSE:
            frame, level = self._next()
            if level > least_db:
                last_loud = len(frames)
            if last_loud > _LONGEST:
                raise Refused("It did not end. Say only the command, and then wait.")
            frames.append(frame)
        take = np.concatenate([*self._before, *frames[: last_loud + 1 + _MARGIN]])
        self._before.extend(frames[-_MARGIN:])
        return take if last_loud >= _SHORTEST else None

    def _next(self) -> tuple[Samples, float]:
        if (frame := next(self._frames, None)) is None:
            raise AudioError(
                f"{self._microphone.name}: ended before all the takes were heard. "
                "Run this again with more audio: it goes on where it stopped."
            )
        self._room_db.append(level := level_db(frame))
        self._on_level(level)
        return frame, level

    def _cut(self) -> Iterator[Samples]:
        size, pending = round(_FRAME_SECONDS * self._microphone.rate), np.zeros(0, np.int16)
        for block in self._microphone.blocks:
            pending = np.concatenate([pending, block])
            while len(pending) >= size:
                frame, pending = pending[:size], pending[size:]
                yield frame
        if len(pending) or self._room_db:  # a file may end right after its last take
            yield from [np.full(size, np.median(pending) if len(pending) else 0, np.int16)] * _PAUSE
