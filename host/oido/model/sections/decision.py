"""`DECI` and `WAKE`: when a result is reported, and whether it is accepted."""

import struct
from collections.abc import Sequence
from dataclasses import astuple, dataclass

from oido.model.container import Record

MAX_WAKE_WORDS = 8
_DECISION, _WAKE = struct.Struct("<HhH3B3x"), struct.Struct("<3H")
_SCALE_ONE = 256


@dataclass(frozen=True)
class Decision(Record):
    TAG = b"DECI"

    scale: float  # from the search's units to 1/64ths of log odds
    threshold: int  # in those 1/64ths: the lead over the runner-up, and over zero, that is accepted
    rival_beam: int  # in the search's units: a longer command this close behind is waited for
    hangover_frames: int  # of quiet before a result
    patience_frames: int  # the most that a result is delayed
    idle_frames: int = 0  # of steady level before the recognizer idles; 0 for never

    def to_bytes(self) -> bytes:
        return _DECISION.pack(round(self.scale * _SCALE_ONE), *astuple(self)[1:])

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Decision":
        scale_q8, *others = _DECISION.unpack_from(payload)
        return cls(scale_q8 / _SCALE_ONE, *others)


@dataclass(frozen=True)
class Wake(Record):
    TAG = b"WAKE"

    labels: Sequence[int]  # of the phrase's words
    window_frames: int
    pause_frames: int  # the longest between its words

    def to_bytes(self) -> bytes:
        head = _WAKE.pack(self.window_frames, self.pause_frames, len(self.labels))
        return head + struct.pack(f"<{len(self.labels)}H", *self.labels)

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Wake":
        *frames, count = _WAKE.unpack_from(payload)
        return cls(struct.unpack_from(f"<{count}H", payload, _WAKE.size), *frames)
