"""Corpora with no listing: the words are in the names of the folders, or of the files."""

import logging
import re
from pathlib import Path
from urllib.parse import unquote

from oido.corpora.browsing import is_audio, walk
from oido.corpora.recording import Recording
from oido.errors import CorpusError

_SPEECH_COMMANDS_NAME = re.compile(r"(?:.*_)?(?P<speaker>[^_]+)_nohash_\d+")
_FSDD_NAME = re.compile(r"(?P<text>.+?)_(?P<speaker>[^_]+)(?:_nohash)?_\d+")
_UNSAFE = re.compile(
    r"""[<>:"/\\|?*\x00-\x1f]|%(?=[0-9A-Fa-f]{2})|^\.|\.$|^(?=(?i:con|prn|aux|nul|(com|lpt)\d)$)."""
)
_log = logging.getLogger("oido")


def folder_name(text: str) -> str:
    """A name that every system takes. What one of them refuses is written as in a URL."""
    return _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", text)


def _text_of(name: str) -> str:
    text = unquote(name)
    return text if folder_name(text) == name else name


def read_word_folders(folders: list[Path]) -> list[Recording]:
    recordings = []
    for folder in folders:
        paths = list(filter(is_audio, walk(folder)))
        if not paths and not folder.name.startswith("_"):
            raise CorpusError(
                f'{folder}: the word "{folder.name}" has no recordings. '
                "Add WAV, FLAC, Ogg or MP3 files, or remove the folder."
            )
        recordings += [
            Recording(path, _text_of(folder.name), _speaker(path, folder)) for path in paths
        ]
    return recordings


def read_fsdd_names(paths: list[Path]) -> list[Recording]:
    """Files named `WORD_SPEAKER_TAKE`. Empty if none is."""
    names = {path: _FSDD_NAME.fullmatch(path.stem) for path in paths}
    recordings = [Recording(p, name["text"], name["speaker"]) for p, name in names.items() if name]
    for path, name in names.items():
        if recordings and not name:
            _log.warning("Skipped %s: its name is not WORD_SPEAKER_TAKE. Rename it.", path)
    return recordings


def _speaker(path: Path, word_folder: Path) -> str | None:
    if name := _SPEECH_COMMANDS_NAME.fullmatch(path.stem):
        return name["speaker"]
    if path.parent != word_folder:
        return path.relative_to(word_folder).parts[0]
    name = _FSDD_NAME.fullmatch(path.stem)
    return name["speaker"] if name and name["text"] == word_folder.name else None
