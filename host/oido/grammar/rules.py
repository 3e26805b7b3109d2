"""A context-free grammar, as JSGF writes one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from oido.grammar.graph import Assign, Close

MAX_NESTING = 50  # of brackets and operators within one rule


@dataclass(frozen=True)
class Reference:
    name: str  # a key of Grammar.rules, once imports are resolved
    place: str  # file:line:column


@dataclass(frozen=True)
class Series:
    items: tuple["Expansion", ...]


@dataclass(frozen=True)
class Alternatives:
    items: tuple[tuple["Expansion", float], ...]  # each with a log weight; the heaviest has zero


@dataclass(frozen=True)
class Repeated:
    """Once or more."""

    item: "Expansion"


@dataclass(frozen=True)
class Tagged:
    item: "Expansion"
    mark: Close | Assign


Expansion = str | Reference | Series | Alternatives | Repeated | Tagged  # a string is one word

NULL = Series(())
VOID = Alternatives(())


def one_of(items: Iterable[Expansion]) -> Alternatives:
    return Alternatives(tuple((item, 0.0) for item in items))


@dataclass(frozen=True)
class Rule:
    expansion: Expansion
    place: str
    public: bool


@dataclass(frozen=True)
class Grammar:
    rules: Mapping[str, Rule]  # the main grammar's by their own names, others by their full ones
    starts: Sequence[str]  # the main grammar's public rules
    language: str | None
