"""Lists of commands or names as people keep them: numbered, bulleted, with notes and other fields.

Whatever is taken away from a line is reported, once for each kind of thing.
"""

import logging
import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from oido.errors import GrammarError
from oido.text import columns
from oido.text.reading import read_text

_COMMENT = re.compile(r"#(?!\d)|//|;")
_DECORATION = re.compile(r"[\W_]{2,}|.*\w:")  # a rule across the page, or a heading
_END_COMMENT = re.compile(r"\s(?:#(?!\d)|//|;|--\s|/\*).*\S.*")
_BULLET = re.compile(
    r"(?:[-*+>\u2013\u2014]\s+|[-*\u2013\u2014](?=[^\W\d])|[•·▪◦‣●○■□☐☑✓✔►→]\s*)(?:\[[ xX]?\]\s+)?"
    r"|\[[ xX]?\]\s+"
)
_NUMBERING = re.compile(
    r"(?:\d{1,4}(?:\.?[-)]\s|[.)](?![\d.ºª])|\s?[,:;](?!\s?\d+\b)|\s[-\u2013]\s(?!\d))|\d+\.\d+\.\s|[(\[]\d{1,4}[)\]]"
    r"|\(?[a-zA-Z]\)\s|[a-z]\.\s(?![a-z]\.))\s*(?=\S)"
)
# These may also be said, as in "J. Smith" and "1.5 volts", unless the list starts with the first.
_OUTLINE = re.compile(r"(?:[A-Z]|[ivx]+|[IVX]+)[.)]\s+|\d+\.\d+\s+")
_FIRST_OF_OUTLINE = re.compile(r"[AiI][.)]\s|1\.1\s")
_EMPHASIS = re.compile(r"(\*\*|__|`)(.+?)\1")
_DASH = re.compile(r"\s[-\u2013\u2014]\s(?!\d).*")
_LEADING_NUMBER = re.compile(r"(\d{1,4})\s+(?=\S)")
_THRESHOLD = re.compile(r"\s*/\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*/$")
_QUOTED = re.compile(r"""(?:"([^"]+)"|“([^”]+)”|'([^']+)'),?""")
_FIELD_MARK = re.compile(r"\s*(?:\t|=>|-+>|→)\s*|\s*(?<![+<>=])=(?![^{]*\})\s*")
# These may also be punctuation, so the other field must not look like words.
_WEAK_MARK = re.compile(r"\s*(?:(?<!\d)[,;]|[,;](?!\d)|:\s|\||\s[-\u2013\u2014]\s|\s{2})\s*")
_UNSAID = re.compile(r"[^\w%&+°º@=±\xd7÷<>#*/$€£¥()\[\]{}|]+")
_TITLES = ("command", "commands", "voice commands", "phrases", "keywords", "comandos", "órdenes")
_MINUS = re.compile(r"[-\u2013\u2212]( [$€£]?\d.*)?")

_log = logging.getLogger("oido")


class Line(NamedTuple):
    place: str  # file:line
    text: str


def read_commands(path: Path, column: str | None = None) -> list[Line]:
    lines, is_column = _read(path, column, columns.COMMAND_HEADINGS)
    literal = {line for line in lines if _QUOTED.fullmatch(line.text)}
    tidied = [line for line in lines if line not in literal]
    if not is_column:
        tidied = _edit(
            tidied,
            _heading,
            "is taken for a heading, and left out",
            "Remove its last sign to keep it",
        )
    tidied = _without_marks(tidied)
    tidied = _edit(
        tidied,
        _remove(_THRESHOLD),
        "has a PocketSphinx threshold",
        "Use --sensitivity in its place",
    )
    if not is_column:
        titles = [it for it in tidied[:1] if it.text.lower() in _TITLES]
        report(titles, "is taken as a command", "If it is a heading, start it with #")
        tidied = _one_field(_without_bare_numbers(tidied))
    tidied = _edit(
        tidied, _said, "has a sign that stands alone", "If a note follows it, start that with #"
    )
    by_place = {line.place: line.text for line in tidied}
    by_place |= {line.place: line.text.rstrip(",")[1:-1] for line in literal}
    return [Line(it.place, by_place[it.place]) for it in lines if it.place in by_place]


def read_names(path: Path, column: str | None = None) -> list[Line]:
    lines = _without_marks(_read(path, column, columns.NAME_HEADINGS)[0])
    return [line._replace(text=" ".join(line.text.split())) for line in lines]


def report(lines: Sequence[Line], what: str, remedy: str) -> None:
    """One warning for all these lines."""
    if lines:
        more = f" (and {len(lines) - 1:,} more)" * (len(lines) > 1)
        _log.warning("%s%s: %r %s. %s.", lines[0].place, more, lines[0].text, what, remedy)


def _read(path: Path, column: str | None, headings: columns.Headings) -> tuple[list[Line], bool]:
    """The lines that are no comments, and whether they are cells of a table."""
    text = unicodedata.normalize("NFC", read_text(path, GrammarError))
    if (
        is_column := column is not None
        or columns.is_table(path)
        or columns.looks_like_table(text, headings)
    ):
        numbered = columns.read_column(text, path, column, headings)
    else:
        numbered = list(enumerate(text.split("\n"), 1))
    lines = [Line(f"{path}:{number}", it.strip()) for number, it in numbered if it.strip()]
    # One with a space after its mark is surely meant as a comment.
    unsure = [line for line in lines if re.match(r"#[^\W\d]|# \d", line.text)]
    report(unsure, "is taken for a comment", "If it is to be heard, write the # as a word")
    return [line for line in lines if not _COMMENT.match(line.text)], is_column


