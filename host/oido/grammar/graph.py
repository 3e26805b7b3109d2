"""What may be said, as a weighted graph of words. Grammars, lists and n-grams all become one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Open:
    """The words of a slot begin here. Slots nest as brackets do."""


@dataclass(frozen=True)
class Close:
    """Fills `slot` with the words since the matching Open."""

    slot: str


@dataclass(frozen=True)
class Assign:
    """Fills `slot` with a fixed value."""

    slot: str
    value: str


Symbol = str | Open | Close | Assign | None  # a word as the user wrote it, a mark, or nothing


class Edge(NamedTuple):
    source: int
    target: int
    symbol: Symbol
    weight: float = 0.0  # a natural logarithm, at most zero


class Start(NamedTuple):
    """Where a public rule begins. Its name is the intent; a list or an n-gram has none."""

    intent: str | None
    node: int


@dataclass(frozen=True)
class WordGraph:
    """Every node lies on a path from a start to a final node, and every cycle holds a word."""

    nodes: int
    edges: Sequence[Edge]
    starts: Sequence[Start]
    finals: Mapping[int, float]  # the weight of ending at each node where a sentence may end

    def words(self) -> list[str]:
        return sorted({edge.symbol for edge in self.edges if isinstance(edge.symbol, str)})
