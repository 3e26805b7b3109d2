"""`TABL`: the scorer of a discrete HMM."""

import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oido.model.container import Record

PDF_GROUP = 8  # pdfs come in multiples of this
TABLE_LEVELS = 16
_HEAD = struct.Struct("<H2x")


@dataclass(frozen=True)
class Tables(Record):
    TAG = b"TABL"

    entries: NDArray[np.uint8]  # by code and pdf, below TABLE_LEVELS
    biases: NDArray[np.int16]  # by pdf

    def to_bytes(self) -> bytes:
        halves = self.entries.reshape(len(self.entries), -1, 2, PDF_GROUP // 2)
        packed = halves[:, :, 0] | halves[:, :, 1] << 4
        return _HEAD.pack(len(self.biases)) + self.biases.astype("<i2").tobytes() + packed.tobytes()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Tables":
        (pdfs,) = _HEAD.unpack_from(payload)
        biases = np.frombuffer(payload, "<i2", pdfs, _HEAD.size)
        packed = np.frombuffer(payload, np.uint8, offset=_HEAD.size + biases.nbytes)
        packed = packed.reshape(-1, PDF_GROUP // 2)
        entries = np.concatenate([packed & 15, packed >> 4], 1).reshape(-1, pdfs)
        return cls(np.array(entries, np.uint8), biases)
