"""What may be said, as a weighted graph of words. Grammars, lists and n-grams all become one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

START = 0
END = -1  # the target of an edge that ends the sentence


@dataclass(frozen=True)
class Label:
    """Names the sentence: by its public rule, or by its line in a list."""

    text: str


@dataclass(frozen=True)
class Open:
    """The words of a slot begin here. Slots nest as brackets do."""


@dataclass(frozen=True)
class Close:
    """Fills `slot` with the words since the matching Open, if there are any."""

    slot: str


@dataclass(frozen=True)
class Assign:
    """Fills `slot` with a fixed value, or adds that to its end."""

    slot: str
    value: str
    append: bool = False


Mark = Label | Open | Close | Assign


class Edge(NamedTuple):
    """One with no word either ends the sentence, or backs off and has no marks."""

    source: int
    target: int
    word: str | None  # as the user wrote it
    marks: tuple[Mark, ...] = ()  # they come before the word
    weight: float = 0.0  # a natural logarithm


class Reading(NamedTuple):
    """What a sentence means."""

    label: str | None
    slots: dict[str, str]

    @classmethod
    def of(cls, path: Iterable[Edge]) -> "Reading":
        label, slots = None, dict[str, str]()
        words: list[str] = []
        opened = []
        for edge in path:
            for mark in edge.marks:
                if isinstance(mark, Label):
                    label = mark.text
                elif isinstance(mark, Open):
                    opened.append(len(words))
                elif isinstance(mark, Assign):
                    slots[mark.slot] = slots.get(mark.slot, "") * mark.append + mark.value
                elif said := words[opened.pop() :]:
                    slots[mark.slot] = " ".join(said)
            words += [edge.word] if edge.word else []
        return cls(label, {slot: value for slot, value in slots.items() if value})


@dataclass(frozen=True)
class WordGraph:
    """Every edge lies on a path from START to END, and every cycle holds a word."""

    edges: Sequence[Edge]
    labels: Sequence[str] = ()  # in the order that the user wrote them
    has_intents: bool = False  # whether the labels are rules, and not whole commands
    language: str | None = None  # if its source names one

    def words(self) -> dict[str, Iterable[str]]:
        """Each word, with those that may come straight after it, worked out only if read."""
        leaving, targets = self.leaving(), defaultdict(set)
        for edge in self.edges:
            if edge.word:
                targets[edge.word].add(edge.target)
        return {
            word: (edge.word for node in nodes for edge in leaving[node] if edge.word)
            for word, nodes in sorted(targets.items())
        }

    def leaving(self) -> dict[int, list[Edge]]:
        by_source = defaultdict(list)
        for edge in self.edges:
            by_source[edge.source].append(edge)
        return by_source

    def paths(self, most_words: int) -> Iterator[list[Edge]]:
        """Every sentence of at most so many words, once for each way of reading it."""
        leaving = self.leaving()
        waiting = [([edge], bool(edge.word) + 0) for edge in leaving[START]]
        while waiting:
            path, words = waiting.pop()
            if words <= most_words and path[-1].target == END:
                yield path
            elif words <= most_words:
                waiting += [([*path, e], words + bool(e.word)) for e in leaving[path[-1].target]]

    def read(self, words: Sequence[str]) -> Reading | None:
        """The weightiest reading of these words, in any case. None if they are no sentence."""
        leaving = self.leaving()
        best: dict[int, tuple[float, list[Edge]]] = {START: (0, [])}
        for wanted in [*(word.casefold() for word in words), None]:
            waiting, best = list(best.items()), {}
            for node, (weight, path) in waiting:
                for edge in leaving[node]:
                    step = (weight + edge.weight, [*path, edge])
                    if edge.word is None and edge.target != END:
                        waiting.append((edge.target, step))
                    elif (edge.word and edge.word.casefold()) == wanted:
                        best[edge.target] = max(best.get(edge.target, step), step, key=_weight)
        return Reading.of(best[END][1]) if best else None


def _weight(step: tuple[float, list[Edge]]) -> float:
    return step[0]
