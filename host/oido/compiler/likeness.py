"""Finding commands that mean different things and sound alike."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

from oido.grammar.graph import END, START, Edge, Reading, WordGraph
from oido.text import Phones

_DIGITS = re.compile(r"\d+")
_MOST_WAYS = 4  # of saying one sentence


class Likeness(NamedTuple):
    first: str
    second: str
    identical: bool  # if not, they differ in one sound


class Ambiguity(NamedTuple):
    """One sentence with two meanings, each a rule's name and any slots."""

    sentence: str
    first: str
    second: str


def sound_alikes(
    graph: WordGraph, spellings: Mapping[str, Sequence[Phones]]
) -> tuple[list[Likeness], list[Ambiguity]]:
    """Among the shortest sentences through each edge, which in a list are all the commands.

    Sentences are filed under their sounds less each one in turn, so no two are ever compared.
    """
    letters: dict[str, str] = defaultdict(lambda: chr(len(letters)))  # one for each phone
    sounds = {
        word: dict.fromkeys("".join(letters[p.rstrip("012")] for p in way) for way in ways)
        for word, ways in spellings.items()
    }
    filed: dict[tuple[str, int], tuple[str, Reading]] = {}
    found: dict[tuple[str, str], bool] = {}
    ambiguous: dict[tuple[str, str], Ambiguity] = {}  # one for each pair of rules
    sentences = [
        ("".join(way), (" ".join(words), Reading.of(path)))
        for path in shortest_paths(graph)
        for words in [[edge.word for edge in path if edge.word]]
        for way in islice(product(*(sounds[word] for word in words)), _MOST_WAYS)
    ]

    def meet(other: tuple[str, Reading], sentence: tuple[str, Reading], identical: bool) -> None:
        if other[1] != sentence[1] and other[0] == sentence[0]:
            one, two = sorted((other[1], sentence[1]), key=_meaning)
            pair = (str(one.label), str(two.label))
            ambiguous.setdefault(pair, Ambiguity(other[0], _meaning(one), _meaning(two)))
        elif other[1] != sentence[1]:
            first, second = sorted((other[0], sentence[0]))
            # A slot's numbers cannot be reworded, however near thirteen is to thirty.
            in_numbers = sentence[1].slots and _DIGITS.sub("", first) == _DIGITS.sub("", second)
            if identical or not in_numbers:
                found.setdefault((first, second), identical)

    for sound, sentence in sentences:
        meet(filed.setdefault((sound, -1), sentence), sentence, True)
    for sound, sentence in sentences:
        for at in range(len(sound)):
            rest = sound[:at] + sound[at + 1 :]
            meet(filed.get((rest, -1), sentence), sentence, False)
            meet(filed.setdefault((rest, at), sentence), sentence, False)
    return [Likeness(*pair, same) for pair, same in found.items()], [*ambiguous.values()]


def _meaning(reading: Reading) -> str:
    return " ".join([f"<{reading.label}>", *(f"{{{k}={v}}}" for k, v in reading.slots.items())])


def shortest_paths(graph: WordGraph) -> Iterator[tuple[Edge, ...]]:
    """The shortest sentence through each edge."""
    before, after = _routes(graph, START, 0), _routes(graph, END, 1)
    paths = ((*before[e.source], e, *reversed(after[e.target])) for e in graph.edges)
    yield from dict.fromkeys(paths)


def _routes(graph: WordGraph, origin: int, near: int) -> dict[int, tuple[Edge, ...]]:
    """The fewest edges from `origin` to each node. `near` is an edge's end that comes first."""
    at_node = defaultdict(list)
    for edge in graph.edges:
        at_node[edge[:2][near]].append(edge)
    routes: dict[int, tuple[Edge, ...]] = {origin: ()}
    waiting = [origin]
    for node in waiting:  # which grows
        for edge in at_node[node]:
            if (far := edge[:2][1 - near]) not in routes:
                routes[far] = (*routes[node], edge)
                waiting.append(far)
    return routes
