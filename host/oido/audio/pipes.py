"""Audio that arrives through a pipe: a WAV whose length is not yet known, or raw samples.

libsndfile trusts the length in the header and waits for whole blocks, so framing is done here.
"""

import io
import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import soundfile

from oido.audio.conversion import Frames, Samples, check_rate, convert
from oido.errors import AudioError

_READ_BYTES = 1 << 16
_UNKNOWN_LENGTH = 0x7FFF0000  # sox, arecord and ffmpeg write a length from here up; others write 0
_MAX_CHANNELS = 64
_EXTENSIBLE = 0xFFFE
_SUBTYPES = {  # by format tag and bits a sample
    (1, 8): "PCM_U8",
    (1, 16): "PCM_16",
    (1, 24): "PCM_24",
    (1, 32): "PCM_32",
    (3, 32): "FLOAT",
    (3, 64): "DOUBLE",
    (6, 8): "ALAW",
    (7, 8): "ULAW",
}


@dataclass(frozen=True)
class _Encoding:
    rate: int
    channels: int = 1
    subtype: str = "PCM_16"
    frame_bytes: int = 2


def stream_pipe(
    pipe: io.BufferedIOBase, rate: int, *, raw_rate: int | None = None, name: str = "standard input"
) -> Iterator[Samples]:
    """Yield samples at `rate` as soon as they arrive.

    The stream is a WAV, or else mono 16-bit little-endian samples at `raw_rate`.
    """
    head = pipe.read(12)
    if not head:
        raise AudioError(f"{name}: is empty. Check the program that feeds it.")
    if head[:4] == b"RIFF" and head[8:] == b"WAVE":
        encoding, length = _read_wav_header(pipe, name)
        head = b""
    elif raw_rate is not None:
        encoding, length = _Encoding(raw_rate), math.inf
    else:
        raise AudioError(
            f"{name}: has no WAV header. Convert it to WAV, or give `oido listen` "
            "the --rate of raw mono 16-bit little-endian samples."
        )
    check_rate(encoding.rate, name)
    blocks = convert(_decode(pipe, head, encoding, length), encoding.rate, rate, name)
    if (first := next(blocks, None)) is None:
        raise AudioError(f"{name}: holds no audio. Record it again.")
    yield first
    yield from blocks


def _read_wav_header(pipe: io.BufferedIOBase, name: str) -> tuple[_Encoding, float]:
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


def _parse_format(chunk: bytes, name: str) -> _Encoding:
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(chunk[24:26], "little")
    if (tag, bits) not in _SUBTYPES or not 1 <= channels <= _MAX_CHANNELS:
        raise AudioError(
            f"{name}: WAV format {tag} with {bits} bits and {channels} channels "
            "cannot be streamed. Use 16-bit PCM."
        )
    return _Encoding(rate, channels, _SUBTYPES[tag, bits], channels * bits // 8)


def _decode(
    pipe: io.BufferedIOBase, pending: bytes, encoding: _Encoding, length: float
) -> Iterator[Frames]:
    while True:
        if whole := len(pending) - len(pending) % encoding.frame_bytes:
            yield soundfile.read(
                io.BytesIO(pending[:whole]),
                dtype="float32",
                always_2d=True,
                format="RAW",
                endian="LITTLE",
                subtype=encoding.subtype,
                channels=encoding.channels,
                samplerate=encoding.rate,
            )[0]
        arrived = pipe.read1(int(min(length, _READ_BYTES)))
        if not arrived:
            return
        length -= len(arrived)
        pending = pending[whole:] + arrived
