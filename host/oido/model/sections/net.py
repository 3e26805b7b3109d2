"""`NET `: the scorer that is a causal network, in 8 bits."""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oido.model.container import Record
from oido.model.sections.quantizer import TAPS

_HEAD = struct.Struct("<HBBB3x")
_ROW = np.dtype([("bias_q4", "<i2"), ("shift", "<u2")])


@dataclass(frozen=True)
class Dense:
    """Each output is ((weights . inputs >> shift) + bias_q4) >> 4."""

    weights: NDArray[np.int8]  # by output and input; the inputs are padded to a multiple of 8
    shifts: NDArray[np.uint8]
    biases_q4: NDArray[np.int16]

    def to_bytes(self) -> bytes:
        rows = np.empty(len(self.weights), _ROW)
        rows["bias_q4"], rows["shift"] = self.biases_q4, self.shifts
        return rows.tobytes() + self.weights.tobytes()


@dataclass(frozen=True)
class Net(Record):
    TAG = b"NET "

    first: Dense
    blocks: Sequence[tuple[NDArray[np.int8], Dense]]  # taps by channel and age, and their mixer
    last: Dense
    delay_frames: int

    @property
    def width(self) -> int:
        return len(self.first.weights)

    @property
    def pdfs(self) -> int:
        return len(self.last.weights)

    def to_bytes(self) -> bytes:
        head = _HEAD.pack(self.pdfs, self.width, len(self.blocks), self.delay_frames)
        middle = b"".join(taps.tobytes() + mixer.to_bytes() for taps, mixer in self.blocks)
        return head + self.first.to_bytes() + middle + self.last.to_bytes()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Net":
        pdfs, width, block_count, delay_frames = _HEAD.unpack_from(payload)
        reader = io.BytesIO(payload[_HEAD.size :])

        def matrix(rows: int, columns: int) -> NDArray[np.int8]:
            return np.frombuffer(reader.read(rows * columns), np.int8).reshape(rows, columns)

        def dense(outputs: int, inputs: int) -> Dense:
            rows = np.frombuffer(reader.read(outputs * _ROW.itemsize), _ROW)
            return Dense(matrix(outputs, inputs), rows["shift"].astype(np.uint8), rows["bias_q4"])

        # The number of inputs is not stored: the first layer takes what the others leave.
        row_bytes = _ROW.itemsize + width
        later_bytes = block_count * width * (TAPS + row_bytes) + pdfs * row_bytes
        first = dense(width, (len(payload) - _HEAD.size - later_bytes) // width - _ROW.itemsize)
        blocks = [(matrix(width, TAPS), dense(width, width)) for _ in range(block_count)]
        return cls(first, blocks, dense(pdfs, width), delay_frames)
