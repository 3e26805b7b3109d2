"""Corpora with no listing: the words are in the names of the folders, or of the files."""

import logging
import re
from pathlib import Path
from urllib.parse import unquote

from oido.corpora.browsing import is_audio, walk
from oido.corpora.recording import Recording
from oido.errors import CorpusError
from oido.text.english.dictionary import cmu_dictionary

_SPEECH_COMMANDS_NAME = re.compile(r"(?:.*_)?(?P<speaker>[^_]+)_nohash_\d+")
_FSDD_NAME = re.compile(r"(?P<text>.+?)_(?P<speaker>[^_]+)(?:_nohash)?_\d+")
_NUMBERED_NAME = re.compile(r"(?P<text>.*?[^\W\d_])[-_ ]*\(?\d+\)?")
# What follows the first word of a command, and is nobody's name.
_SECOND_WORDS = re.compile(
    "(?i)on|off|up|down|in|out|left|right|back|forward|start|stop|open|close|high|low|more|less|"
    "next|all|it|now|lights?|door|music|fan|(fast|slow|loud|high|low|warm|cool|bright|soft|quiet)er|"
    "luz|luces|puerta|arriba|abajo|todo|volumen|(encend|apag|abr|cerr|sub|baj)[aei]r"
)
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


def read_file_names(paths: list[Path]) -> list[Recording]:
    """Files named `WORD_SPEAKER_TAKE` or, if the middle parts are no speakers, `WORDS_TAKE`.

    Empty if they are neither.
    """
    names = {path: _FSDD_NAME.fullmatch(path.stem) for path in paths}
    recordings = [Recording(p, name["text"], name["speaker"]) for p, name in names.items() if name]
    numbered = {path: _NUMBERED_NAME.fullmatch(path.stem) for path in paths}
    texts = {path: name["text"].replace("_", " ") for path, name in numbered.items() if name}
    lack_speakers = len(texts.keys() - {it.path for it in recordings}) > max(1, len(paths) / 20)
    if 1 < len({*texts.values()}) < len(texts) and (lack_speakers or _are_words(recordings)):
        if recordings:
            _log.warning(
                "%s: is read as the command %r, with no speaker, as are the names beside it. "
                "If that is wrong, give each command a folder.",
                *(recordings[0].path, texts.get(recordings[0].path)),
            )
        names, recordings = numbered, [Recording(path, text) for path, text in texts.items()]
    elif len({it.speaker for it in recordings}) > 1 and not _share_speakers(recordings):
        _log.warning(
            "%s: is read as the command %r by the speaker %r, who says nothing else. "
            "If that is wrong, give each command a folder.",
            *(recordings[0].path, recordings[0].text, recordings[0].speaker),
        )
    for path, name in names.items():
        if recordings and not name:
            _log.warning("Skipped %s: its name is not like the others'. Rename it.", path)
    return recordings


def _share_speakers(recordings: list[Recording]) -> bool:
    """Whether someone says more than one command."""
    return len({(it.text, it.speaker) for it in recordings}) > len(
        {it.speaker for it in recordings}
    )


def _are_words(recordings: list[Recording]) -> bool:
    """Whether what stands in the speakers' place is the rest of each command: `fan_start_1`."""
    middles = {(it.speaker or "").lower() for it in recordings}
    listed = set(filter(_SECOND_WORDS.fullmatch, middles))
    if 2 * len(listed) >= len(middles):
        return True
    return not _share_speakers(recordings) and all(map(_is_inflected, middles - listed))


def _is_inflected(word: str) -> bool:
    """As a verb is in the dictionary, and few names are."""
    forms = (f"{stem}ing" for stem in (word, word.removesuffix("e"), word + word[-1:]))
    return any(map(cmu_dictionary().ways, forms))


def _speaker(path: Path, word_folder: Path) -> str | None:
    if name := _SPEECH_COMMANDS_NAME.fullmatch(path.stem):
        return name["speaker"]
    if path.parent != word_folder:
        return path.relative_to(word_folder).parts[0]
    name = _FSDD_NAME.fullmatch(path.stem)
    return name["speaker"] if name and name["text"] == word_folder.name else None
