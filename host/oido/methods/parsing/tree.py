"""A sentence's tree in the user's own rules, and what it means."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from oido.grammar.graph import END, Assign, Close, Edge, Label, Mark, Open, Reading
from oido.methods.parsing.normal_form import NormalForm, NormalRule, Production

# Entering a symbol, leaving it, or a word.
_Event = tuple[int, bool] | str


@dataclass(frozen=True)
class Tree:
    rule: str
    children: list["Tree | str"] = field(default_factory=list)

    def __str__(self) -> str:
        return f"({' '.join([f'<{self.rule}>', *map(str, self.children)])})"

    def to_json(self) -> dict[str, Any]:
        children = [it if isinstance(it, str) else it.to_json() for it in self.children]
        return {"rule": self.rule, "children": children}


def read_derivation(rules: list[NormalRule], grammar: NormalForm) -> tuple[Tree, Reading]:
    """`rules` are those of a leftmost derivation."""
    trees, edges = [Tree("")], []
    marks: list[Mark] = []
    for event in _events(iter(rules), grammar):
        if isinstance(event, str):
            trees[-1].children.append(event)
            edges.append(Edge(0, 0, event, tuple(marks)))
            marks = []
            continue
        meaning, entering = grammar.meanings.get(event[0]), event[1]
        if isinstance(meaning, str) and entering:
            trees[-1].children.append(tree := Tree(meaning))
            trees.append(tree)
        elif isinstance(meaning, str):
            trees.pop()
        elif isinstance(meaning, Close):
            marks.append(Open() if entering else meaning)
        elif isinstance(meaning, Assign) and not entering:
            marks.append(meaning)
    (root,) = trees[0].children
    assert isinstance(root, Tree)
    return root, Reading.of([*edges, Edge(0, END, None, (*marks, Label(root.rule)))])


def _events(rules: Iterator[NormalRule], grammar: NormalForm) -> Iterator[_Event]:
    """Puts back the steps and the empty parts that the normal form left out."""
    next_rule = None
    waiting: list[_Event | Production | None] = [next_rule]
    while waiting:
        item = waiting.pop()
        if item is next_rule:
            rule = next(rules)
            head, body, word, _ = rule.production
            parts: list[_Event | Production | None]
            parts = [(head, True), *([word] if word else [next_rule] * 2), (head, False)]
            for (head, body, _, _), kept in reversed(rule.steps):
                before, after = (
                    [grammar.empty[s] for s in it] for it in (body[:kept], body[kept + 1 :])
                )
                parts = [(head, True), *before, *parts, *after, (head, False)]
            waiting += reversed(parts)
        elif isinstance(item, Production):
            empties = (grammar.empty[symbol] for symbol in reversed(item.body))
            waiting += [(item.head, False), *empties, (item.head, True)]
        elif item is not None:
            yield item
