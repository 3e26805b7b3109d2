"""Telling English commands from Spanish ones."""

import re
from collections.abc import Iterable

from oido.text.english.dictionary import cmu_dictionary

# Common in commands, and in the English dictionary too, as names or loans.
_SPANISH_WORDS = re.compile(
    "el|la|los|las|de|del|al|que|y|en|un|una|uno|dos|tres|por|para|con|mi|luz|pon|abre|baja|sube|"
    "alto|hola|casa|sala|puerta|ventana|cocina|agua|favor|mas|si|es|arriba|fuego|canal"
)
_SPANISH_SHAPE = re.compile(
    "(?!.*(?:[kw]|[tsgp]h|oo|ee|ou|tt|ss|ff|pp|mm|ck|^s[^aeiouáéíóú]|y[^aeiouáéíóú]))"
    "[a-zñáéíóúü]*(?:[aeoáéíóú][snrld]?|ir|[aeiou]z)"
)
_LEAST_WORDS, _MAJORITY = 2, 3


def language_of(words: Iterable[str]) -> str | None:
    """The code of either, if enough words can only be its own, and few only the other's."""
    plain = {it for word in words for it in re.findall(r"[^\W\d_]{2,}|\by\b", word.lower())}
    votes = [*map(_vote, plain)]
    for language, other in (("en", "es"), ("es", "en")):
        if votes.count(language) >= max(
            min(_LEAST_WORDS, len(plain)), _MAJORITY * votes.count(other), len(plain) / 4, 1
        ):
            return language
    return None


def _vote(word: str) -> str | None:
    if _SPANISH_WORDS.fullmatch(word):
        return "es"
    is_english, fits_spanish = (
        bool(cmu_dictionary().ways(word)),
        bool(_SPANISH_SHAPE.fullmatch(word)),
    )
    if is_english:
        return None if fits_spanish and word[-1] in "ao" else "en"
    return "es" if fits_spanish or re.search("[ñáíóú]", word) else None
