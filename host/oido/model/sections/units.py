"""`unit`: the units of speech from which any word's chain of states is put together."""

import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from oido.model import subwords
from oido.model.container import Record
from oido.model.sections.graph import MAX_PDFS

WORD_EDGE = "#"  # the context of a word's first and last phone
_MOST_NATS, _MOST_BYTES = 1000, 1 << 24

# A unit's name is its word, case-folded. A letter also has optional silences of its own.
WHOLE_KINDS = ("word", "letter")


def silences_of(unit: str) -> tuple[str, str]:
    """The names of those before it and after it."""
    return f"<{unit}", f"{unit}>"


class UnitState(NamedTuple):
    """Weights are natural logarithms, and None forbids the move."""

    pdf: int
    stay: float | None
    step: float | None  # to the next state of the unit
    leave: float | None  # out of the unit


Chain = tuple[UnitState, ...]  # a path enters at the first state


class Fork(NamedTuple):
    """A question about a neighbouring unit, which decides what a state sounds like."""

    offset: int  # -1 for the unit before, 1 for the one after
    members: frozenset[str]
    inside: "UnitState | Fork"
    outside: "UnitState | Fork"


@dataclass(frozen=True)
class Units(Record):
    """Pdfs below `backgrounds` are silence and noises. Any of them may fill a pause."""

    TAG = b"unit"

    kind: str  # "phone", or one of WHOLE_KINDS or subwords.KINDS
    language: str
    backgrounds: int
    states: Mapping[str, Sequence[UnitState | Fork]]  # by unit

    @property
    def pdf_count(self) -> int:
        def highest(node: UnitState | Fork) -> int:
            return max(map(highest, node[2:])) if isinstance(node, Fork) else node.pdf

        return 1 + max(highest(node) for nodes in self.states.values() for node in nodes)

    def spellings(
        self, word: str, pronounce: Callable[[str], Sequence[tuple[str, ...]]]
    ) -> list[tuple[str, ...]]:
        """A word's ways of being said, in units or in the symbols that they are missing for."""
        if self.kind in WHOLE_KINDS:
            opening, closing = (
                [(), *[(it,)] * (it in self.states)] for it in silences_of(word.casefold())
            )
            return [(*a, word.casefold(), *b) for a in opening for b in closing]
        ways = pronounce(word)
        if self.kind in subwords.KINDS:
            ways = [tuple(u for u, _ in subwords.cut(w, self.kind, self.states)) for w in ways]
        return [*dict.fromkeys(tuple(self.name_of(s) or s for s in way) for way in ways)]

    def name_of(self, symbol: str) -> str | None:
        """The unit for a lexicon's symbol. A stress mark counts only where it has a unit."""
        if symbol in self.states:
            return symbol
        plain = symbol if self.kind in WHOLE_KINDS else symbol.rstrip("012")
        return plain if plain in self.states else None

    def missing(self, symbols: Sequence[str]) -> list[str]:
        return [symbol for symbol in symbols if self.name_of(symbol) is None]

    def chains(self, symbols: Sequence[str]) -> list[Chain]:
        """A chain for each unit of one word, none of them `missing`. Context stops at its ends."""
        names = [WORD_EDGE, *(self.name_of(symbol) or symbol for symbol in symbols), WORD_EDGE]

        def chosen(node: UnitState | Fork, at: int) -> UnitState:
            while isinstance(node, Fork):
                node = node.inside if names[at + node.offset] in node.members else node.outside
            return node

        return [
            tuple(chosen(node, at) for node in self.states[names[at]])
            for at in range(1, len(names) - 1)
        ]

    def to_bytes(self) -> bytes:
        states = {name: [*map(_to_json, nodes)] for name, nodes in self.states.items()}
        fields = vars(self) | {"states": states}
        return zlib.compress(json.dumps(fields, separators=(",", ":")).encode(), 9)

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Units":
        fields = json.loads(zlib.decompressobj().decompress(payload, _MOST_BYTES))
        states = {name: [*map(_from_json, nodes)] for name, nodes in fields["states"].items()}
        backgrounds = int(fields["backgrounds"])
        units = cls(str(fields["kind"]), str(fields["language"]), backgrounds, states)
        if not (0 < backgrounds <= units.pdf_count and all(states.values())):
            raise ValueError("malformed units")
        return units


def _to_json(node: UnitState | Fork) -> Any:
    if isinstance(node, UnitState):
        return [node.pdf, *(None if weight is None else round(weight, 2) for weight in node[1:])]
    branches = {"inside": _to_json(node.inside), "outside": _to_json(node.outside)}
    return {"offset": node.offset, "members": sorted(node.members), **branches}


def _from_json(node: Any) -> UnitState | Fork:
    if isinstance(node, list):
        state = UnitState(int(node[0]), *(None if w is None else float(w) for w in node[1:]))
        if not 0 <= state.pdf < MAX_PDFS or not all(abs(w or 0) <= _MOST_NATS for w in state[1:]):
            raise ValueError("malformed units")
        return state
    if node["offset"] not in (-1, 1):
        raise ValueError("malformed units")
    branches = (_from_json(node["inside"]), _from_json(node["outside"]))
    return Fork(node["offset"], frozenset(node["members"]), *branches)
