"""From a graph of words to the arcs that the chip searches (docs/model-format.md)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from oido.grammar.graph import END, START, Edge, Mark, WordGraph
from oido.model.sections.units import Chain


class Kind(IntEnum):
    UNIT = 0
    PAUSE = 1
    WORD = 2
    EMPTY = 3
    END = 4


Symbol = tuple[str, tuple[Mark, ...]]  # a word, or none at a sentence's end, and its marks


class Arc(NamedTuple):
    kind: Kind
    what: int  # the number of a chain or a symbol, or a pause's most frames
    weight: int
    target: int  # a node


@dataclass(frozen=True)
class Weighing:
    """In the scorer's units."""

    per_nat: float  # of a weight in the word graph
    word_penalty: float
    pause_frames: int
    wait_frames: int  # the pause where a sentence may have ended


_Branch = tuple[Sequence[int], Arc]  # the chains of a word that are still to come, then its end


class ArcGraph:
    """Words that start alike share arcs, as do those that end alike and in the same place.

    The first arc of each node, after any pause, leads toward the nearest end of a sentence.
    """

    def __init__(
        self, graph: WordGraph, spoken: Mapping[str, Sequence[Sequence[Chain]]], weighing: Weighing
    ) -> None:
        """`spoken` has each word's ways of being said."""
        self.chains: dict[Chain, int] = {}
        self.symbols: dict[Symbol, int] = {}
        self._weighing = weighing
        self._spoken = {
            word: [[self.chains.setdefault(c, len(self.chains)) for c in way] for way in ways]
            for word, ways in spoken.items()
        }
        leaving, distances = graph.leaving(), _distances_to_end(graph)
        self._numbers = {node: at for at, node in enumerate(dict.fromkeys([START, *leaving]))}
        self.nodes: list[Sequence[Arc]] = [()] * len(self._numbers)
        self._shared: dict[tuple[Arc, ...], int] = {}
        after_words = {edge.target for edge in graph.edges if edge.word}
        for node, edges in leaving.items():
            edges.sort(key=lambda edge: distances[edge.target])
            arcs = self._forks([branch for edge in edges for branch in self._branches(edge)])
            if node in after_words and node != START and any(e.target != END for e in edges):
                may_end = distances[node] == 1 and bool(graph.labels)
                frames = weighing.wait_frames if may_end else weighing.pause_frames
                arcs = [Arc(Kind.PAUSE, frames, 0, self._numbers[node]), *arcs]
            self.nodes[self._numbers[node]] = arcs

    def _branches(self, edge: Edge) -> list[_Branch]:
        weight = edge.weight * self._weighing.per_nat
        if not edge.word and edge.target != END:
            return [((), Arc(Kind.EMPTY, 0, round(weight), self._numbers[edge.target]))]
        symbol = self.symbols.setdefault((edge.word or "", edge.marks), len(self.symbols))
        if not edge.word:
            return [((), Arc(Kind.END, symbol, round(weight), 0))]
        weight -= self._weighing.word_penalty
        arc = Arc(Kind.WORD, symbol, round(weight), self._numbers[edge.target])
        return [(way, arc) for way in self._spoken[edge.word]]

    def _forks(self, branches: Sequence[_Branch], depth: int = 0, paid: int = 0) -> list[Arc]:
        """Each weight is paid as early as it can be, so that the beam sees it."""
        groups: dict[int | Arc, list[_Branch]] = defaultdict(list)
        for chains, end in branches:
            groups[chains[depth] if depth < len(chains) else end].append((chains, end))
        arcs = []
        for key, group in groups.items():
            best = max(end.weight for _, end in group)
            if isinstance(key, Arc):
                arcs.append(key._replace(weight=best - paid))
            else:
                rest = tuple(self._forks(group, depth + 1, best))
                if rest not in self._shared:
                    self._shared[rest] = len(self.nodes)
                    self.nodes.append(rest)
                arcs.append(Arc(Kind.UNIT, key, best - paid, self._shared[rest]))
        return arcs


def _distances_to_end(graph: WordGraph) -> dict[int, int]:
    arriving = defaultdict(list)
    for edge in graph.edges:
        arriving[edge.target].append(edge.source)
    distances, waiting = {END: 0}, [END]
    for node in waiting:  # which grows
        for source in arriving[node]:
            if source not in distances:
                distances[source] = distances[node] + 1
                waiting.append(source)
    return distances
