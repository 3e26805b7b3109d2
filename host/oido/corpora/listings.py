"""The text files that list a corpus, however an editor or a spreadsheet saved them."""

import codecs
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from oido.errors import CorpusError

_MARKS = (  # UTF-32 first: its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"
_log = logging.getLogger("oido")


def read_text(path: Path) -> str:
    """The decoded file, with `\\n` at the end of its lines."""
    try:
        text = _decode(path.read_bytes(), path)
    except OSError as error:
        raise CorpusError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except UnicodeDecodeError as error:
        raise CorpusError(f"{path}: is not {error.encoding} text. Save it as UTF-8.") from error
    if "\0" in text:
        raise CorpusError(f"{path}: is not a text file. Save it as UTF-8 text.")
    return re.sub("\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE))


def read_lines(path: Path) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, trimmed, after its place (`file:line`) for messages."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip():
            yield f"{path}:{number}", line.strip()


def read_keyed_lines(path: Path) -> dict[str, str]:
    """Lines of `KEY the rest`, as Kaldi and LibriSpeech write them."""
    table = {}
    for place, line in read_lines(path):
        key, *rest = line.split(maxsplit=1)
        if key in table:
            raise CorpusError(f"{place}: {key!r} is listed twice. Remove one of its lines.")
        table[key] = "".join(rest)
    return table


def _decode(content: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content[:2]:  # UTF-16 with no mark: an ASCII letter has one zero byte
        return content.decode("utf-16-le" if content[0] else "utf-16-be")
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if not content.decode(errors="ignore").isascii():
            raise CorpusError(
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
