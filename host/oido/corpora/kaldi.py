"""Kaldi data folders: `wav.scp` and `text`, with `utt2spk` and `segments` where there are any."""

import re
from pathlib import Path

from oido.corpora.browsing import find_listed_file
from oido.corpora.listings import read_keyed_lines
from oido.corpora.recording import Recording, parse_seconds
from oido.errors import CorpusError

_FLAC_DECODER = re.compile(r"flac(?:\s+-[cds]+)+\s+(?P<path>[^\s|]+)\s*\|")


def read_kaldi(folder: Path) -> list[Recording]:
    sources = read_keyed_lines(folder / "wav.scp")
    speakers = _read_optional(folder / "utt2spk")
    segments = _read_optional(folder / "segments")
    # Paths start at the recipe's folder, which is above `data/NAME`.
    roots = [folder, *folder.absolute().parents[:2], Path()]
    recordings = []
    for utterance, text in read_keyed_lines(folder / "text").items():
        source, start, end = _segment(utterance, segments, folder / "segments")
        if source not in sources:
            raise CorpusError(
                f"{folder / 'wav.scp'}: has no line for {source!r}. "
                f"Add one, or remove {utterance!r} from `text`."
            )
        path = find_listed_file(_file_name(sources[source], folder / "wav.scp"), roots)
        recordings.append(Recording(path, text, speakers.get(utterance), start, end))
    return recordings


def _read_optional(path: Path) -> dict[str, str]:
    return read_keyed_lines(path) if path.exists() else {}


def _segment(
    utterance: str, segments: dict[str, str], listing: Path
) -> tuple[str, float | None, float | None]:
    if not segments:
        return utterance, None, None
    place = f"{listing}, at {utterance!r}"
    fields = segments.get(utterance, "").split()
    if len(fields) < 3:
        raise CorpusError(f"{place}: the line is missing or short. Write UTTERANCE FILE START END.")
    to_the_end = re.fullmatch(r"-1(\.0*)?", fields[2])
    end = None if to_the_end else parse_seconds(fields[2], place)
    return fields[0], parse_seconds(fields[1], place), end


def _file_name(source: str, listing: Path) -> str:
    if decoder := _FLAC_DECODER.fullmatch(source):
        return decoder["path"]
    if source.endswith("|"):
        raise CorpusError(
            f"{listing}: {source!r} is a command, and commands in a corpus are never run. "
            "List the audio files themselves; they need no conversion."
        )
    return source
