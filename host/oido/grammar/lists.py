"""A list of commands, some of which may be templates, as a graph."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path

from oido.errors import GrammarError
from oido.grammar import values
from oido.grammar.compaction import compacted
from oido.grammar.expansion import to_graph
from oido.grammar.fragments import ways_through
from oido.grammar.graph import END, START, Edge, Label, WordGraph
from oido.grammar.rules import Expansion, Grammar, Rule, Series
from oido.grammar.templates import is_template, read_template
from oido.text.lists import Line, report

_MOST_COMMANDS = 10_000  # from one template


def from_lines(
    lines: Sequence[Line], name: str = "commands", folder: Path | None = None
) -> WordGraph:
    """A template stands for each of its commands. One with a slot stays whole, as an intent; and
    then every command is an intent too."""
    rules: dict[str, Rule] = {}
    seen: set[str] = set()
    repeated = []
    for line in lines:
        commands = dict(_commands(line, folder))
        repeated += [line] * ({*map(str.casefold, commands)} <= seen)
        for label, expansion in commands.items():
            if label.casefold() not in seen:
                seen.add(label.casefold())
                rules[label] = Rule(expansion, line.place, True)
    report(repeated, "is in the list already, and counts once", "Remove one")
    remarks = [line for line in lines if "(" in line.text and not is_template(line.text)]
    report(
        remarks,
        "must be said with the words in its brackets",
        "Write [optional words], a range as (1..10), or # before a note",
    )
    report(
        [
            line
            for line in lines
            if any(map(values.SUBSTITUTION.fullmatch, line.text.split()))
            and not re.search(r"[(\[|]", line.text)
        ],
        "is read as `spoken:value`, so what follows the colon is not said",
        "If it is said, put a space after the colon",
    )
    if any(values.has_tags(rule.expansion) for rule in rules.values()):
        return to_graph(values.with_named_slots(Grammar(rules, list(rules), None)))
    return from_commands(rules, name)


def _commands(line: Line, folder: Path | None) -> Iterator[tuple[str, Expansion]]:
    words = unicodedata.normalize("NFC", line.text).split()
    if not is_template(text := " ".join(words)):
        yield text, Series(tuple(words))
    elif values.has_tags(template := read_template(text, line.place, folder)):
        yield text, template
    else:
        ways = [*filter(None, islice(ways_through(template), _MOST_COMMANDS + 1))]
        if not 0 < len(ways) <= _MOST_COMMANDS:
            raise GrammarError(
                f"{line.place}: stands for {'too many' if ways else 'no'} commands. Keep to "
                f"between 1 and {_MOST_COMMANDS:,}, or put an [Intent] line above it, so that "
                "they share one label."
            )
        yield from ((" ".join(map(str, way)), Series(way)) for way in ways)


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
