"""The model file's header and tagged sections (docs/model-format.md)."""

import struct
import zlib
from collections.abc import Mapping
from typing import Any

from oido._core import ffi, lib

_HEADER = struct.Struct("<4sIII")
_SECTION = struct.Struct("<4sI")


def padded(payload: bytes) -> bytes:
    return payload + bytes(-len(payload) % 4)


def pack(sections: Mapping[bytes, bytes]) -> bytes:
    body = b"".join(
        _SECTION.pack(tag, len(payload)) + padded(payload) for tag, payload in sections.items()
    )
    size = _HEADER.size + len(body)
    return _HEADER.pack(b"OIDO", lib.OIDO_FORMAT_VERSION, size, zlib.crc32(body)) + body


def fault(data: bytes) -> int:
    """The `oido_err_t` of its header, CRC and sections' lengths."""
    return int(lib.oido_container_check(aligned(data), len(data)))


def aligned(data: bytes) -> Any:
    """A copy in C, at a multiple of 4 bytes."""
    words = ffi.new("uint32_t[]", len(data) // 4 + 1)
    ffi.memmove(words, data, len(data))
    return ffi.from_buffer("uint8_t[]", ffi.buffer(words))


def header(data: bytes) -> tuple[int, int, int]:
    """The format version, the size and the CRC."""
    _, version, size, crc = _HEADER.unpack_from(data)
    return version, size, crc


def unpack(data: bytes) -> dict[bytes, bytes]:
    """The sections of a file that the core has checked. As there, the first of a tag counts."""
    sections: dict[bytes, bytes] = {}
    at, size = _HEADER.size, header(data)[1]
    while at < size:
        tag, length = _SECTION.unpack_from(data, at)
        at += _SECTION.size
        sections.setdefault(tag, data[at : at + length])
        at += length + -length % 4
    return sections


def is_for_chip(tag: bytes) -> bool:
    """A tag in lower case marks what only the PC needs."""
    return not tag[:1].islower()
