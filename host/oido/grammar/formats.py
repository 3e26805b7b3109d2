"""Telling a file's format from what it holds."""

import re
from enum import Enum, auto
from pathlib import Path

from oido.errors import GrammarError
from oido.files import StrPath, read_bytes
from oido.grammar.arpa import DATA

_JSGF = re.compile(rb"(?i:#JSGF)\b|^\s*(public\s+)?<\S+>\s*=", re.MULTILINE)
_HOME_ASSISTANT = re.compile(
    rb"^(intents|conversation|data):\s*(#.*)?$\n\s*(#|-|[^\n]*:)", re.MULTILINE
)
_NOT_READ = {
    "an XML grammar (GRXML)": rb"\A\s*<(\?xml|!DOCTYPE|grammar)\b",
    "an SRGS grammar in ABNF": rb"\A\s*#ABNF\b",
    "a Sphinx finite-state grammar (FSG)": rb"^\s*FSG_BEGIN\b",
    "a Picovoice Rhino context": rb"^context:\s*\n(.*\n)*?\s+expressions:",
    "JSON": rb'\A\s*(\{\s*"|\[\s*[{"])',
    "an office document or an archive": rb"\A(PK\x03\x04|%PDF|\{\\rtf|\xd0\xcf\x11\xe0)",
}
_NOT_READ_BY_SUFFIX = {
    ".rhn": "a Picovoice Rhino context",
    ".ppn": "a Porcupine keyword",
    ".fst": "an OpenFst graph",
}
_READ = "Write it as a list with a command a line, JSGF, a sentences.ini or Home Assistant's YAML."


class Format(Enum):
    ARPA = auto()
    JSGF = auto()
    HOME_ASSISTANT = auto()
    LINES = auto()  # a list, a table or a sentences.ini


def format_of(path: Path) -> Format:
    """One that is known and not read is refused by its name."""
    content, suffix = _as_ascii(path), path.suffix.lower()
    if DATA.encode() in content:
        return Format.ARPA
    names = (name for name, sign in _NOT_READ.items() if re.search(sign, content, re.MULTILINE))
    if name := next(names, _NOT_READ_BY_SUFFIX.get(suffix)):
        raise GrammarError(f"{path}: is {name}, which is not read. {_READ}")
    if _JSGF.search(content) or suffix in (".jsgf", ".gram", ".jgram"):
        return Format.JSGF
    if _HOME_ASSISTANT.search(content):
        return Format.HOME_ASSISTANT
    if suffix in (".yaml", ".yml") and re.search(rb"^[^#\n]*:(\s|\Z)", content, re.MULTILINE):
        raise GrammarError(f"{path}: is YAML with no `intents:`, which is not read. {_READ}")
    return Format.LINES


def is_arpa(path: StrPath) -> bool:
    return DATA.encode() in _as_ascii(Path(path))


def _as_ascii(path: Path) -> bytes:
    """Enough to tell a format by, in any encoding. The format's reader reports any fault."""
    try:
        content = read_bytes(path, GrammarError).replace(b"\0", b"")
    except GrammarError:
        return b""
    return re.sub(rb"\A(\xef\xbb\xbf|\xff\xfe|\xfe\xff)", b"", re.sub(rb"\r\n?", b"\n", content))
