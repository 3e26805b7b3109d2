"""English: the CMU Pronouncing Dictionary, and guesses for what it lacks."""

import re
import unicodedata

from oido.text.english.dictionary import cmu_dictionary
from oido.text.english.numbers import EnglishVerbalizer

_HISSING, _VOICELESS = ("S", "Z", "SH", "ZH", "CH", "JH"), ("P", "T", "K", "F", "TH")
_LONGEST_INITIALS = 4


class English:
    verbalizer = EnglishVerbalizer()

    def known(self, word: str) -> list[tuple[str, ...]]:
        return cmu_dictionary().ways(_unaccented(word))

    def guess(self, word: str) -> list[tuple[str, ...]]:
        from oido.text.english.letter_to_sound import letter_to_sound  # it needs numpy

        letters = _unaccented(word.lower())
        if not re.fullmatch("[a-z']+", letters):
            return []
        stem = re.sub("'?s$", "", word)
        if stem != word and (ways := self.known(stem.lower()) or self._initials(stem)):
            return [way + _plural_ending(way[-1]) for way in ways]
        letters = letters.replace("'", "")
        said = letter_to_sound().guess(letters) if re.search("[aeiouy]", letters) else ()
        return self._initials(word) + [said] * bool(said)

    def _initials(self, word: str) -> list[tuple[str, ...]]:
        """Letter by letter, for no vowel, or a few letters in capitals or like no word's start."""
        letters = _unaccented(word.lower()).replace("'", "")
        unwordlike = word.isupper() or letters[:3] not in cmu_dictionary().beginnings
        if re.search("[aeiouy]", letters) and not (unwordlike and len(word) <= _LONGEST_INITIALS):
            return []
        return [sum((self.known(f"{letter}.")[0] for letter in letters), ())] * bool(letters)


def _unaccented(word: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word))


def _plural_ending(last_phone: str) -> tuple[str, ...]:
    return ("IH0", "Z") if last_phone in _HISSING else ("S" if last_phone in _VOICELESS else "Z",)
