"""Edge Impulse's exports: an `info.labels` file, or else files named `LABEL.ANYTHING`."""

import json
import logging
import re
from pathlib import Path

from oido.corpora.browsing import find_listed_file, is_audio
from oido.corpora.listings import read_text
from oido.corpora.recording import NO_COMMAND_NAME, Recording
from oido.corpora.splits import split_of
from oido.errors import CorpusError

INFO_NAME = "info.labels"
_log = logging.getLogger("oido")


def read_info(listing: Path, split: str) -> list[Recording]:
    try:
        files = json.loads(read_text(listing))["files"]
        own = [it for it in files if split_of(it.get("category", "")) in (split, None)] or files
        named = [(find_listed_file(it["path"], [listing.parent]), _label(it)) for it in own]
        return _recordings([(path, label) for path, label in named if is_audio(path)])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise CorpusError(
            f"{listing}: does not give each file a path and one label. Export the data again."
        ) from error


def read_dotted_names(paths: list[Path]) -> list[Recording]:
    """Empty unless all are named so, and some share a label."""
    names = [re.match(r"([^.]*[^\W\d][^.]*)\.", path.stem) for path in paths]
    named = [(path, name[1]) for path, name in zip(paths, names, strict=True) if name]
    is_labelled = len({label for _, label in named}) < len(named) or split_of(paths[0].parent.name)
    return _recordings(named) if len(named) == len(paths) and is_labelled else []


def _label(entry: dict[str, dict[str, str]]) -> str:
    return "" if entry["label"]["type"] == "unlabeled" else str(entry["label"]["label"])


def _recordings(named: list[tuple[Path, str]]) -> list[Recording]:
    """Its labels can have no spaces, and its projects keep what is no command under a label too."""
    texts = {}
    for path, label in named:
        if label not in texts and NO_COMMAND_NAME.fullmatch(label):
            _log.info(
                "%s: the label %r is taken for sounds that are no command.", path.parent, label
            )
            texts[label] = f"_{label}_"
        texts.setdefault(label, label if label.startswith("_") else label.replace("_", " "))
    return [Recording(path, texts[label]) for path, label in named]
