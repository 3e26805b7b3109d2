"""`VQ  `: the codebooks that turn frames into codes."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oido.model.container import Record, padded

TAPS = 8
TAP_ONE = 64
_HEAD = struct.Struct("<BB2x")


@dataclass(frozen=True)
class Stream:
    """One codebook. Each of its dimensions is a filter over one feature's history."""

    features: NDArray[np.uint8]  # by dimension
    taps: NDArray[np.int8]  # by dimension and age, newest first; TAP_ONE is a gain of one
    codebook: NDArray[np.int8]  # by code and dimension

    def to_bytes(self) -> bytes:
        codes, dims = self.codebook.shape
        head = padded(bytes([dims, codes]) + self.features.tobytes())
        return head + self.taps.tobytes() + self.codebook.T.tobytes()


@dataclass(frozen=True)
class Quantizer(Record):
    TAG = b"VQ  "

    streams: Sequence[Stream]
    delay_frames: int

    def to_bytes(self) -> bytes:
        head = _HEAD.pack(len(self.streams), self.delay_frames)
        return head + b"".join(stream.to_bytes() for stream in self.streams)

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Quantizer":
        count, delay_frames = _HEAD.unpack_from(payload)
        streams, at = [], _HEAD.size
        for _ in range(count):
            dims, codes = payload[at : at + 2]
            features = np.frombuffer(payload, np.uint8, dims, at + 2)
            at += len(padded(bytes(2 + dims)))
            numbers = np.frombuffer(payload, np.int8, dims * (TAPS + codes), at)
            taps, rows = np.split(numbers, [dims * TAPS])
            streams.append(Stream(features, taps.reshape(dims, TAPS), rows.reshape(dims, codes).T))
            at += len(numbers)
        return cls(streams, delay_frames)
