"""Making a graph small, with the same sentences, marks and weights."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

from oido.grammar.graph import END, START, Edge, Mark

_DIGITS = 6  # weights that agree so far are one weight
_GROWTH = 4  # how much larger a graph may get for being deterministic

_Subset = frozenset[tuple[int, float]]  # nodes, each with the weight that it is still owed


def compacted(edges: Sequence[Edge]) -> list[Edge]:
    """Shares beginnings, unless that would blow the graph up, and then endings."""
    return _minimized(_determinized(edges) or edges)


def trimmed(edges: Sequence[Edge]) -> list[Edge]:
    """Those from which the sentence can still end."""
    arriving = defaultdict(list)
    for edge in edges:
        arriving[edge.target].append(edge.source)
    live, waiting = {END}, [END]
    for node in waiting:  # which grows
        waiting += (fresh := set(arriving[node]) - live)
        live |= fresh
    return [edge for edge in edges if edge.target in live]


def _determinized(edges: Sequence[Edge]) -> list[Edge] | None:
    leaving = defaultdict(list)
    for edge in edges:
        leaving[edge.source].append(edge)
    subsets: list[_Subset] = [frozenset([(START, 0)])]
    numbers = {subsets[0]: START}
    result, work = [], _GROWTH * len(edges) + 1000
    for source, subset in enumerate(subsets):  # which grows
        ahead: dict[tuple[str | None, tuple[Mark, ...]], dict[int, float]] = defaultdict(dict)
        for node, owed in sorted(subset):
            work -= len(leaving[node])
            for _, target, word, marks, weight in leaving[node]:
                targets = ahead[word, marks]
                targets[target] = max(targets.get(target, -math.inf), owed + weight)
        if work < 0:
            return None
        for (word, marks), targets in ahead.items():
            best = max(targets.values())
            after = frozenset((node, round(w - best, _DIGITS)) for node, w in targets.items())
            if word and after not in numbers:
                numbers[after] = len(subsets)
                subsets.append(after)
            result.append(Edge(source, numbers[after] if word else END, word, marks, best))
    return result


def _minimized(edges: Sequence[Edge]) -> list[Edge]:
    """Merges nodes with the same future. Only one whose targets have moved is looked at again."""
    kinds: dict[Hashable, int] = {}
    leaving, arriving = defaultdict(list), defaultdict(set)
    for source, target, word, marks, weight in edges:
        kind = kinds.setdefault((word, marks, round(weight, _DIGITS)), len(kinds))
        leaving[source].append((kind, target))
        arriving[target].add(source)
    group = {END: END, **dict.fromkeys(leaving, 0)}
    sizes, futures = [len(leaving)], [frozenset[tuple[int, int]]()]  # of each group
    unsettled = set(leaving)
    while unsettled:
        splits: dict[int, dict[frozenset[tuple[int, int]], list[int]]] = defaultdict(dict)
        for node in sorted(unsettled):
            future = frozenset((kind, group[target]) for kind, target in leaving[node])
            splits[group[node]].setdefault(future, []).append(node)
        unsettled = set()
        for number, parts in splits.items():
            if sum(map(len, parts.values())) == sizes[number]:
                futures[number] = max(parts, key=lambda future: len(parts[future]))
            parts.pop(futures[number], None)
            for future, nodes in parts.items():
                group.update(dict.fromkeys(nodes, len(sizes)))
                sizes[number] -= len(nodes)
                sizes.append(len(nodes))
                futures.append(future)
                unsettled.update(*(arriving[node] for node in nodes))
    numbers, chosen = {END: END, group[START]: START}, {group[START]: START}
    for node in leaving:
        numbers.setdefault(group[node], len(numbers) - 1)
        chosen.setdefault(group[node], node)
    renamed = (
        edge._replace(source=numbers[group[edge.source]], target=numbers[group[edge.target]])
        for edge in edges
        if chosen[group[edge.source]] == edge.source
    )
    return list(dict.fromkeys(renamed))
