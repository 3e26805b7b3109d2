"""Lists of names or commands, as people keep them: one on each line, or a column of a table."""

import csv
import io
import logging
import re
import unicodedata
from pathlib import Path

from oido.errors import GrammarError
from oido.text.reading import read_text

_DELIMITERS = "\t;,"
_TABLE_SUFFIXES = (".csv", ".tsv")
_HEADINGS = [
    *("name", "names", "fullname", "displayname", "surname", "lastname", "familyname", "contact"),
    *("street", "town", "city", "part", "nombre", "nombres", "apellido", "apellidos", "calle"),
    *("command", "commands", "text", "phrase", "word", "words", "comando", "orden", "frase"),
]
_MAX_TITLE_LINES = 10

_log = logging.getLogger("oido")


def is_table(path: Path) -> bool:
    return path.suffix.lower() in _TABLE_SUFFIXES


def read_column(path: Path, column: str | None = None) -> list[tuple[str, str]]:
    """Each entry, after its place (`file:line`). `column` is a heading, or a number from 1."""
    text = unicodedata.normalize("NFC", read_text(path, GrammarError))
    if column is None and not is_table(path) and "\t" not in text.strip():
        rows, at = [(number, [line]) for number, line in enumerate(text.split("\n"), 1)], 0
    else:
        rows, at = _below_headings(_table(text, path), column, path)
    cells = ((number, " ".join("".join(row[at : at + 1]).split())) for number, row in rows)
    return [(f"{path}:{number}", name) for number, name in cells if name]


def _table(text: str, path: Path) -> list[tuple[int, list[str]]]:
    if stated := re.match("sep=(.)\n", text):  # as Excel reads it
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        bare = re.sub('"[^"]*"', "", text[:100_000]).split("\n")
        delimiter = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in bare))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return [(reader.line_num, row) for row in reader]
    except csv.Error as error:
        raise GrammarError(
            f"{path}:{reader.line_num}: cannot be split into cells ({error}). Close every quote."
        ) from error


def _below_headings(
    rows: list[tuple[int, list[str]]], column: str | None, path: Path
) -> tuple[list[tuple[int, list[str]]], int]:
    def plain(cell: str) -> str:
        return re.sub(r"[\W_]", "", cell.casefold())

    numbered = int(column) - 1 if column and column.isdecimal() and int(column) else None
    wanted = _HEADINGS if column is None or numbered is not None else [plain(column)]
    top = [[*map(plain, row)] for _, row in rows[:_MAX_TITLE_LINES]]
    headed = [(n, cells.index(w)) for n, cells in enumerate(top) for w in wanted if w in cells]
    if headed:
        # Of a title and a row of headings that both fit, the headings have more cells filled.
        line, at = max(headed, key=lambda it: sum(map(bool, top[it[0]])))
        return rows[line + 1 :], at if numbered is None else numbered
    if column and numbered is None:
        raise GrammarError(f"{path}: has no column {column!r}. Give a heading, or a number from 1.")
    if column is None and any(any(cells[1:]) for cells in top):
        _log.warning("%s: has no heading such as `name`, so its first column is taken.", path)
    return rows, numbered or 0
