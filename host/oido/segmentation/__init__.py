"""Cutting recordings of Spanish into syllables."""

from oido.audio import read_audio
from oido.errors import AudioError, LexiconError
from oido.files import StrPath
from oido.segmentation.boundaries import Segmentation, Syllable, find_syllables
from oido.segmentation.drawing import to_picture, to_textgrid
from oido.text.spanish.syllables import syllables_of_text

__all__ = ["Segmentation", "Syllable", "find_syllables", "segment", "to_picture", "to_textgrid"]

_RATE = 16000
_LONGEST_SECONDS = 600


def segment(audio: StrPath, text: str, *, use_ero: bool = True) -> Segmentation:
    """`text` is what the recording says, which tells how many syllables to look for."""
    if not (texts := syllables_of_text(text)):
        raise LexiconError(f"{text!r}: has no syllables. Give the words that are said.")
    samples = read_audio(audio, _RATE)
    if not 0 < len(samples) <= _LONGEST_SECONDS * _RATE:
        raise AudioError(f"{audio}: is empty, or longer than {_LONGEST_SECONDS} s. Cut it.")
    return find_syllables(samples, _RATE, texts, use_ero)
