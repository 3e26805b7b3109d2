"""Alignments in syllables and demisyllables: from aligned phones, or from the segmenter."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from oido.errors import CorpusError
from oido.model import subwords
from oido.segmentation import find_syllables
from oido.training.data.utterances import Spellings, Utterance
from oido.training.units.alignment import Aligned, SaidWord

_LEAST_USES = 8  # that earn a unit a model of its own
_PHONES_SHARE = 0.15  # of the words stay in phones, so that those are there to fall back on
# The segmenter reads Spanish spelling. Any other phone is written as its first letter.
_LETTERS = {"th": "z", "ch": "s", "x": "j", "y": "i", "w": "u"}

_log = logging.getLogger("oido")


def regrouped(aligned: Sequence[Aligned], kind: str, rng: np.random.Generator) -> list[Aligned]:
    """The same words, in units of this kind wherever those are common enough."""
    words = [word for each in aligned for word in each.words]
    in_phones = rng.random(len(words)) < _PHONES_SHARE
    uses = Counter(
        unit
        for word, stays in zip(words, in_phones, strict=True)
        for unit, _ in ([] if stays else subwords.cut(word.units, kind))
    )
    known = {unit for unit, count in uses.items() if count >= _LEAST_USES}

    def in_units(word: SaidWord) -> SaidWord:
        units, places = zip(*subwords.cut(word.units, kind, known), strict=True)
        edges = np.interp([*places, len(word.units)], range(len(word.edges)), word.edges)
        return SaidWord(word.text, units, tuple(map(round, edges)))

    changed = (w if stays else in_units(w) for w, stays in zip(words, in_phones, strict=True))
    return [replace(each, words=[*islice(changed, len(each.words))]) for each in aligned]


def as_letters(unit: str) -> str:
    """A syllable's name, as the segmenter reads it: `d_y_e_th` is "diez"."""
    return "".join(_LETTERS.get(phone, phone[0]) for phone in unit.lower().split("_"))


def from_segments(
    utterances: Sequence[Utterance], spellings: Spellings, rate: int, use_ero: bool
) -> list[Aligned]:
    """Each syllable's phones share the time that the segmenter gives it.

    An utterance whose clear syllables are not as many as its text's is logged, and is left out if
    its speech is too short to hold them.
    """
    aligned = []
    for utterance in utterances:
        ways = [spellings[word][0] for word in utterance.words]
        pieces = [subwords.cut(way, "syllable") for way in ways]
        texts = [as_letters(unit) for its in pieces for unit, _ in its]
        found = find_syllables(utterance.samples, rate, texts, use_ero)
        if not found.agrees:
            counts = f"has {found.counted} clear syllables, and its text has {found.expected}"
            _log.warning("%s: %s. Check the take.", utterance.path, counts)
        if len(found.syllables) == len(texts):
            syllables, words = iter(found.syllables), []
            for text, way, its in zip(utterance.words, ways, pieces, strict=True):
                own = [*islice(syllables, len(its))]
                places = [*(place for _, place in its), len(way)]
                times = [*(syllable.start for syllable in own), own[-1].end]
                edges = np.interp(range(len(way) + 1), places, times) * rate
                words.append(SaidWord(text, way, tuple(map(round, edges))))
            aligned.append(Aligned(utterance, words))
    if not aligned:
        raise CorpusError(
            f"{utterances[0].path.parent}: no take has the syllables of its text. Use a flat start."
        )
    return aligned
