"""Finding the column of a table that holds the commands, or the names."""

import csv
import io
import logging
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from oido.errors import GrammarError


class Headings(NamedTuple):
    """In lower case, with letters alone. Of two that a table has, the earlier is taken."""

    usual: Sequence[str]
    doubtful: Sequence[str]  # which may just as well be an entry
    of_names: bool


def _words(text: str) -> list[str]:
    return text.split()


_COMMANDS = _words(
    "command commands voicecommand phrase phrases sentence sentences utterance keyword keywords "
    "commandgrapheme grapheme comando comandos orden ordenes frase frases"
)
_TEXTS = _words("text say spoken word words texto palabra label")
_FULL_NAMES = _words("fullname displayname name names nombrecompleto nombre nombres")
_GIVEN_NAMES = _words("firstname givenname forename first name nombre nombres")
_FAMILY_NAMES = _words("lastname familyname surname last apellido apellidos primerapellido")
_PLACES = _words("contact street town city part calle")
COMMAND_HEADINGS = Headings(
    [*_COMMANDS, *_TEXTS, *_FULL_NAMES, *_FAMILY_NAMES, *_PLACES],
    [*_TEXTS, *_PLACES, "first", "last"],
    False,
)
NAME_HEADINGS = Headings(
    [*_FULL_NAMES, *_FAMILY_NAMES, *_GIVEN_NAMES, *_PLACES, *_COMMANDS, *_TEXTS],
    [*_TEXTS, *_PLACES, "first", "last"],
    True,
)

_DELIMITERS = "\t;,|"
_TABLE_SUFFIXES = (".csv", ".tsv")
_MAX_TITLE_LINES = 10
# A number, an identifier, a path, a call or a pin.
_CODE = re.compile(
    r"[-+]?[\d.]+(e-?\d+)?|0x\w+|\S*[_/]\S*|\S+\(.*\);?|[A-Z]+\d+|\w*[a-z]{2}[A-Z]\w*"
)

_Row = tuple[int, list[str]]  # its line, and its cells
_log = logging.getLogger("oido")


def is_table(path: Path) -> bool:
    return path.suffix.lower() in _TABLE_SUFFIXES


def is_code(cell: str) -> bool:
    return bool(_CODE.fullmatch(cell))


def looks_like_table(text: str, headings: Headings) -> bool:
    """Whatever its name says: it has tabs, Markdown's bars, ESP-SR's three fields, or headings."""
    lines = [line.strip() for line in text.split("\n") if line.strip() and line[0] != "#"]
    if not lines:
        return False
    cells = [*map(_plain, re.split("[,;|]", lines[0]))]
    return (
        2 * sum("\t" in line or line[0] == line[-1] == "|" for line in lines) > len(lines)
        or all(re.match(r"\d+,[^\d,][^,]*,\S", line) for line in lines)
        or (
            len(cells) > 1
            and any(it in headings.usual and it not in headings.doubtful for it in cells)
        )
    )


