"""A plain list of commands as a graph."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from oido.errors import GrammarError
from oido.grammar.compaction import compacted
from oido.grammar.graph import END, START, Edge, Label, WordGraph
from oido.text.columns import is_table, read_column
from oido.text.reading import read_lines


def read_commands(path: Path) -> list[str]:
    lines = read_column(path) if is_table(path) else read_lines(path, GrammarError)
    return [line for _, line in lines if not line.startswith("#")]


def from_commands(texts: Iterable[str], name: str = "commands") -> WordGraph:
    """Each command is its own label. Of two that differ only in case, the first counts."""
    commands: dict[str, tuple[str, ...]] = {}
    for text in texts:
        if words := tuple(unicodedata.normalize("NFC", text).split()):
            commands.setdefault(" ".join(words).casefold(), words)
    if not commands:
        raise GrammarError(f"{name}: holds no commands. Write one on each line.")
    shared = Counter(words[:n] for words in commands.values() for n in range(1, len(words) + 1))
    edges, nodes = [], count(START + 1)
    for words in commands.values():
        # The label goes where the command parts from all others, so that endings can be shared.
        own = next((at for at in range(len(words)) if shared[words[: at + 1]] == 1), len(words))
        source = START
        for at, word in enumerate([*words, None]):
            target = next(nodes) if word else END
            edges.append(Edge(source, target, word, (Label(" ".join(words)),) * (at == own)))
            source = target
    return WordGraph(compacted(edges), [" ".join(words) for words in commands.values()])
