"""The bytes of the `GRAM` section (docs/model-format.md)."""

import struct
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from oido.compiler.arcs import ArcGraph, Kind
from oido.errors import GrammarError
from oido.grammar.graph import Assign, Close, Label, Mark, Open
from oido.sections import MAX_LABEL_BYTES

_NONE, _FORBIDDEN, _HEAVIEST = 0xFFFF, -0x8000, 0x7FFF
_MAX_ARCS = 0xFFFFFF
_LAST_ARC = 0x80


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


def pack_grammar(graph: ArcGraph, labels: Sequence[str], search: Search, per_nat: float) -> bytes:
    """`per_nat` scales the weights of the chains' moves."""
    first_arcs = list(accumulate(map(len, graph.nodes), initial=0))
    first_states = list(accumulate(map(len, graph.chains), initial=0))
    _check(first_arcs[-1], _MAX_ARCS, "arcs")
    _check(first_states[-1], _NONE, "states")
    arcs = [
        struct.pack(
            "<IHh",
            # A pause leads to the rest of its own node.
            first_arcs[target] + (kind == Kind.PAUSE) | (kind | _LAST_ARC * (left == 1)) << 24,
            first_states[what] if kind == Kind.UNIT else what & _NONE,
            _clamped(weight),
        )
        for node in graph.nodes
        for left, (kind, what, weight, target) in zip(range(len(node), 0, -1), node, strict=True)
    ]
    states = [
        struct.pack("<H3h", pdf, *(_FORBIDDEN if w is None else _clamped(w * per_nat) for w in ws))
        for chain in graph.chains
        for pdf, *ws in chain
    ]
    _check(len(graph.symbols), _NONE, "different words, labels and tags")
    _check(len(labels), _NONE, "commands")
    meanings = _Meanings(labels)
    symbols = [meanings.symbol(*symbol) for symbol in graph.symbols]
    slots = [struct.pack("<I", meanings.offset(name)) for name in meanings.slots]
    counts = len(arcs), len(meanings.text), *map(len, (states, symbols, meanings.marks, slots))
    head = struct.pack("<II4H12H5hH", *counts, *search)
    return b"".join([head, *arcs, *states, *symbols, *meanings.marks, *slots, meanings.text])


def _clamped(weight: float) -> int:
    return round(max(-_HEAVIEST, min(weight, _HEAVIEST)))


def _check(count: int, limit: int, things: str) -> None:
    if count >= limit:
        raise GrammarError(
            f"The grammar needs {count:,} {things}, and a model holds {limit - 1:,}. Split it."
        )


def check_length(text: str) -> bytes:
    if len(encoded := text.encode()) > MAX_LABEL_BYTES or "\0" in text:
        raise GrammarError(
            f"{text[:40]!r}... is not text of at most {MAX_LABEL_BYTES} bytes. Shorten it."
        )
    return encoded


class _Meanings:
    """Gathers the texts, marks and slots that symbols refer to, each once."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.text = bytearray()
        self.marks: list[bytes] = []
        self.slots: dict[str, int] = {}
        self._labels = {label: number for number, label in enumerate(labels)}
        self._offsets: dict[str, int] = {}
        self._runs: dict[tuple[Mark, ...], int] = {(): _NONE}

    def offset(self, text: str) -> int:
        if text not in self._offsets:
            self._offsets[text], encoded = len(self.text), check_length(text)
            self.text += bytes([len(encoded)]) + encoded
        return self._offsets[text]

    def symbol(self, word: str, marks: tuple[Mark, ...]) -> bytes:
        label = next((self._labels[m.text] for m in marks if isinstance(m, Label)), _NONE)
        run = tuple(mark for mark in marks if not isinstance(mark, Label))
        if run not in self._runs:
            self._runs[run] = len(self.marks)
            _check(len(self.marks) + len(run), _NONE, "tags")
            self.marks += [self._mark(m, at == len(run)) for at, m in enumerate(run, 1)]
        return struct.pack("<IHH", self.offset(word), label, self._runs[run])

    def _mark(self, mark: Open | Close | Assign, last: bool) -> bytes:
        slot = 0 if isinstance(mark, Open) else self.slots.setdefault(mark.slot, len(self.slots))
        if isinstance(mark, Assign):
            return struct.pack("<IHBB", self.offset(mark.value), slot, 2 + mark.append, last)
        return struct.pack("<IHBB", self.offset(""), slot, isinstance(mark, Close), last)
