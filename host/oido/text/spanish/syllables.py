"""Dividing written Spanish into syllables, by the ten rules of Oropeza's thesis (section 3.3.1)."""

import re
import unicodedata
from itertools import pairwise

from oido.text.spanish.numbers import SpanishVerbalizer

_OPEN = "aeoáéóàèò"
_CLOSED = "iuü"
_STRESSED_CLOSED = "íúìù"  # an accent breaks the diphthong (rule 9)
VOWELS = _OPEN + _CLOSED + _STRESSED_CLOSED
ACCENTED = "áéíóúàèìòù"

_Y_VOWEL = f"y(?![{VOWELS}])"  # as in "rey" and "y"
_GLIDE = f"(?:[{_CLOSED}]|{_Y_VOWEL})"
# An h does not break a diphthong (rule 8), unless it opens one of its own: "ca-ca-hue-te". Nor does
# a closed vowel stay behind when it can lean on the vowel after it: "pa-ra-no-ia".
_TAIL = f"(?:h?{_GLIDE}(?![{_OPEN}{_STRESSED_CLOSED}])(?!(?<=hu)i))?"
_NUCLEUS = re.compile(
    f"(?:(?<=q)u|(?<=g)u(?=[eéií]))?"  # silent
    f"(?:(?:[{_CLOSED}]h?)?[{_OPEN}]{_TAIL}"  # diphthongs and triphthongs (rules 7 and 10)
    f"|(?:ih?u|[uü]h?[iy])(?![{VOWELS}])|ih?ú|[uü]h?í"
    f"|[{_CLOSED}{_STRESSED_CLOSED}]|{_Y_VOWEL})"
)
# What may open a syllable: one consonant, or an inseparable pair (rules 2 to 6).
_ONSET = re.compile("(?:[bcfgkp][lr]|[dt]r|ch|ll|rr|.)$")


def syllables(word: str) -> list[str]:
    """The word's syllables, spelt as it was given. A word with no vowel is one."""
    word = unicodedata.normalize("NFC", word)
    lower = "".join(letter.lower()[0] for letter in word)
    cuts = [0]
    for before, after in pairwise(_NUCLEUS.finditer(lower)):
        onset = _ONSET.search(lower, before.end(), after.start())
        cuts.append(onset.start() if onset else after.start())
    return [word[start:end] for start, end in pairwise([*cuts, len(word)])]


def syllables_of_text(text: str) -> list[str]:
    """With its numbers read out, and without its punctuation."""
    tokens = unicodedata.normalize("NFC", text).split()
    pieces = (piece for token in tokens for piece in SpanishVerbalizer().pieces(token))
    words = re.findall(
        r"[^\W\d_]+", " ".join(it if isinstance(it, str) else it[0] for it in pieces)
    )
    return [syllable for word in words for syllable in syllables(word)]


def stressed(parts: list[str]) -> int:
    """Which of a word's syllables bears the stress."""
    lower = [part.lower() for part in parts]
    for place, part in enumerate(lower):
        if set(part) & set(ACCENTED):
            return place
    # An ending of a vowel, or a vowel and n or s, puts it on the last but one.
    plain = re.search(f"[{VOWELS}][ns]?$", lower[-1])
    return max(0, len(parts) - (2 if plain else 1))
