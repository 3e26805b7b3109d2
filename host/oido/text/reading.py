"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from oido.errors import OidoError
from oido.files import read_bytes

_MARKS = (  # UTF-32 first: its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = "\r*\n|\r"
_DOS_END_OF_FILE = "\x1a"
_UNSEEN = re.compile("[\ufeff\u200b]|\x1b\\[[0-9;]*m")  # with the colours of a terminal's output
_log = logging.getLogger("oido")


def read_text(path: Path, fault: type[OidoError], encoding: str | None = None) -> str:
    """The decoded file, with `\\n` at the end of its lines. What cannot be read raises `fault`.

    `encoding` is what the file says of itself. A byte-order mark, or valid UTF-8, knows better.
    """
    try:
        text = _decode(read_bytes(path, fault), path, fault, encoding)
    except UnicodeDecodeError as error:
        raise fault(f"{path}: is not {error.encoding} text. Save it as UTF-8.") from error
    if "\0" in text:
        raise fault(f"{path}: is not a text file. Save it as UTF-8 text.")
    return re.sub(_LINE_END, "\n", _UNSEEN.sub("", text).rstrip(_DOS_END_OF_FILE))


def read_lines(path: Path, fault: type[OidoError]) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, trimmed, after its place (`file:line`) for messages."""
    for number, line in enumerate(read_text(path, fault).split("\n"), 1):
        if line.strip():
            yield f"{path}:{number}", line.strip()


def place_of(path: Path, *texts: str) -> str:
    """`file:line` of the first of these texts that the file has, for a message. Or else `file`."""
    try:
        content = read_bytes(path, OidoError)
        marked = (encoding for mark, encoding in _MARKS if content.startswith(mark))
        whole = unicodedata.normalize("NFC", content.decode(next(marked, "utf-8"), "replace"))
    except OidoError:
        return str(path)
    for text in texts:
        if found := re.search(rf"(?<!\w){re.escape(text)}(?!\w)", whole):
            return f"{path}:{len(re.findall(_LINE_END, whole[: found.start()])) + 1}"
    return str(path)


def _decode(content: bytes, path: Path, fault: type[OidoError], stated: str | None) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content[:2]:  # UTF-16 with no mark: an ASCII letter has one zero byte
        return content.decode("utf-16-le" if content[0] else "utf-16-be")
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        if stated:
            return content.decode(stated)
        line = content.count(b"\n", 0, error.start) + 1
        if not content.decode(errors="ignore").isascii():
            raise fault(
                f"{path}:{line}: is not UTF-8, though other parts of the file are. "
                "Mend this line, or save the file as UTF-8."
            ) from error
        text = content.decode("windows-1252")
        _log.warning(
            "%s:%d: is not UTF-8, so it was read as Windows-1252, which gives %r here. "
            "If that is wrong, save it as UTF-8.",
            path,
            line,
            text[error.start],
        )
        return text
