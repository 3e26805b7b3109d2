"""Manifests: a row or a JSON object for each recording, with the usual names for its columns."""

import csv
import io
import itertools
import json
import logging
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from oido.corpora.browsing import find_by_stem, find_listed_file, is_audio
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
    "label": "label command word keyword",
    "speaker": "speaker speakerid clientid spkid spk",
    "start": "start starttime offset",
    "end": "end endtime",
    "duration": "duration",
}
_DELIMITERS = ",\t;|"
_MAX_TITLE_LINES = 20
_PLACEHOLDER = re.compile(r"(?i)[-_. ]*|n/?a|none|null")  # NeMo's text, where there is a label
_AUDIO_FOLDERS = ("clips", "wavs", "wav", "audio")

_log = logging.getLogger("oido")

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
    text = row.get("text", "")
    if _PLACEHOLDER.fullmatch(text):
        text = row.get("label", "" if text == "-" else text)
    return Recording(_audio(row["path"], folder), text, row.get("speaker"), start, end)


def _audio(name: str, folder: Path) -> Path:
    """LJSpeech lists its files without their folder and their extension."""
    folders = [folder, *(folder / it for it in _AUDIO_FOLDERS), Path()]
    stems = () if is_audio(Path(name)) else (find_by_stem(it / name) for it in folders)
    return next(filter(os.path.isfile, stems), None) or find_listed_file(name, folders)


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
    if not (found := _find_header(text)):
        yield from _headless_rows(text, manifest)
        return
    delimiter, header_line, header, columns = found
    for line, cells in _split_rows(text, delimiter, header_line, manifest):
        place = f"{manifest}:{line}"
        if any(cells[len(header) :]):
            raise CorpusError(
                f"{place}: has more cells than the header. "
                f"Put quotes round text that holds {delimiter!r}."
            )
        if any(cells) and cells != header:
            yield place, {field: cells[at] for field, at in columns.items() if at < len(cells)}


def _find_header(text: str) -> tuple[str, int, list[str], dict[str, int]] | None:
    for number, line in enumerate(text.split("\n", _MAX_TITLE_LINES)[:_MAX_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter))
            if columns := _find_columns(cells):
                return delimiter, number, [cell.strip() for cell in cells], columns
    return None


def _headless_rows(text: str, manifest: Path) -> Iterator[_Row]:
    """Each row starts with a recording that is there. With bars, as in LJSpeech and Piper, its text
    comes last; otherwise it comes next, and then any speaker."""
    lines = [
        (number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()
    ]

    def starts_with_audio(mark: str) -> bool:
        names = (
            line.split(mark)[0].strip('" ') for _, line in lines[:_MAX_TITLE_LINES] if mark in line
        )
        paths = (_audio(name, manifest.parent) for name in names)
        return any(map(os.path.isfile, filter(is_audio, paths)))

    if not (delimiter := next(filter(starts_with_audio, "|\t,; "), None)):
        raise CorpusError(
            f"{manifest}: has no header that names the audio and its text, and its rows do not "
            "start with recordings that are there. Start it with the line: path,text,speaker"
        )
    if delimiter in "| ":  # which have no quoting
        rows = [
            (number, line.split(delimiter, 1 if delimiter == " " else -1)) for number, line in lines
        ]
    else:
        rows = [row for row in _split_rows(text, delimiter, 0, manifest) if any(row[1])]
    fields = ["path", "text", "speaker"]
    if delimiter == "|" and any(len(cells) > 2 for _, cells in rows):
        # LJSpeech has the text as written and then as said, and these are mostly the same.
        has_speakers = not any(
            cells[1:2] == cells[2:3] or " " in "".join(cells[1:2]) for _, cells in rows
        )
        fields = ["path", "speaker" if has_speakers else "label", "text"]
    for number, cells in rows:
        if len(cells) > len(fields) or (delimiter == "," and len(cells) != len(rows[0][1])):
            raise CorpusError(
                f"{manifest}:{number}: has {len(cells)} cells, and there is no header to say what "
                "they are. Start the file with a line such as path,text,speaker, "
                "and quote any text with a comma."
            )
    if "speaker" in fields[: len(rows[0][1])]:
        _log.warning(
            "%s: has no header, so its columns are taken as %s. If that is wrong, add one.",
            manifest,
            ", ".join(fields),
        )
    for number, cells in rows:
        yield f"{manifest}:{number}", dict(zip(fields, map(str.strip, cells), strict=False))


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
