"""`WORD`: enrolled words. Only the core writes them, so Python just carries and lists them."""

import struct
from dataclasses import dataclass

from oido.model.container import Record
from oido.model.sections.labels import text_at

_HEAD = struct.Struct("<20xH2x")
_TEMPLATE_BYTES = 20 * 13 + 2  # a word's frames, and the mean distance between its takes


@dataclass(frozen=True)
class EnrolledWords(Record):
    TAG = b"WORD"

    payload: bytes

    @property
    def names(self) -> tuple[str, ...]:
        """Of words that the core has checked."""
        names, at = [], _HEAD.size
        for _ in range(*_HEAD.unpack_from(self.payload)):
            name, end = text_at(self.payload, at + _TEMPLATE_BYTES)
            names.append(name)
            at = end + -end % 4
        return tuple(names)

    def to_bytes(self) -> bytes:
        return self.payload

    @classmethod
    def from_bytes(cls, payload: bytes) -> "EnrolledWords":
        return cls(payload)
