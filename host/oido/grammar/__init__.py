"""Grammars, command lists and language models, and the word graphs that they become."""

import importlib.util
from pathlib import Path

from oido.errors import GrammarError
from oido.files import StrPath
from oido.grammar.arpa import read_arpa, write_arpa
from oido.grammar.estimation import estimate
from oido.grammar.expansion import to_graph
from oido.grammar.formats import Format, format_of, is_arpa
from oido.grammar.graph import START, WordGraph
from oido.grammar.jsgf import read_jsgf
from oido.grammar.lists import from_commands, from_lines
from oido.grammar.ngram import LAST, NgramModel
from oido.grammar.rhasspy import has_sections, read_sentences_ini
from oido.text.columns import is_table
from oido.text.lists import read_commands
from oido.text.reading import place_of

__all__ = [
    "NgramModel",
    "WordGraph",
    "estimate",
    "from_commands",
    "from_lines",
    "is_arpa",
    "read_arpa",
    "read_grammar",
    "write_arpa",
]


def read_grammar(path: StrPath, column: str | None = None) -> WordGraph:
    """From whichever format the file holds. `column` is a table's heading, or its number from 1."""
    path = Path(path)
    found = format_of(path)
    if found is Format.LINES:
        if column is None and not is_table(path) and has_sections(path):
            return to_graph(read_sentences_ini(path))
        return from_lines(read_commands(path, column), str(path), path.parent)
    if column is not None:
        raise GrammarError(f"{path}: is a grammar, and has no columns. Leave out --column.")
    if found is Format.JSGF:
        return to_graph(read_jsgf(path))
    return _language_model(path) if found is Format.ARPA else _home_assistant(path)


def _language_model(path: Path) -> WordGraph:
    graph = read_arpa(path).to_graph()
    if not any(edge.source == START for edge in graph.edges):
        raise GrammarError(
            f"{place_of(path, LAST)}: {LAST} has no probability, so no sentence can end. Make the "
            f"model from sentences between <s> and {LAST}, or with `oido lm`."
        )
    if not graph.words():
        raise GrammarError(f"{path}: gives no word a probability. Make the file again.")
    return graph


def _home_assistant(path: Path) -> WordGraph:
    if not importlib.util.find_spec("hassil"):
        raise GrammarError(
            f"{path}: is Home Assistant's YAML, which is not read without hassil. "
            "Install it: pip install hassil"
        )
    from oido.grammar.home_assistant import read_home_assistant

    return to_graph(read_home_assistant(path))
