"""Finding files in folders, in a stable order and without what operating systems leave there."""

import contextlib
import os
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from oido.audio import AUDIO_SUFFIXES

_LITTER = {"__MACOSX", "__pycache__", "@eaDir", "$RECYCLE.BIN", "System Volume Information"}


def list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """The subfolders and the files."""
    with os.scandir(folder) as scan:
        entries = [e for e in scan if not e.name.startswith(".") and e.name not in _LITTER]
    entries.sort(key=lambda entry: (unicodedata.normalize("NFC", entry.name), entry.name))
    return (
        [folder / entry.name for entry in entries if entry.is_dir()],
        [folder / entry.name for entry in entries if not entry.is_dir()],
    )


def walk(folder: Path, ancestors: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Every file below `folder`. Links are followed, except in a circle."""
    real = folder.resolve()
    if real not in ancestors:
        subfolders, files = list_folder(folder)
        yield from files
        for subfolder in subfolders:
            yield from walk(subfolder, (*ancestors, real))


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def find_listed_file(name: str, folders: list[Path]) -> Path:
    """The file that a listing means by `name`, which may have been typed on another system.

    A missing file gets its likeliest path, and is reported when it is read.
    """
    spellings = [name, name.replace("\\", "/")]
    spellings += [unicodedata.normalize(form, spellings[1]) for form in ("NFC", "NFD")]
    found = _first_present([folder / spelling for folder in folders for spelling in spellings])
    if os.path.isfile(found):  # noqa: PTH113 (Path.is_file raises for long names)
        return found
    return _first_present([found, *(_in_any_case(folder, spellings[2]) for folder in folders)])


def _in_any_case(path: Path, name: str) -> Path:
    for part in Path(name).parts:
        with contextlib.suppress(OSError, ValueError):
            part = _names_by_case(path, path.stat().st_mtime_ns).get(part.casefold(), part)
        path = path / part
    return path


@lru_cache(maxsize=64)
def _names_by_case(folder: Path, _changed_ns: int) -> dict[str, str]:
    return {unicodedata.normalize("NFC", it.name).casefold(): it.name for it in folder.iterdir()}


def find_by_stem(stem: Path) -> Path:
    """The recording that a listing names without its extension."""
    suffixes = [*AUDIO_SUFFIXES, *map(str.upper, AUDIO_SUFFIXES), ".raw", ""]
    return _first_present([Path(f"{stem}{suffix}") for suffix in suffixes])


def _first_present(paths: list[Path]) -> Path:
    return next(filter(os.path.isfile, paths), paths[0])
