"""`gmm `: the scorer of Gaussian mixtures, for the PC alone."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oido.model.container import Record, padded
from oido.model.sections.quantizer import TAPS

_HEAD = struct.Struct("<HH4Bf")


@dataclass(frozen=True)
class Gmm(Record):
    TAG = b"gmm "

    pdfs: int
    components: int
    shared: bool  # whether all pdfs weigh the same Gaussians
    delay_frames: int
    score_per_nat: float  # of log likelihood
    features: NDArray[np.uint8]  # by dimension, stream after stream
    taps: NDArray[np.int8]  # by dimension and age, as in a quantizer's Stream
    streams: Sequence[NDArray[np.float32]]  # each one's Gaussians, then any shared weights

    def to_bytes(self) -> bytes:
        shape = (
            self.pdfs,
            self.components,
            len(self.streams),
            len(self.features) // len(self.streams),
        )
        head = _HEAD.pack(*shape, self.shared, self.delay_frames, self.score_per_nat)
        numbers = b"".join(stream.astype("<f4").tobytes() for stream in self.streams)
        return head + self.taps.tobytes() + padded(self.features.tobytes()) + numbers

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Gmm":
        pdfs, components, count, dims, shared, delay_frames, scale = _HEAD.unpack_from(payload)
        taps = np.frombuffer(payload, np.int8, count * dims * TAPS, _HEAD.size).reshape(-1, TAPS)
        features = np.frombuffer(payload, np.uint8, count * dims, _HEAD.size + taps.size)
        at = _HEAD.size + taps.size + len(padded(features.tobytes()))
        streams = np.array_split(np.frombuffer(payload, "<f4", offset=at), count)
        return cls(pdfs, components, bool(shared), delay_frames, scale, features, taps, streams)
