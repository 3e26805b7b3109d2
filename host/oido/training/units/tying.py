"""Phones in context: a decision tree for each state, grown only where a split pays."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy

from oido.model.sections import FrontEnd
from oido.model.sections.units import WORD_EDGE, Fork, Units, UnitState
from oido.runtime.features import frames_of
from oido.training.scorers.gaussians import Projection, powers
from oido.training.units.alignment import Aligned

_LEAST_FRAMES = 60  # in a leaf
_LEAST_GAIN_NATS = 250
_MOST_SECONDS = 2 * 3600  # of speech to gather statistics from

_Sums = NDArray[np.float64]  # the count of frames, then their sums, then their sums of squares
_Contexts = dict[tuple[str, str], _Sums]  # by the units before and after
_Question = tuple[int, frozenset[str]]


@dataclass
class _Node:
    contexts: _Contexts
    question: _Question | None = None
    children: list["_Node"] = field(default_factory=list)


def tie(aligned: Sequence[Aligned], units: Units, front: FrontEnd, most_pdfs: int) -> Units:
    """The same units, with a pdf for each class of neighbours that makes a state sound apart."""
    sums = _statistics(aligned, units, front)
    roots = {
        name: [_Node(sums[name, at]) for at in range(len(its))]
        for name, its in units.states.items()
    }
    questions = [(offset, members) for members in _classes(roots) for offset in (-1, 1)]
    waiting: list[tuple[float, int, _Node, _Question]] = []
    order = count()

    def consider(node: _Node) -> None:
        if len(node.contexts) > 1:
            gain, question = _best_split(node.contexts, questions)
            if gain > _LEAST_GAIN_NATS:
                heapq.heappush(waiting, (-gain, next(order), node, question))

    leaves = [node for nodes in roots.values() for node in nodes]
    for node in leaves:
        consider(node)
    for _ in range(most_pdfs - units.backgrounds - len(leaves)):
        if not waiting:
            break
        _, _, node, node.question = heapq.heappop(waiting)
        node.children = [_Node({}), _Node({})]
        for context, its_sums in node.contexts.items():
            node.children[not _holds(node.question, context)].contexts[context] = its_sums
        for child in node.children:
            consider(child)

    pdfs = count(units.backgrounds)

    def built(node: _Node, state: UnitState | Fork) -> UnitState | Fork:
        assert isinstance(state, UnitState)
        if node.question is None:
            return state._replace(pdf=next(pdfs))
        return Fork(*node.question, *(built(child, state) for child in node.children))

    states = {name: [*map(built, roots[name], its)] for name, its in units.states.items()}
    return replace(units, states=states)


def _statistics(
    aligned: Sequence[Aligned], units: Units, front: FrontEnd
) -> dict[tuple[str, int], _Contexts]:
    """By unit and state, which share the unit's frames evenly."""
    seconds = sum(len(each.utterance.samples) for each in aligned) / front.sample_rate
    chosen = aligned[:: 1 + int(seconds // _MOST_SECONDS)]
    frames = [frames_of(each.utterance.samples, front) for each in chosen]
    projection = Projection(np.concatenate(frames))
    sums: dict[tuple[str, int], _Contexts] = defaultdict(dict)
    for each, its_frames in zip(chosen, frames, strict=True):
        totals = np.pad(powers(projection(its_frames)).cumsum(0, float), ((1, 0), (0, 0)))
        for word in each.words:
            names = [WORD_EDGE, *word.units, WORD_EDGE]
            edges = np.array(word.edges) - (front.window_samples - front.hop_samples) // 2
            for at, name in enumerate(word.units):
                cuts = np.linspace(edges[at], edges[at + 1], len(units.states[name]) + 1)
                rows = np.rint(cuts / front.hop_samples).astype(int).clip(0, len(its_frames))
                for state, part in enumerate(np.diff(totals[rows], axis=0)):
                    contexts, context = sums[name, state], (names[at], names[at + 2])
                    contexts[context] = contexts.get(context, 0) + part
    return sums


def _classes(roots: dict[str, list[_Node]]) -> list[frozenset[str]]:
    """Sets of units that sound alike, by clustering: no phonetics of the language is needed."""
    sums = {name: sum(nodes[len(nodes) // 2].contexts.values()) for name, nodes in roots.items()}
    heard = {name: its for name, its in sums.items() if isinstance(its, np.ndarray) and its[0] > 0}
    classes = [frozenset([name]) for name in heard]
    if len(heard) > 2:
        means = [its[1 : 1 + len(its) // 2] / its[0] for its in heard.values()]
        for left, right in hierarchy.linkage(means, "ward")[:-1, :2].astype(int):
            classes.append(classes[left] | classes[right])
    return [frozenset([WORD_EDGE]), *classes]


def _holds(question: _Question, context: tuple[str, str]) -> bool:
    return context[question[0] > 0] in question[1]


def _log_likelihood(sums: _Sums) -> NDArray[np.float64]:
    """Of each row's frames under their own Gaussian, less a constant for each frame."""
    frames = np.maximum(sums[..., :1], 1e-3)
    means, squares = np.split(sums[..., 1:] / frames, 2, -1)
    return np.array(-0.5 * (frames * np.log(np.maximum(squares - means**2, 4))).sum(-1))


def _best_split(contexts: _Contexts, questions: Sequence[_Question]) -> tuple[float, _Question]:
    sums = np.array(list(contexts.values()))
    inside = np.array([[_holds(q, context) for context in contexts] for q in questions]) @ sums
    outside = sums.sum(0) - inside
    gains = _log_likelihood(inside) + _log_likelihood(outside) - _log_likelihood(sums.sum(0))
    gains[np.minimum(inside[:, 0], outside[:, 0]) < _LEAST_FRAMES] = 0
    return float(gains.max()), questions[int(gains.argmax())]
