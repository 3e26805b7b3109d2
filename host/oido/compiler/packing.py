"""Laying a graph of arcs out as the tables of the `GRAM` section."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from oido.compiler.arcs import ArcGraph, Kind
from oido.errors import GrammarError
from oido.grammar.graph import Assign, Close, Label, Mark, Open
from oido.model.sections import MAX_LABEL_BYTES, Grammar, Search, grammar
from oido.model.sections.grammar import FORBIDDEN, HEAVIEST, MAX_ARCS, NONE, MarkKind, arc_head
from oido.model.sections.labels import counted


def pack_grammar(graph: ArcGraph, labels: Sequence[str], search: Search, per_nat: float) -> Grammar:
    """`per_nat` scales the weights of the chains' moves."""
    first_arcs = list(accumulate(map(len, graph.nodes), initial=0))
    first_states = list(accumulate(map(len, graph.chains), initial=0))
    _check(first_arcs[-1], MAX_ARCS, "arcs")
    _check(first_states[-1], NONE, "states")
    arcs = [
        (
            # A pause leads to the rest of its own node.
            arc_head(first_arcs[target] + (kind == Kind.PAUSE), kind, is_last=left == 1),
            first_states[what] if kind == Kind.UNIT else what & NONE,
            _clamped(weight),
        )
        for node in graph.nodes
        for left, (kind, what, weight, target) in zip(range(len(node), 0, -1), node, strict=True)
    ]
    states = [
        (pdf, *(FORBIDDEN if w is None else _clamped(w * per_nat) for w in weights))
        for chain in graph.chains
        for pdf, *weights in chain
    ]
    _check(len(graph.symbols), NONE, "different words, labels and tags")
    _check(len(labels), NONE, "commands")
    meanings = _Meanings(labels)
    symbols = [meanings.symbol(*symbol) for symbol in graph.symbols]
    slots = [(meanings.offset(name),) for name in meanings.slots]
    return Grammar(
        search,
        np.array(arcs, grammar.ARC),
        np.array(states, grammar.STATE),
        np.array(symbols, grammar.SYMBOL),
        np.array(meanings.marks, grammar.MARK),
        np.array(slots, grammar.SLOT),
        bytes(meanings.text),
    )


def _clamped(weight: float) -> int:
    return round(max(-HEAVIEST, min(weight, HEAVIEST)))


def _check(count: int, limit: int, things: str) -> None:
    if count >= limit:
        raise GrammarError(
            f"The grammar needs {count:,} {things}, and a model holds {limit - 1:,}. Split it."
        )


def check_length(text: str) -> str:
    if len(text.encode()) > MAX_LABEL_BYTES or "\0" in text:
        raise GrammarError(
            f"{text[:40]!r}... is not text of at most {MAX_LABEL_BYTES} bytes. Shorten it."
        )
    return text


class _Meanings:
    """Gathers the texts, marks and slots that symbols refer to, each once."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.text = bytearray()
        self.marks: list[tuple[int, ...]] = []
        self.slots: dict[str, int] = {}
        self._labels = {label: number for number, label in enumerate(labels)}
        self._offsets: dict[str, int] = {}
        self._runs: dict[tuple[Mark, ...], int] = {(): NONE}

    def offset(self, text: str) -> int:
        if text not in self._offsets:
            self._offsets[text] = len(self.text)
            self.text += counted(check_length(text))
        return self._offsets[text]

    def symbol(self, word: str, marks: tuple[Mark, ...]) -> tuple[int, ...]:
        label = next((self._labels[m.text] for m in marks if isinstance(m, Label)), NONE)
        run = tuple(mark for mark in marks if not isinstance(mark, Label))
        if run not in self._runs:
            self._runs[run] = len(self.marks)
            _check(len(self.marks) + len(run), NONE, "tags")
            self.marks += [self._mark(m, at == len(run)) for at, m in enumerate(run, 1)]
        return self.offset(word), label, self._runs[run]

    def _mark(self, mark: Open | Close | Assign, last: bool) -> tuple[int, ...]:
        slot = 0 if isinstance(mark, Open) else self.slots.setdefault(mark.slot, len(self.slots))
        if isinstance(mark, Assign):
            kind = MarkKind.APPEND if mark.append else MarkKind.SET
            return self.offset(mark.value), slot, kind, last
        kind = MarkKind.CLOSE if isinstance(mark, Close) else MarkKind.OPEN
        return self.offset(""), slot, kind, last
