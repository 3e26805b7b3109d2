"""Spanish by rule: syllables, stress, sounds and numbers."""

import re
from dataclasses import dataclass

from oido.text.spanish.numbers import SpanishVerbalizer
from oido.text.spanish.sounds import LETTERS, sounds_of
from oido.text.spanish.syllables import VOWELS

_Phones = tuple[str, ...]

_GLIDES = {"I": "Y", "U": "W"}

# For a model that starts from English: the phone that each is most like.
NEAREST_ENGLISH = {
    **{"A": "AA", "E": "EH", "I": "IY", "O": "AO", "U": "UW"},
    **{"X": "HH", "NY": "N", "LL": "Y", "R": "D", "RR": "R"},
    **{same: same for same in ("P", "T", "K", "B", "D", "G", "F", "TH", "S", "CH", "M", "N", "L")},
    **{glide: glide for glide in _GLIDES.values()},
}


@dataclass(frozen=True)
class Spanish:
    theta: bool  # whether z is said as in most of Spain
    verbalizer = SpanishVerbalizer()

    def known(self, word: str) -> list[_Phones]:
        if word == "y":
            return [("I0",), ("Y",)]
        if not LETTERS.fullmatch(word) or not re.search(f"[{VOWELS}y]", word):
            return []
        # "Treinta" and "veinte" are often said with no i.
        spellings = dict.fromkeys([word, re.sub("^(tr|v)eint", r"\1ent", word)])
        return [sounds_of(text, self.theta) for text in spellings]

    def guess(self, word: str) -> list[_Phones]:
        """With no vowel, a word can only be spelt."""
        names = self.verbalizer.spelled(word).split()
        return [sum((sounds_of(name, self.theta) for name in names), ())] * bool(names)


def relaxed(way: _Phones) -> list[_Phones]:
    """With no final d, as in "verdá"; and with a breath for each s that closes a syllable, as in
    "atráh". A word of one syllable would keep too little to be known by."""
    if sum(phone[-1].isdigit() for phone in way) < 2:
        return []
    short = way[:-1] if way[-1] == "D" else way
    closes = [not it[-1].isdigit() and it not in _GLIDES.values() for it in (*short[1:], "#")]
    breathed = tuple(
        "X" if phone == "S" and at and short[at - 1][-1].isdigit() and closes[at] else phone
        for at, phone in enumerate(short)
    )
    return [short, breathed]


def joined(way: _Phones, following: _Phones) -> list[_Phones]:
    """The other ways that a word may end when it runs into the next."""
    last, first = way[-1].rstrip("01"), following[0].rstrip("01")
    if len(way) > 1 and not way[-1].endswith("1"):
        # "La alarma" and "dos siete" share a sound; "treinta y uno" loses its a.
        if last == first or (last == "A" and following == ("I0",)):
            return [way[:-1]]
        if last in _GLIDES and first in tuple("AEIOU"):
            return [(*way[:-1], _GLIDES[last])]
    return []
