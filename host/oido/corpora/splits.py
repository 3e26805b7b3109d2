"""A corpus's training and test sets, however their folders and lists are named."""

import logging
import re
import unicodedata
from pathlib import Path

from oido.corpora.listings import read_lines
from oido.corpora.recording import Recording

TEST_LIST, VALIDATION_LIST = "testing_list.txt", "validation_list.txt"  # of Speech Commands

_NAMES = {
    "train": "train(ing)?|trn|entrenamiento",
    "test": "test(s|ing)?|tst|eval(uation)?|pruebas?|evaluacion",
    "dev": "dev|devel|development|val|valid|validation|validacion",
}
_AFFIX = "(set|data|split|audio|files|wavs?|clean|other|manifest|list|metadata|labels)*"
_log = logging.getLogger("oido")


def split_of(name: str) -> str | None:
    """Which of train, test and dev is meant by a name such as `Training` or `val_set`."""
    letters = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name.lower()))
    fitting = (
        split for split, its in _NAMES.items() if re.fullmatch(f"{_AFFIX}({its}){_AFFIX}", letters)
    )
    return next(fitting, None)


def of_split(paths: list[Path], split: str) -> list[Path]:
    """Those that are named for it, as in `an4_train`. With no test set, validation stands in."""

    def named(wanted: str) -> list[Path]:
        parts = {path: [path.stem, *re.split(r"[\W_]", path.stem)] for path in paths}
        return [path for path in paths if wanted in map(split_of, parts[path])]

    return named(split) or (named("dev") if split == "test" else [])


def by_lists(recordings: list[Recording], folder: Path, split: str) -> list[Recording]:
    """As Speech Commands divides itself: training gets what neither list names."""
    lists = [folder / name for name in (TEST_LIST, VALIDATION_LIST) if (folder / name).is_file()]
    if not lists:
        return recordings
    lists = lists if split == "train" else lists[:1]
    listed = {_key(folder / line.replace("\\", "/")) for it in lists for _, line in read_lines(it)}
    kept = [it for it in recordings if (_key(it.path) in listed) == (split == "test")]
    if split == "train":
        names = " and ".join(it.name for it in lists)
        _log.info(
            "%s: the %s recordings in %s are left out.",
            folder,
            f"{len(recordings) - len(kept):,}",
            names,
        )
    return kept


def _key(path: Path) -> str:
    """The audio may have been converted since it was listed."""
    return unicodedata.normalize("NFC", path.with_suffix("").as_posix()).casefold()
