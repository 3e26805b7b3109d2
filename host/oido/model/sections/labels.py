"""`LABL` and `NAME`: the texts that a result may have."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from oido.model.container import Record

MAX_LABEL_BYTES = 255
_COUNT, _NAMES_HEAD, _OFFSET = struct.Struct("<H"), struct.Struct("<IH2x"), struct.Struct("<I")
_ANY_LETTERS_SYMBOL = 0  # it ends the sentences that spell no name


def counted(text: str) -> bytes:
    """A text as it is stored: its length, then its UTF-8."""
    return bytes([len(encoded := text.encode())]) + encoded


def text_at(payload: bytes, at: int) -> tuple[str, int]:
    """A `counted` text, and where it ends."""
    end = at + 1 + payload[at]
    return payload[at + 1 : end].decode(errors="replace"), end


@dataclass(frozen=True)
class Labels(Record):
    TAG = b"LABL"

    texts: Sequence[str]

    @staticmethod
    def are_none(payload: bytes) -> bool:
        return payload.startswith(_COUNT.pack(0))

    def to_bytes(self) -> bytes:
        return _COUNT.pack(len(self.texts)) + b"".join(map(counted, self.texts))

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Labels":
        texts, at = [], _COUNT.size
        for _ in range(*_COUNT.unpack_from(payload)):
            text, at = text_at(payload, at)
            texts.append(text)
        return cls(texts)


@dataclass(frozen=True)
class Names(Record):
    TAG = b"NAME"

    by_key: Mapping[str, str]  # a key is the letters that spell the name

    def to_bytes(self) -> bytes:
        keys = sorted(self.by_key, key=str.encode)
        entries = [counted(key) + counted(self.by_key[key]) for key in keys]
        first = _NAMES_HEAD.size + _OFFSET.size * len(entries)
        offsets = list(accumulate(map(len, entries), initial=first))[:-1]
        head = _NAMES_HEAD.pack(len(entries), _ANY_LETTERS_SYMBOL)
        return b"".join([head, *map(_OFFSET.pack, offsets), *entries])

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Names":
        (count, _), by_key = _NAMES_HEAD.unpack_from(payload), {}
        for at in struct.unpack_from(f"<{count}I", payload, _NAMES_HEAD.size):
            key, name_at = text_at(payload, at)
            by_key[key] = text_at(payload, name_at)[0]
        return cls(by_key)
