"""Grammars, command lists and language models, and the word graphs that they become."""

import re
from pathlib import Path

from oido.errors import GrammarError
from oido.files import StrPath, read_bytes
from oido.grammar.arpa import DATA, read_arpa, write_arpa
from oido.grammar.estimation import estimate
from oido.grammar.expansion import to_graph
from oido.grammar.graph import WordGraph
from oido.grammar.jsgf import read_jsgf
from oido.grammar.lists import from_commands, read_commands
from oido.grammar.ngram import NgramModel

__all__ = [
    "NgramModel",
    "WordGraph",
    "estimate",
    "from_commands",
    "is_arpa",
    "read_arpa",
    "read_grammar",
    "write_arpa",
]

_JSGF_SIGN = re.compile(rb"#JSGF\b|^\s*(public\s+)?<\S+>\s*=", re.MULTILINE)


def read_grammar(path: StrPath) -> WordGraph:
    """From JSGF, an ARPA model, or a list with a command a line, whichever the file holds."""
    if is_arpa(path):
        return read_arpa(path).to_graph()
    if _JSGF_SIGN.search(_as_ascii(path)) or Path(path).suffix.lower() in (".jsgf", ".gram"):
        return to_graph(read_jsgf(path))
    return from_commands(read_commands(Path(path)), str(path))


def is_arpa(path: StrPath) -> bool:
    return DATA.encode() in _as_ascii(path)


def _as_ascii(path: StrPath) -> bytes:
    """Enough to tell a format by, in any encoding. The format's reader reports any fault."""
    try:
        return read_bytes(Path(path), GrammarError).replace(b"\0", b"")
    except GrammarError:
        return b""
