"""Recordings labelled by meaning: `labels.json` maps each file's name to an intent and slots."""

import json
from pathlib import Path

from oido.corpora.browsing import walk
from oido.corpora.listings import read_text
from oido.corpora.recording import Recording
from oido.errors import CorpusError

LABELS_NAME = "labels.json"


def read_intents(listing: Path) -> list[Recording]:
    """The audio may be anywhere below the listing's folder."""
    found = {file.name: file for file in walk(listing.parent)}
    try:
        return [
            Recording(
                found.get(name, listing.parent / name),
                entry.get("text", ""),
                entry.get("speaker"),
                intent=entry["intent"],
                slots={slot: str(value) for slot, value in entry.get("slots", {}).items()},
            )
            for name, entry in json.loads(read_text(listing)).items()
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = error if isinstance(error, json.JSONDecodeError) else "an entry is incomplete"
        raise CorpusError(
            f"{listing}: cannot be read ({cause}). "
            'Write it as {"a.wav": {"intent": "order", "slots": {"size": "small"}}}.'
        ) from error
