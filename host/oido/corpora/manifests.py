"""Manifests: a row or a JSON object for each recording, with the usual names for its columns."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from oido.corpora.browsing import find_listed_file
from oido.corpora.listings import read_lines, read_text
from oido.corpora.recording import Recording, parse_seconds
from oido.errors import CorpusError

_JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
MANIFEST_SUFFIXES = (".csv", ".tsv", *_JSON_SUFFIXES)

# Without case or punctuation. Where a manifest has two names of a field, the earlier one wins.
_COLUMNS = {
    "path": "path audiofilepath audiopath filepath filename wavfilename wavpath audiofile file "
    "audio wav",
    "text": "text transcript transcription sentence label command word keyword",
    "speaker": "speaker speakerid clientid spkid spk",
    "start": "start starttime offset",
    "end": "end endtime",
    "duration": "duration",
}
_DELIMITERS = ",\t;|"
_MAX_TITLE_LINES = 20

_Row = tuple[str, dict[str, str]]  # its place for messages, and its values by field


def read_manifest(manifest: Path) -> list[Recording]:
    rows = _json_rows if manifest.suffix.lower() in _JSON_SUFFIXES else _table_rows
    return [_recording(row, place, manifest.parent) for place, row in rows(manifest)]


def _recording(row: dict[str, str], place: str, folder: Path) -> Recording:
    if not row.get("path"):
        raise CorpusError(f"{place}: names no audio file. Fill in its path, or remove the row.")
    start, end = (
        parse_seconds(row[field], place) if row.get(field) else None for field in ("start", "end")
    )
    # A duration with no start only describes the file, and is often rounded.
    if end is None and start is not None and row.get("duration"):
        end = start + parse_seconds(row["duration"], place)
    path = find_listed_file(row["path"], [folder, folder / "clips", Path()])
    return Recording(path, row.get("text", ""), row.get("speaker"), start, end)


def _find_columns(names: Iterable[str]) -> dict[str, int] | None:
    """Each field's position among `names`, or None without a path and a text."""
    plain = [re.sub("[^a-z0-9]", "", name.lower()) for name in names]
    columns = {
        field: plain.index(alias)
        for field, aliases in _COLUMNS.items()
        for alias in reversed(aliases.split())
        if alias in plain
    }
    return columns if {"path", "text"} <= columns.keys() else None


def _json_entries(manifest: Path) -> Iterator[tuple[str, object]]:
    def parsed(text: str) -> object:
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            return None

    if isinstance(whole := parsed(read_text(manifest)), list):
        return ((f"{manifest}, entry {number}", entry) for number, entry in enumerate(whole, 1))
    return ((place, parsed(line)) for place, line in read_lines(manifest))


def _json_rows(manifest: Path) -> Iterator[_Row]:
    for place, entry in _json_entries(manifest):
        columns = _find_columns(entry) if isinstance(entry, dict) else None
        if not (columns and isinstance(entry, dict)):
            raise CorpusError(
                f"{place}: is not a JSON object with a path and a text. "
                'Write one a line: {"path": "a.wav", "text": "yes"}'
            )
        values = list(entry.values())
        row = {field: values[at] for field, at in columns.items() if values[at] is not None}
        for field, value in row.items():
            if isinstance(value, bool | list | dict):
                raise CorpusError(f"{place}: the {field} is {value!r}. Write a string or a number.")
        yield place, {field: str(value).strip() for field, value in row.items()}


def _table_rows(manifest: Path) -> Iterator[_Row]:
    text = read_text(manifest)
    delimiter, header_line, header, columns = _find_header(text, manifest)
    for line, cells in _split_rows(text, delimiter, header_line, manifest):
        place = f"{manifest}:{line}"
        if any(cells[len(header) :]):
            raise CorpusError(
                f"{place}: has more cells than the header. "
                f"Put quotes round text that holds {delimiter!r}."
            )
        if any(cells) and cells != header:
            yield place, {field: cells[at] for field, at in columns.items() if at < len(cells)}


def _find_header(text: str, manifest: Path) -> tuple[str, int, list[str], dict[str, int]]:
    for number, line in enumerate(text.split("\n", _MAX_TITLE_LINES)[:_MAX_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter))
            if columns := _find_columns(cells):
                return delimiter, number, [cell.strip() for cell in cells], columns
    raise CorpusError(
        f"{manifest}: has no header that names the audio and its text. "
        "Start it with the line: path,text,speaker"
    )


def _split_rows(
    text: str, delimiter: str, header_line: int, manifest: Path
) -> list[tuple[int, list[str]]]:
    """The cells of each row below the header, after the number of its last line."""
    # Common Voice's tables have no quoting, so a quote in one of them need not be closed.
    for quoted in (True, False) if delimiter == "\t" else (True,):
        reader = csv.reader(
            itertools.islice(io.StringIO(text), header_line, None),
            delimiter=delimiter,
            quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
            skipinitialspace=True,
            strict=True,
        )
        try:
            rows = [(header_line + reader.line_num, [c.strip() for c in row]) for row in reader]
        except csv.Error as error:
            cause = str(error)
            continue
        if not any("\n" in cell and "\t" in cell for _, cells in rows for cell in cells):
            return rows
        cause = "a quote runs over several rows"
    raise CorpusError(
        f"{manifest}:{header_line + reader.line_num}: cannot be split into cells ({cause}). "
        "Close every quote, and double the quotes inside a cell."
    )
