"""The text files that list a corpus."""

from functools import partial
from pathlib import Path

from oido.errors import CorpusError
from oido.text import reading

read_text = partial(reading.read_text, fault=CorpusError)
read_lines = partial(reading.read_lines, fault=CorpusError)


def read_keyed_lines(path: Path) -> dict[str, str]:
    """Lines of `KEY the rest`, as Kaldi and LibriSpeech write them."""
    table = {}
    for place, line in read_lines(path):
        key, *rest = line.split(maxsplit=1)
        if key in table:
            raise CorpusError(f"{place}: {key!r} is listed twice. Remove one of its lines.")
        table[key] = "".join(rest)
    return table
