"""The model file's header, and its tagged sections."""

import struct
import zlib
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, TypeVar

from typing_extensions import Self

from oido._core import ffi, lib

_MAGIC = b"OIDO"
_HEADER = struct.Struct("<4sIII")
_SECTION = struct.Struct("<4sI")


class Record:
    """What one section holds, as typed fields."""

    TAG: ClassVar[bytes]

    @property
    def tag(self) -> bytes:
        return self.TAG

    @classmethod
    def tags(cls) -> tuple[bytes, ...]:
        """All that such a record may be stored under."""
        return (cls.TAG,)

    def to_bytes(self) -> bytes:
        raise NotImplementedError

    @classmethod
    def from_bytes(cls, payload: bytes) -> Self:
        raise NotImplementedError

    @classmethod
    def of(cls, sections: Mapping[bytes, bytes]) -> Self:
        return cls.from_bytes(sections[cls.TAG])


AnyRecord = TypeVar("AnyRecord", bound=Record)


class Header(NamedTuple):
    version: int
    size: int
    crc: int

    @classmethod
    def of(cls, data: bytes) -> "Header":
        return cls(*_HEADER.unpack_from(data)[1:])


class Sections(dict[bytes, bytes]):
    """Payloads by tag, in the file's order. Those that are not replaced keep their bytes."""

    @classmethod
    def of(cls, *records: Record) -> "Sections":
        return cls({record.tag: record.to_bytes() for record in records})

    @classmethod
    def from_bytes(cls, data: bytes) -> "Sections":
        """Of a file with no `fault`. As in the core, the first of a tag counts."""
        sections, at, size = cls(), _HEADER.size, Header.of(data).size
        while at < size:
            tag, length = _SECTION.unpack_from(data, at)
            at += _SECTION.size
            sections.setdefault(tag, data[at : at + length])
            at += length + -length % 4
        return sections

    def to_bytes(self) -> bytes:
        body = b"".join(_SECTION.pack(tag, len(it)) + padded(it) for tag, it in self.items())
        size = _HEADER.size + len(body)
        return _HEADER.pack(_MAGIC, lib.OIDO_FORMAT_VERSION, size, zlib.crc32(body)) + body

    def has(self, kind: type[Record]) -> bool:
        return any(tag in self for tag in kind.tags())

    def read(self, kind: type[AnyRecord]) -> AnyRecord:
        return kind.of(self)

    def plus(self, *more: Record | Mapping[bytes, bytes]) -> "Sections":
        """A copy with these too. One that is already here is replaced, and keeps its place."""
        joined = Sections(self)
        for it in more:
            joined.update(Sections.of(it) if isinstance(it, Record) else it)
        return joined

    def only(self, *kinds: type[Record]) -> "Sections":
        tags = {tag for kind in kinds for tag in kind.tags()}
        return Sections({tag: it for tag, it in self.items() if tag in tags})

    def without(self, *kinds: type[Record]) -> "Sections":
        dropped = self.only(*kinds)
        return Sections({tag: it for tag, it in self.items() if tag not in dropped})

    def for_chip(self) -> "Sections":
        """A tag in lower case marks what only the PC needs."""
        return Sections({tag: it for tag, it in self.items() if not tag[:1].islower()})


def padded(payload: bytes) -> bytes:
    return payload + bytes(-len(payload) % 4)


def fault(data: bytes) -> int:
    """The `oido_err_t` of its header, CRC and sections' lengths."""
    return int(lib.oido_container_check(aligned(data), len(data)))


def aligned(data: bytes) -> Any:
    """A copy in C, at a multiple of 4 bytes."""
    words = ffi.new("uint32_t[]", len(data) // 4 + 1)
    ffi.memmove(words, data, len(data))
    return ffi.from_buffer("uint8_t[]", ffi.buffer(words))