def _edit(lines: list[Line], change: Callable[[str], str], what: str, remedy: str) -> list[Line]:
    edited = [Line(line.place, change(line.text).strip()) for line in lines]
    changed = [
        (old, new)
        for old, new in zip(lines, edited, strict=True)
        if old.text.split() != new.text.split()
    ]
    if changed and changed[0][1].text:
        what += f", and is read as {changed[0][1].text!r}"
    report([old for old, _ in changed], what, remedy)
    return [line for line in edited if line.text]


def _remove(pattern: re.Pattern[str]) -> Callable[[str], str]:
    return lambda text: pattern.sub("", text, count=1)


def _after(pattern: re.Pattern[str]) -> Callable[[str], str]:
    return lambda text: text[found.end() :] if (found := pattern.match(text)) else text


def _heading(text: str) -> str:
    return "" if _DECORATION.fullmatch(text) else text


def _without_marks(lines: list[Line]) -> list[Line]:
    quote = "Put the line in quotes to keep it whole"
    lines = _edit(lines, _remove(_END_COMMENT), "ends in a comment", quote)
    lines = _edit(lines, _after(_BULLET), "has a bullet", quote)
    lines = _edit(lines, lambda text: _EMPHASIS.sub(r"\2", text), "has Markdown in it", quote)
    marks = [_OUTLINE.match(line.text) for line in lines]
    is_outline = len({it[0] for it in marks if it}) == len(lines) > 1 and _FIRST_OF_OUTLINE.match(
        lines[0].text
    )
    return _edit(lines, _after(_OUTLINE if is_outline else _NUMBERING), "is numbered", quote)


def _without_bare_numbers(lines: list[Line]) -> list[Line]:
    """Numbers that count the lines, unless they are all that tells two apart: "2 minutes"."""
    found = [_LEADING_NUMBER.match(line.text) for line in lines]
    numbers = [int(it[1]) for it in found if it]
    rests = [line.text[it.end() :] for line, it in zip(lines, found, strict=True) if it]
    if len(lines) < 2 or len(numbers) < len(lines) or _has_twins(rests):
        return lines
    if numbers[0] <= 1 and all(later - earlier in (0, 1) for earlier, later in pairwise(numbers)):
        return _edit(
            lines,
            _after(_LEADING_NUMBER),
            "is numbered",
            "Put the line in quotes if its number is said",
        )
    report(
        lines,
        "starts with a number, which must be said",
        "If it only names the line, put a full stop after it",
    )
    return lines


def _has_twins(texts: Sequence[str]) -> bool:
    return len({text.casefold().rstrip("s") for text in texts}) < len(texts)


def _one_field(lines: list[Line]) -> list[Line]:
    remedy = "Put the line in quotes to keep it whole, or choose a field with --column"
    fields = [parts for line in lines if len(parts := _FIELD_MARK.split(line.text)) > 1]
    at = columns.most_like_speech(fields)

    def chosen(text: str) -> str:
        parts = _FIELD_MARK.split(text)
        return "".join(parts[at : at + 1]) or next(filter(None, parts), "")

    lines = _edit(lines, chosen, "has a second field", remedy)
    shortened = [_words_alone(line.text) for line in lines]
    if len({*shortened}) == len({line.text for line in lines}):  # unlike "volume: 1", "volume: 2"
        lines = _edit(lines, _words_alone, "has a second field", remedy)
    described = [_DASH.sub("", line.text) for line in lines if _DASH.search(line.text)]
    if len(described) == len(lines) > 1 and not _has_twins(described):
        lines = _edit(lines, _remove(_DASH), "has a second field", remedy)
    all_have_commas = len(lines) > 1 and all(", " in line.text for line in lines)
    report(
        [
            line
            for line in lines
            if (all_have_commas or re.search(r"[^\W\d][,;]\S|;\s|\w:\s|, .*, .*, ", line.text))
            and "(" not in line.text
        ],
        "must be said in full",
        "If only a part of it is the command, choose that with --column",
    )
    return lines


def _words_alone(text: str) -> str:
    """The one field that is words, if the others are numbers, codes or phonemes."""
    if re.search(r"[(\[{]", text) or re.search(r"\s[-\u2013]\s\d", text):
        return text
    parts = [part for part in _WEAK_MARK.split(text) if part]
    wordy = [part for part in parts if not columns.is_code(part)]
    if len(wordy) == 2 and wordy[0].islower() and re.fullmatch("[A-Z]{4,}", wordy[1]):  # a constant
        wordy.pop()
    return wordy[0] if len(wordy) == 1 else text


def _said(text: str) -> str:
    """Without dashes, dots and pictures that stand alone. A dash may be a minus."""
    words = re.sub(r"(?<!\S)(?<!\d )([$€£]) (?=\d)", r"\1", text).split()
    return " ".join(
        word
        for at, word in enumerate(words)
        if not _UNSAID.fullmatch(word) or _MINUS.fullmatch(" ".join(words[at:]))
    )
