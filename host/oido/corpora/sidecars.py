"""A text file beside each recording: Audacity's label track, or a plain transcript."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from oido.corpora.browsing import is_audio, list_folder
from oido.corpora.listings import read_lines, read_text
from oido.corpora.recording import Recording, parse_seconds
from oido.errors import CorpusError

_SUFFIXES = (".txt", ".lab")
_LABEL = re.compile(r"(\d+[.,]\d+)\t(\d+[.,]\d+)(?:\t(.*))?")
_log = logging.getLogger("oido")


def is_label_track(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(200).replace(b"\0", b"").decode("ascii", "ignore")
    except OSError:
        return False
    return bool(_LABEL.match(start.lstrip()))


def find_sidecars(folders: Iterable[Path]) -> dict[Path, Path]:
    """By recording. Where a folder has one recording, its label track may have any name."""
    found: dict[Path, Path] = {}
    for files in (list_folder(folder)[1] for folder in folders):
        texts = {file.stem: file for file in files if file.suffix.lower() in _SUFFIXES}
        sounds = list(filter(is_audio, files))
        found |= {sound: texts[sound.stem] for sound in sounds if sound.stem in texts}
        tracks = list(filter(is_label_track, texts.values())) if len(sounds) == 1 else []
        if len(tracks) == 1:
            found[sounds[0]] = tracks[0]
    return found


def read_sidecars(paths: Sequence[Path], sidecars: dict[Path, Path]) -> list[Recording]:
    recordings = []
    for path in paths:
        if path not in sidecars:
            _log.warning(
                "Skipped %s: it has no %s beside it, as others have.",
                path,
                path.with_suffix(".txt").name,
            )
        elif is_label_track(sidecars[path]):
            recordings += _labelled_parts(Recording(path, ""), sidecars[path])
        else:
            recordings.append(Recording(path, read_text(sidecars[path])))
    return recordings


def read_label_track(track: Path) -> list[Recording]:
    sidecars = find_sidecars([track.parent])
    if not (sounds := [sound for sound, its in sidecars.items() if its.name == track.name]):
        raise CorpusError(f"{track}: has no recording. Put {track.stem}.wav beside it.")
    return read_sidecars(sounds[:1], sidecars)


def cut_by_label_tracks(recordings: Sequence[Recording]) -> list[Recording]:
    """In a word's folder, a label that is empty or a number is a take of that word."""
    sidecars = find_sidecars(dict.fromkeys(recording.path.parent for recording in recordings))
    tracks = {sound: text for sound, text in sidecars.items() if is_label_track(text)}
    return [
        part
        for whole in recordings
        for part in (
            _labelled_parts(whole, tracks[whole.path]) if whole.path in tracks else [whole]
        )
    ]


def _labelled_parts(whole: Recording, track: Path) -> list[Recording]:
    labels = []
    for place, line in read_lines(track):
        if line.startswith("\\"):  # the range of frequencies of the label above
            continue
        if not (label := _LABEL.fullmatch(line)):
            raise CorpusError(
                f"{place}: is not a start, an end and a text, between tabs. "
                "Export the labels again."
            )
        start, end = (parse_seconds(it, place) for it in label.group(1, 2))
        if end < start:
            raise CorpusError(f"{place}: ends before it starts. Put the start first.")
        text = label[3] or ""
        labels.append(
            (start, end, whole.text if whole.text and not re.search(r"[^\W\d]", text) else text)
        )
    labels.sort()
    # A label at a point lasts until the next one.
    nexts = [*(start for start, _, _ in labels[1:]), None]
    return [
        replace(whole, text=text, start=start, end=end if end > start else following)
        for (start, end, text), following in zip(labels, nexts, strict=True)
    ]
