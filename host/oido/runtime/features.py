"""Features for training, computed by the core's own front end and quantizer."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.model import sections
from oido.model.container import Record, Sections
from oido.model.sections import FrontEnd, Stream

Frames = NDArray[np.int8]  # by frame and feature
Codes = NDArray[np.uint8]  # by frame and stream


def pointer(array: NDArray[Any], ctype: str) -> Any:
    """The array's own memory, which must be contiguous, as a C array."""
    return ffi.from_buffer(f"{ctype}[]", array)


def _aligned_model(record: Record) -> NDArray[np.uint32]:
    return np.frombuffer(Sections.of(record).to_bytes(), np.uint32).copy()


_front_model = cache(_aligned_model)


def frames_of(samples: NDArray[np.int16], front: FrontEnd) -> Frames:
    frames = np.empty((len(samples) // front.hop_samples, front.frame_size), np.int8)
    count = lib.train_frames(
        pointer(_front_model(front), "uint8_t"),
        pointer(samples, "int16_t"),
        len(samples),
        pointer(frames, "int8_t"),
    )
    if count > len(frames):
        raise ValueError(f"the core does not support {front}")
    return frames[:count]


def project(
    frames: Frames, features: NDArray[np.uint8], taps: NDArray[np.int8], delay_frames: int
) -> NDArray[np.int8]:
    """The points that the quantizer sees: for each frame, each filter over its feature."""
    points = np.empty((len(frames), len(features)), np.int8)
    lib.train_project(
        pointer(frames, "int8_t"),
        *frames.shape,
        delay_frames,
        pointer(features, "uint8_t"),
        pointer(taps, "uint8_t"),
        len(features),
        pointer(points, "int8_t"),
    )
    return points


class Quantizer:
    """Turns frames into one code for each stream."""

    def __init__(self, streams: Sequence[Stream], delay_frames: int) -> None:
        self.section = sections.Quantizer(streams, delay_frames)
        self.sizes = np.array([len(stream.codebook) for stream in streams], np.int32)
        self._model = _aligned_model(self.section)

    def encode(self, frames: Frames) -> Codes:
        codes = np.zeros((len(frames), len(self.sizes)), np.uint8)
        lib.train_encode(
            pointer(self._model, "uint8_t"),
            pointer(frames, "int8_t"),
            *frames.shape,
            pointer(codes, "uint8_t"),
        )
        return codes