def read_column(
    text: str, path: Path, column: str | None, headings: Headings
) -> list[tuple[int, str]]:
    """Each row's line and its entry. `column` is a heading, or a number from 1."""
    rows = [(line, cells) for line, cells in _rows(text, path) if any(cells)]
    number = int(column) if column and column.isdecimal() and len(column) < 9 else None
    wanted = headings.usual if column is None or number is not None else [_plain(column)]
    width = max((len(cells) for _, cells in rows), default=1)
    top = _heading_row(rows, wanted, is_asked=wanted is not headings.usual)
    if number is not None and not 0 < number <= width:
        raise GrammarError(f"{path}: has no column {number}. Give a number from 1 to {width}.")
    if top is None and wanted is not headings.usual:
        found = ", ".join(map(repr, rows[0][1])) if rows else "nothing"
        raise GrammarError(
            f"{path}: has no column {column!r}; its first row has {found}. "
            "Give a heading, or a number from 1."
        )
    if top is None:
        body = rows[_has_unknown_headings(rows, path) :]
        chosen = [number - 1] if number else [most_like_speech([cells for _, cells in body])]
        if not number and any(sum(map(bool, cells)) > 1 for _, cells in body):
            _log.warning(
                "%s: has no heading such as `%s`, so column %d is taken. --column chooses another.",
                *(path, headings.usual[0 if not headings.of_names else 2], chosen[0] + 1),
            )
    else:
        body, (line, cells) = rows[top + 1 :], rows[top]
        joins = headings.of_names and column is None
        chosen = [number - 1] if number else _columns([*map(_plain, cells)], wanted, joins)
        if len(chosen) > 1:
            both = " and ".join(repr(cells[at]) for at in chosen)
            _log.warning(
                "%s:%d: %s are joined as one name. --column takes only one.", path, line, both
            )
        elif column is None and (top or _plain(cells[chosen[0]]) in headings.doubtful):
            _log.warning(
                "%s:%d: %r is taken for the heading, and only the rows below it are read. "
                "If that is wrong, add a first row that says `%s`.",
                *(path, line, cells[chosen[0]], "name" if headings.of_names else "command"),
            )
    entries = [
        (line, " ".join(cells[at] for at in chosen if cells[at:]).strip()) for line, cells in body
    ]
    if empty := [line for line, entry in entries if not entry]:
        _log.warning(
            "%s:%d: has nothing in column %d, so it is left out, as are %d more rows. Fill it in.",
            *(path, empty[0], chosen[0] + 1, len(empty) - 1),
        )
    return entries


def most_like_speech(rows: Sequence[Sequence[str]]) -> int:
    """The first column that is mostly words."""
    width = max(map(len, rows), default=1)
    wordy = [
        sum(bool(row[at:] and row[at]) and not is_code(row[at]) for row in rows)
        for at in range(width)
    ]
    return next((at for at, count in enumerate(wordy) if 2 * count > max(wordy)), 0)


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", cell.casefold()))


def _rows(text: str, path: Path) -> list[_Row]:
    if stated := re.match("sep=(.)\n", text):  # as Excel reads it
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        bare = re.sub(r'"[^"]*"|\([^()\n]*\)|\[[^\[\]\n]*\]', "", text[:100_000]).split("\n")
        delimiter = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in bare))
    if delimiter == "|":  # Markdown has bars at the edges, and a rule below the headings
        text = re.sub(r"(?m)^[ |:-]+$|^ *\||\| *$", "", text)
    text = re.sub(r"(?m)^# .*", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return [(reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise GrammarError(
            f"{path}:{reader.line_num}: cannot be split into cells ({error}). Close every quote."
        ) from error


def _heading_row(rows: Sequence[_Row], wanted: Sequence[str], is_asked: bool) -> int | None:
    """Only titles may stand above it: rows with fewer cells filled. No heading is a number."""
    filled = [sum(map(bool, cells)) for _, cells in rows[:_MAX_TITLE_LINES]]
    fitting = [
        at
        for at, (_, cells) in enumerate(rows[:_MAX_TITLE_LINES])
        if any(_plain(cell) in wanted for cell in cells)
        and (
            is_asked
            or (max(filled[:at], default=0) < filled[at] and not any(map(str.isdecimal, cells)))
        )
    ]
    return max(fitting, key=filled.__getitem__, default=None)


def _has_unknown_headings(rows: Sequence[_Row], path: Path) -> bool:
    """Whether the first row has a word above a column of numbers or codes."""
    below = [cells for _, cells in rows[1:]]
    for at, cell in enumerate(rows[0][1] if below else ()):
        if cell and not is_code(cell) and all(it[at:] and is_code(it[at]) for it in below):
            _log.warning(
                "%s:%d: is taken for the headings, and left out. "
                "If it is an entry, add headings above it.",
                *(path, rows[0][0]),
            )
            return True
    return False


def _columns(cells: Sequence[str], wanted: Sequence[str], joins_names: bool) -> list[int]:
    def first(headings: Sequence[str]) -> list[int]:
        return [cells.index(heading) for heading in headings if heading in cells][:1]

    parts = first(_GIVEN_NAMES) + first(_FAMILY_NAMES)
    is_whole = first(wanted) != parts[:1] and cells[first(wanted)[0]] in _FULL_NAMES
    return parts if joins_names and len(parts) == 2 and not is_whole else first(wanted)
