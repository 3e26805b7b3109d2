"""A typed wake phrase: one more sentence of the graph, with a label of its own."""

from dataclasses import replace

from oido.errors import GrammarError
from oido.grammar import WordGraph, from_commands
from oido.grammar.graph import END, START


def with_phrase(graph: WordGraph | None, phrase: str, name: str) -> tuple[WordGraph, str]:
    """And the phrase's label. A label that the graph has already, in any case, is kept."""
    if not phrase.split():
        raise GrammarError(f'{name}: the wake phrase is empty. Give one such as "hey kitchen".')
    own = from_commands([phrase])
    (label,) = own.labels
    if graph is None:
        return own, label
    if not graph.labels:
        raise GrammarError(
            f"{name}: a language model takes no wake phrase. Give a list or a grammar."
        )
    if listed := [it for it in graph.labels if it.casefold() == label.casefold()]:
        return graph, listed[0]
    if graph.read(label.split()):
        raise GrammarError(f"{name}: {label!r} is one of its sentences. Wake on another phrase.")
    spare = 1 + max(edge.source for edge in graph.edges)
    # A sentence that loops back to the start must not go on into the phrase.
    edges = [edge._replace(target=spare) if edge.target == START else edge for edge in graph.edges]
    if any(edge.target == spare for edge in edges):
        edges += [edge._replace(source=spare) for edge in edges if edge.source == START]

    def moved(node: int) -> int:
        return node if node in (START, END) else spare + node

    edges += [
        edge._replace(source=moved(edge.source), target=moved(edge.target)) for edge in own.edges
    ]
    return replace(graph, edges=edges, labels=[*graph.labels, label]), label
