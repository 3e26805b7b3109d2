"""Sphinx: `etc/NAME.fileids` and `etc/NAME.transcription`, line for line, with audio in `wav/`."""

import re
from pathlib import Path, PurePosixPath

from oido.corpora.browsing import find_by_stem
from oido.corpora.listings import read_lines
from oido.corpora.recording import Recording
from oido.errors import CorpusError

_LINE = re.compile(r"(?P<words>.*?)(?:(?:^|\s)\((?P<utterance>[^()]+)\))?")
_NOT_A_WORD = re.compile(r"</?s>|<sil>|\+\+\S+\+\+|\(\d+\)")  # the last marks a pronunciation


def read_sphinx(listing: Path) -> list[Recording]:
    """`listing` is either file of the pair."""
    fileids, transcription = listing.with_suffix(".fileids"), listing.with_suffix(".transcription")
    names = [PurePosixPath(line.replace("\\", "/")) for _, line in read_lines(fileids)]
    lines = list(read_lines(transcription))
    if len(names) != len(lines):
        raise CorpusError(
            f"{transcription}: has {len(lines)} lines, but {fileids.name} has {len(names)}. "
            "Give each recording one line in both."
        )
    folder = listing.absolute().parent
    root = next(filter(Path.is_dir, (folder / "wav", folder.parent / "wav")), folder)
    recordings = []
    for name, (place, line) in zip(names, lines, strict=True):
        parts = _LINE.fullmatch(line)
        assert parts  # the pattern takes any line
        if parts["utterance"] and PurePosixPath(parts["utterance"]).name != name.name:
            raise CorpusError(
                f"{place}: is about {parts['utterance']!r}, but {fileids.name} has {name.name!r} "
                "here. Put both files in the same order."
            )
        text = _NOT_A_WORD.sub("", parts["words"])
        recordings.append(Recording(find_by_stem(root / name), text, name.parent.name))
    return recordings
