"""The words of transcripts and of plain text."""

import re
import unicodedata
from pathlib import Path
from typing import Literal

from oido.corpora.detection import read_corpus
from oido.corpora.listings import read_lines
from oido.corpora.manifests import MANIFEST_SUFFIXES
from oido.errors import CorpusError
from oido.files import StrPath

_NOISE_MARK = re.compile(r"\[.*\]|<.*>|\+\+.*\+\+")
_UNSAID = re.compile(r"[-\u2010-\u2015.…'\u2018\u2019()|]+")
_LISTINGS = (*MANIFEST_SUFFIXES, ".fileids", ".transcription", ".scp", ".trans.txt")


def words_of(text: str) -> tuple[str, ...]:
    """Without punctuation, or marks such as [noise] and <s>."""
    words = (word.strip('.,;:!?¡¿"“”«»') for word in unicodedata.normalize("NFC", text).split())
    kept = [word for word in words if word and not _NOISE_MARK.fullmatch(word)]
    return tuple(
        word
        for word, following in zip(kept, [*kept[1:], ""], strict=False)
        # A dash is a minus before a number, or in a command such as "volume -".
        if not _UNSAID.fullmatch(word)
        or (word == "-" and (following[:1].isdigit() or kept[1:] == ["-"]))
    )


def read_sentences(source: StrPath, split: Literal["train", "test"]) -> list[tuple[str, ...]]:
    """The lines of a text file, or the transcripts of a corpus."""
    path = Path(source)
    if path.is_dir() or path.name.lower().endswith(_LISTINGS):
        texts = [recording.text for recording in read_corpus(path, split) if recording.is_command]
    else:
        texts = [line for _, line in read_lines(path)]
    if not (sentences := [*filter(None, map(words_of, texts))]):
        raise CorpusError(f"{path}: holds no sentences. Write one on each line.")
    return sentences
