"""From rules to a graph of words, where a finite one exists."""

from collections import defaultdict
from itertools import count, pairwise

from oido.errors import GrammarError
from oido.grammar.compaction import compacted, trimmed
from oido.grammar.graph import END, START, Assign, Close, Edge, Label, Mark, Open, WordGraph
from oido.grammar.rules import Alternatives, Expansion, Grammar, Reference, Repeated, Series

MAX_EDGES = 150_000
MAX_RULE_DEPTH = 200
MAX_OPEN_SLOTS = 16
_MAX_MARKS = 64  # between two words

_Marks = tuple[Mark, ...]


def to_graph(grammar: Grammar) -> WordGraph:
    """Each sentence is labelled with its public rule. The sentence of no words is left out."""
    expander = _Expander(grammar)
    edges = [edge for name in grammar.starts for edge in expander.worded_edges(name)]
    if not (edges := trimmed(edges)):
        place = grammar.rules[grammar.starts[0]].place
        raise GrammarError(
            f"{place}: <{grammar.starts[0]}> allows no sentence. Give it some words."
        )
    return WordGraph(compacted(edges), grammar.starts, True, grammar.language)


class _Expander:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._nodes = count(START + 1)
        self._leaving: dict[int, list[Edge]] = defaultdict(list)  # most have no word
        self._entries: dict[tuple[str, int], int] = {}  # of a rule that ends at a given node
        self._work = 0

    def worded_edges(self, name: str) -> list[Edge]:
        """A public rule's edges, each of which takes a word or ends the sentence."""
        self._top = Reference(name, self._grammar.rules[name].place)
        first = next(self._nodes)
        self._expand(first)
        edges = [e._replace(source=START) for e in self._closure(first, (Label(name),)) if e.word]
        seen = {END}
        for edge in edges:  # which grows
            if edge.target not in seen:
                seen.add(edge.target)
                edges += self._closure(edge.target, ())
        return edges

    def _refuse(self, at: Reference, cause: str) -> GrammarError:
        return GrammarError(f"{at.place}: <{at.name}> {cause}")

    def _spend(self) -> None:
        self._work += 1
        if self._work > 3 * MAX_EDGES:
            cause = f"needs more than {MAX_EDGES:,} edges. Use fewer nested or optional parts."
            raise self._refuse(self._top, cause)

    def _link(self, source: int, target: int, *marks: Mark, weight: float = 0) -> None:
        self._leaving[source].append(Edge(source, target, None, marks, weight))

    def _expand(self, first: int) -> None:
        """With a stack of its own: rules may nest more deeply than Python's calls can."""
        tasks: list[tuple[Expansion, int, int, tuple[str, ...], int]]
        self._link(last := next(self._nodes), END)
        tasks = [(self._top, first, last, (), 0)]
        while tasks:
            self._spend()
            item, source, target, within, open_slots = tasks.pop()
            parts: list[tuple[Expansion, int, int]] = []
            if isinstance(item, str):
                self._leaving[source].append(Edge(source, target, item))
            elif isinstance(item, Reference):
                # Rules that end at one node share their graph, and right recursion is a loop.
                if (item.name, target) not in self._entries:
                    self._check_reference(item, within)
                    entry = self._entries[item.name, target] = next(self._nodes)
                    parts = [(self._grammar.rules[item.name].expansion, entry, target)]
                    within = (*within, item.name)
                self._link(source, self._entries[item.name, target])
            elif isinstance(item, Series) and not item.items:
                self._link(source, target)
            elif isinstance(item, Series):
                stops = pairwise([source, *(next(self._nodes) for _ in item.items[1:]), target])
                parts = [(part, *ends) for part, ends in zip(item.items, stops, strict=True)]
            elif isinstance(item, Alternatives):
                for part, weight in item.items:
                    parts.append((part, next(self._nodes) if weight else source, target))
                    if weight:
                        self._link(source, parts[-1][1], weight=weight)
            else:
                entry, exit = next(self._nodes), next(self._nodes)
                parts = [(item.item, entry, exit)]
                opens = [Open()] * (not isinstance(item, Repeated) and isinstance(item.mark, Close))
                self._link(source, entry, *opens)
                self._link(exit, target, *([] if isinstance(item, Repeated) else [item.mark]))
                if isinstance(item, Repeated):
                    self._link(exit, entry)
                if (open_slots := open_slots + len(opens)) > MAX_OPEN_SLOTS:
                    cause = f"has slots within slots. Nest at most {MAX_OPEN_SLOTS}."
                    raise self._refuse(self._top, cause)
            tasks += [(*part, within, open_slots) for part in reversed(parts)]

    def _check_reference(self, reference: Reference, within: tuple[str, ...]) -> None:
        if reference.name in within:
            raise self._refuse(
                reference,
                "leads back to itself before its own end, which no finite graph can hold. "
                "Move the reference to the end of the rule, or use * or +.",
            )
        if len(within) >= MAX_RULE_DEPTH:
            cause = f"lies within {MAX_RULE_DEPTH} other rules. Nest fewer."
            raise self._refuse(reference, cause)

    def _closure(self, node: int, marks: _Marks) -> list[Edge]:
        """The words and ends that are next after `node`, each with the marks on the way."""
        best = {(node, marks): 0.0}
        waiting = [(node, marks)]
        for state in waiting:  # which grows
            for edge in self._leaving[state[0]]:
                self._spend()
                if edge.word is None:
                    after = (edge.target, self._joined(state[1], edge.marks))
                    if best[state] + edge.weight > best.get(after, -float("inf")):
                        best[after] = best[state] + edge.weight
                        waiting.append(after)
        edges = []
        for (at, its_marks), weight in best.items():
            ahead = [Edge(at, END, None)] if at == END else [e for e in self._leaving[at] if e.word]
            edges += [Edge(node, e.target, e.word, its_marks, weight) for e in ahead]
        return edges

    def _joined(self, marks: _Marks, more: _Marks) -> _Marks:
        """Less what has no effect, so that a loop with no words in it adds nothing."""
        for mark in more:
            if isinstance(mark, Close) and Open() in marks:  # a slot of no words
                last = len(marks) - 1 - marks[::-1].index(Open())
                marks = marks[:last] + marks[last + 1 :]
            elif isinstance(mark, Assign) and not mark.append:
                others = (m for m in marks if not isinstance(m, Assign) or m.slot != mark.slot)
                marks = (*others, mark)
            else:
                marks = (*marks, mark)
        if len(marks) > _MAX_MARKS:
            cause = f"has more than {_MAX_MARKS} tags between two words. Put a word in the loop."
            raise self._refuse(self._top, cause)
        return marks
