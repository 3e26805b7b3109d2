"""The protocol's numbers and layouts, as in boards/app/protocol.h."""

import struct
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.runtime.result import Choice

VERSION = 1
FROM_BOARD = 0x80
RESULT = 0xC0
DETAIL = 0xC1
SAMPLES = 0xC2
ERROR = 0xFF
MAX_NBEST = 255
ALL_LABELS = 0xFFFF
RECORDING_RATE, WIDE_RECORDING_RATE = 8000, 16000
REPORT_REJECTED, REPORT_WAKE = 1, 2  # the flags of START


class Request(IntEnum):
    HELLO = 1
    BYE = 2
    LABEL = 3
    START = 4
    AUDIO = 5
    FINISH = 6
    POLL = 7
    STATUS = 8
    COUNTER = 9
    ENABLE = 10
    PIN = 11
    STORE = 12
    BACKUP = 13
    ENROLL = 14
    SAVE = 15
    RENAME = 16
    DELETE = 17
    RESTORE = 18


class Error(IntEnum):
    """The errors that a client acts on. The board sends the name of any other."""

    BAD_FRAME = 1
    NO_SESSION = 2
    BAD_SEQUENCE = 3


class Mode(IntEnum):
    LISTEN = 0
    UTTERANCE = 1


class Source(IntEnum):
    SERIAL = 0
    MICROPHONE = 1
    RECORDING = 2
    WIDE_RECORDING = 3

    @property
    def is_recording(self) -> bool:
        return self >= Source.RECORDING


# Each request's fields, then its reply's, for `struct`; a final `s` is bytes after their length.
_LAYOUTS = {
    Request.HELLO: ("IB", "IBBBBHBIHHs"),
    Request.BYE: ("", ""),
    Request.LABEL: ("HB", "Bs"),
    Request.START: ("BBBBB", ""),
    Request.AUDIO: ("H", "HH"),
    Request.FINISH: ("", "H"),
    Request.POLL: ("H", "HIb"),
    Request.STATUS: ("", "IIIB"),
    Request.COUNTER: ("B", "Is"),
    Request.ENABLE: ("HB", ""),
    Request.PIN: ("BB", "b"),
    Request.STORE: ("", "BHHIIB"),
    Request.BACKUP: ("I", "s"),
    Request.ENROLL: ("B", "B"),
    Request.SAVE: ("B", "BHH?"),
    Request.RENAME: ("HB", "B"),
    Request.DELETE: ("H", "B"),
    Request.RESTORE: ("IB", "B"),
}
_EVENT_LAYOUTS = {RESULT: "HBHhHIIB", DETAIL: "HBHs", ERROR: "Bs"}


def pack(request: Request, sequence: int, *fields: int) -> bytes:
    return struct.pack("<BB" + _LAYOUTS[request][0], request, sequence, *fields)


def unpack(message: bytes) -> tuple[Any, ...]:
    """The known fields of a board's message. Raises struct.error if some are missing."""
    layout = _EVENT_LAYOUTS.get(message[0]) or _LAYOUTS[Request(message[0] - FROM_BOARD)][1]
    if layout.endswith("s"):
        (length,) = struct.unpack_from("B", message, struct.calcsize("<BB" + layout[:-1]))
        layout = f"{layout[:-1]}x{length}s"
    return struct.unpack_from("<xx" + layout, message)


def printable(name: bytes) -> str:
    """A board's or an error's name, safe to show on a terminal."""
    return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in name)


@dataclass(frozen=True)
class Hello:
    """What a board says of itself."""

    board: str
    library_version: tuple[int, int]
    has_microphone: bool
    max_request_bytes: int
    model_error: int  # oido_err_t
    model_crc: int
    sample_rate: int
    label_count: int
    has_grammar: bool
    has_store: bool
    recording_rate: int = RECORDING_RATE  # the highest

    @classmethod
    def parse(cls, message: bytes) -> "Hello":
        _, _, major, minor, flags, limit, error, crc, rate, labels, name = unpack(message)
        model = (error, crc, rate, labels, bool(flags & 2), bool(flags & 4))
        recording_rate = WIDE_RECORDING_RATE if flags & 8 else RECORDING_RATE
        return cls(printable(name), (major, minor), bool(flags & 1), limit, *model, recording_rate)

    @property
    def max_audio_samples(self) -> int:
        return (self.max_request_bytes - len(pack(Request.AUDIO, 0, 0))) // 2


@dataclass(frozen=True)
class Detail:
    """A piece of what a sentence has beyond its RESULT, which follows it."""

    number: int
    rank: int
    offset: int
    piece: bytes


@dataclass(frozen=True)
class RankedChoice:
    """One RESULT message, in the units of `oido_result_t`."""

    number: int  # of the result, from 1 at START
    rank: int
    label: int
    score: int
    confidence: int
    start_ms: int
    end_ms: int
    flags: int
    detail_bytes: int = 0
    details: bytes = b""

    def to_choice(self, label: str) -> Choice:
        choice = Choice.from_core(label, self.score, self.confidence, self.start_ms, self.end_ms)
        if not self.details:
            return choice
        text_at = 1 + 4 * self.details[0]
        times = struct.iter_unpack("<HH", self.details.ljust(text_at)[1:text_at])
        text, *slots = self.details[text_at:].decode(errors="replace").split("\0")
        values = dict(zip(slots[::2], slots[1::2], strict=False))
        return choice.as_sentence(text, times, values, bool(self.flags & 4))

    @property
    def accepted(self) -> bool:
        return bool(self.flags & 1)

    @property
    def woke(self) -> bool:
        return bool(self.flags & 16)

    @property
    def is_last(self) -> bool:
        return bool(self.flags & 2)


def result_part(message: bytes) -> RankedChoice | Detail:
    if message[0] == DETAIL:
        return Detail(*unpack(message))
    choice = RankedChoice(*unpack(message))
    rest = message[struct.calcsize("<BB" + _EVENT_LAYOUTS[RESULT]) :] if choice.flags & 8 else b""
    return replace(choice, detail_bytes=int.from_bytes(rest[:2], "little"))


def decode_samples(message: bytes, source: Source = Source.RECORDING) -> NDArray[np.int16]:
    if source == Source.WIDE_RECORDING:
        return np.frombuffer(message, "<i2", len(message) // 2 - 2, offset=4).astype(np.int16)
    codes = np.frombuffer(message, np.int8, offset=4).astype(np.int32)
    level = int.from_bytes(message[2:4], "little", signed=True)
    return (level + np.cumsum(2 * codes * np.abs(codes))).astype(np.int16)
