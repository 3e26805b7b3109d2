"""Audio that arrives through a pipe: a WAV whose length is not yet known, or raw samples.

libsndfile trusts the length in the header and waits for whole blocks, so it is decoded here.
"""

import io
import math
import shutil
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import IO

import numpy as np
import soundfile

from oido.audio.conversion import Frames, Samples, check_rate, convert
from oido.errors import AudioError, OidoError

_READ_BYTES = 1 << 16
_UNKNOWN_LENGTH = 0x7FFF0000  # sox, arecord and ffmpeg write a length from here up; others write 0
_OPEN_LENGTH = b"\xff" * 4
_MAX_CHANNELS = 64
_EXTENSIBLE = 0xFFFE
# By ffmpeg's names, with the bytes of a sample.
ENCODINGS = {
    **dict.fromkeys(("u8", "s8", "mulaw", "alaw"), 1),
    **{f"s{bits}{order}": bits // 8 for bits in (16, 24, 32) for order in ("le", "be")},
    **{f"f{bits}le": bits // 8 for bits in (32, 64)},
}
_BYTE_SUBTYPES = {"u8": "PCM_U8", "s8": "PCM_S8", "mulaw": "ULAW", "alaw": "ALAW"}
_WAV_ENCODINGS = {  # by format tag and bits a sample
    (1, 8): "u8",
    (6, 8): "alaw",
    (7, 8): "mulaw",
    **{(1, bits): f"s{bits}le" for bits in (16, 24, 32)},
    **{(3, bits): f"f{bits}le" for bits in (32, 64)},
}


@dataclass(frozen=True)
class Raw:
    """What a header would say of samples that have none."""

    rate: int
    encoding: str = "s16le"
    channels: int = 1

    def __post_init__(self) -> None:
        if self.encoding not in ENCODINGS or not 1 <= self.channels <= _MAX_CHANNELS:
            raise OidoError(
                f"Raw audio cannot be {self.channels} channels of {self.encoding!r}. Give 1 to "
                f"{_MAX_CHANNELS} channels, of one of: {', '.join(ENCODINGS)}."
            )


def stream_pipe(
    pipe: io.BufferedIOBase, rate: int, *, raw: Raw | None = None, name: str = "standard input"
) -> Iterator[Samples]:
    """Yield samples at `rate` as soon as they arrive. The stream is a WAV, or else `raw`."""
    its_rate, frames = decode_pipe(pipe, raw, name)
    blocks = convert(frames, its_rate, rate, name)
    if (first := next(blocks, None)) is None:
        raise AudioError(f"{name}: holds no audio. Record it again.")
    yield first
    yield from blocks


def decode_pipe(
    pipe: io.BufferedIOBase, raw: Raw | None, name: str
) -> tuple[int, Iterator[Frames]]:
    head, length = pipe.read(12), math.inf
    if not head:
        raise AudioError(f"{name}: is empty. Check the program that feeds it.")
    if head[:4] == b"RIFF" and head[8:] == b"WAVE":
        head, (raw, length) = b"", _read_wav_header(pipe, name)
    elif raw is None:
        raise AudioError(
            f"{name}: has no WAV header. Convert it to WAV or, if it is raw, give its --rate."
        )
    check_rate(raw.rate, name)
    return raw.rate, _decode(pipe, head, raw, length)


def _read_wav_header(pipe: io.BufferedIOBase, name: str) -> tuple[Raw, float]:
    """Read up to the samples. Returns their encoding and their length in bytes."""
    encoding = None
    while len(chunk_header := pipe.read(8)) == 8:
        tag, length = struct.unpack("<4sI", chunk_header)
        if tag == b"data" and encoding:
            return encoding, length if 0 < length < _UNKNOWN_LENGTH else math.inf
        left = length + length % 2
        while left and (body := pipe.read(min(left, _READ_BYTES))):
            left -= len(body)
            if tag == b"fmt " and not encoding and len(body) >= 16:
                encoding = _parse_format(body, name)
    raise AudioError(f"{name}: the WAV header is damaged or cut short. Record it again.")


def _parse_format(chunk: bytes, name: str) -> Raw:
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(chunk[24:26], "little")
    if (tag, bits) not in _WAV_ENCODINGS or not 1 <= channels <= _MAX_CHANNELS:
        raise AudioError(
            f"{name}: WAV format {tag} with {bits} bits and {channels} channels "
            "cannot be streamed. Use 16-bit PCM."
        )
    return Raw(rate, _WAV_ENCODINGS[tag, bits], channels)


def _decode(pipe: io.BufferedIOBase, pending: bytes, raw: Raw, length: float) -> Iterator[Frames]:
    while True:
        if whole := len(pending) - len(pending) % (ENCODINGS[raw.encoding] * raw.channels):
            yield _as_floats(pending[:whole], raw.encoding).reshape(-1, raw.channels)
        arrived = pipe.read1(int(min(length, _READ_BYTES)))
        if not arrived:
            return
        length -= len(arrived)
        pending = pending[whole:] + arrived


def _as_floats(data: bytes, encoding: str) -> Frames:
    """Not by soundfile, which reads memory through callbacks that swallow Ctrl-C."""
    size, bytes_ = ENCODINGS[encoding], np.frombuffer(data, np.uint8)
    if size == 1:
        return np.take(_byte_values(encoding), bytes_)
    if encoding[0] == "f":
        return np.frombuffer(data, f"<f{size}").astype(np.float32)
    words = np.zeros((len(data) // size, 4), np.uint8)
    words[:, -size:] = bytes_.reshape(-1, size)[:, :: -1 if encoding.endswith("be") else 1]
    return np.array(words.view("<i4") / 2**31, np.float32)


@cache
def _byte_values(encoding: str) -> Frames:
    layout = {"format": "RAW", "subtype": _BYTE_SUBTYPES[encoding], "channels": 1}
    values = soundfile.read(io.BytesIO(bytes(range(256))), samplerate=8000, **layout)[0]
    return np.array(values, np.float32)


def copy_with_open_length(file: io.BufferedIOBase, copy: IO[bytes]) -> None:
    """Of a WAV whose header claims no samples, so that it claims all that follow."""
    copy.write(file.read(12)[:4] + _OPEN_LENGTH + b"WAVE")
    while len(chunk := file.read(8)) == 8 and chunk[:4] != b"data":
        length = int.from_bytes(chunk[4:], "little")
        copy.write(chunk + file.read(min(length + length % 2, _UNKNOWN_LENGTH)))
    copy.write(b"data" + _OPEN_LENGTH)
    shutil.copyfileobj(file, copy)
