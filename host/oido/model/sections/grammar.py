"""`GRAM`: the graph of a grammar, with what its words mean and how it is searched."""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido.model.container import Record
from oido.model.sections.labels import text_at

NONE = 0xFFFF  # in place of a label or a mark; also the limit of most counts
FORBIDDEN, HEAVIEST = -0x8000, 0x7FFF  # weights
MAX_ARCS = 0xFFFFFF

ARC = np.dtype([("head", "<u4"), ("value", "<u2"), ("weight", "<i2")])
STATE = np.dtype([("pdf", "<u2"), ("stay", "<i2"), ("step", "<i2"), ("leave", "<i2")])
SYMBOL = np.dtype([("word", "<u4"), ("label", "<u2"), ("first_mark", "<u2")])
MARK = np.dtype([("value", "<u4"), ("slot", "<u2"), ("kind", "u1"), ("is_last", "u1")])
SLOT = np.dtype([("name", "<u4")])

_HEAD = struct.Struct("<II4H12H5hH")
_KIND_SHIFT, _LAST_ARC = 24, 0x80


class MarkKind(IntEnum):
    OPEN = 0  # a slot's words begin
    CLOSE = 1  # they end, and fill the slot
    SET = 2  # the value fills it
    APPEND = 3  # the value is added to it


def arc_head(target: int, kind: int, is_last: bool) -> int:
    """The `head` of an ARC, which may be the last of its node."""
    return target | (kind | _LAST_ARC * is_last) << _KIND_SHIFT


class Search(NamedTuple):
    """The section's settings, in its own order and units."""

    pdfs: int
    backgrounds: int
    stacked_frames: int
    has_intents: int
    tokens: int
    records: int
    variants: int
    beam: int
    variant_beam: int
    garbage: int
    filler: int
    word_frames: int
    bias: int
    score_weight_q8: int
    worst_word_weight_q8: int
    spoken_weight_q4: int
    stray_weight_q4: int
    most_stray_frames: int


@dataclass(frozen=True)
class Grammar(Record):
    """A `word`, a `value` and a `name` are offsets in `text`."""

    TAG = b"GRAM"

    search: Search
    arcs: NDArray[np.void]  # of ARC
    states: NDArray[np.void]  # of STATE
    symbols: NDArray[np.void]  # of SYMBOL
    marks: NDArray[np.void]  # of MARK
    slots: NDArray[np.void]  # of SLOT
    text: bytes

    @property
    def slot_names(self) -> tuple[str, ...]:
        return tuple(text_at(self.text, int(at))[0] for at in self.slots["name"])

    def to_bytes(self) -> bytes:
        tables = self.arcs, self.states, self.symbols, self.marks, self.slots
        head = _HEAD.pack(len(self.arcs), len(self.text), *map(len, tables[1:]), *self.search)
        return b"".join([head, *(table.tobytes() for table in tables), self.text])

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Grammar":
        arc_count, text_bytes, *fields = _HEAD.unpack_from(payload)
        counts, search = (arc_count, *fields[:4]), Search(*fields[4:])
        tables, at = [], _HEAD.size
        for row, count in zip((ARC, STATE, SYMBOL, MARK, SLOT), counts, strict=True):
            tables.append(np.frombuffer(payload, row, count, at))
            at += count * row.itemsize
        arcs, states, symbols, marks, slots = tables
        return cls(search, arcs, states, symbols, marks, slots, payload[at : at + text_bytes])
