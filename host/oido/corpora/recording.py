"""One labelled utterance, whatever layout it came from."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from oido.audio import Samples, read_audio
from oido.errors import CorpusError

# What other tools call the sounds that are no command.
NO_COMMAND_NAME = re.compile(
    r"(?i)unknown|(background[ _]?)?noise|background|silence|negatives?|ruido"
)

_PUNCTUATION = re.compile(r"""[,;:!?¡¿"“”«»…]+(?!\d)|\.(?!\d)| [-\u2013\u2014]+(?= \D)""")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")  # surrogates stand for bytes that did not decode


@dataclass(frozen=True)
class Recording:
    """A file, or its part from `start` to `end` seconds, and what is said in it."""

    path: Path
    text: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
    intent: str | None = None  # what it means, where that is known; it may then have no text
    slots: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if _NOT_TEXT.search(self.text + (self.intent or "")) or "\0" in str(self.path):
            raise CorpusError(
                f"{self.path}: its name or its label {self.text!a} is not valid text. "
                "Write it again in UTF-8."
            )
        object.__setattr__(self, "path", Path(self.path))
        object.__setattr__(self, "text", canonical(self.text))
        object.__setattr__(self, "speaker", canonical(self.speaker or "") or None)

    @property
    def is_command(self) -> bool:
        """False for `_unknown_`, `_silence_` and any other text that starts with `_`."""
        return not self.text.startswith("_")

    def read(self, rate: int) -> Samples:
        return read_audio(self.path, rate, self.start, self.end)


def in_one_case(recordings: Iterable[Recording], labels: Sequence[str] = ()) -> list[Recording]:
    """Texts that differ only in case, punctuation or underscores are one command: as in `labels`,
    or else as most have it."""
    listed, spellings = list(recordings), {_bare(label): label for label in labels}
    for text, _ in Counter(recording.text for recording in listed).most_common():
        spellings.setdefault(_bare(text), text)
    known = {*labels, *spellings.values()}
    return [r if r.text in known else replace(r, text=spellings[_bare(r.text)]) for r in listed]


def _bare(text: str) -> str:
    words = _PUNCTUATION.sub("", text).replace("_", " ").split()
    return (text if text.startswith("_") or not words else " ".join(words)).casefold()


def parse_seconds(value: str, place: str) -> float:
    """A time in a corpus's listing. `place` names the file and the line."""
    try:
        seconds = float(value.replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise CorpusError(f"{place}: {value!r} is not a time. Write seconds, such as 1.25.")
    return seconds


def canonical(text: str) -> str:
    """One spelling for text that looks the same: macOS, for one, decomposes accents in names."""
    return " ".join(unicodedata.normalize("NFC", text).split())
