"""Spelling aloud: the letters of a name, and what each is called."""

import re
import unicodedata

from oido.errors import LexiconError
from oido.text.lexicon import Lexicon, Phones

MARKS = "'-"  # which a speller may say, or leave out

_SPANISH = {
    **{"B": ["be", "be larga", "be alta"], "V": ["uve", "ve", "ve corta", "ve baja"]},
    **{"W": ["uve doble", "doble uve", "doble ve", "doble u"], "Y": ["i griega", "ye"]},
    **{"I": ["i", "i latina"], "R": ["erre", "ere"], "Q": ["cu"], "K": ["ka"], "H": ["hache"]},
    **{"CH": ["che"], "LL": ["elle", "doble ele"], "RR": ["doble erre", "erre doble"]},
    **{"'": ["apóstrofo"], "-": ["guion"], "1": ["uno"]},
}
_ENGLISH = {
    **{letter: [f"{letter}."] for letter in "ABCDEFGHIJKLMNOPQRSTUVWXY"},
    **{letter * 2: [f"double {letter}."] for letter in "BDEFGLMNOPRST"},
    **{"Z": ["z.", "zed"], "0": ["zero", "oh"], "'": ["apostrophe"], "-": ["dash", "hyphen"]},
}
_NAMES = {"en": _ENGLISH, "es": _SPANISH}
# Letters that Unicode does not take apart into a plain one and an accent, and look-alike signs.
_PLAIN = str.maketrans(
    {"Æ": "AE", "Œ": "OE", "Ø": "O", "Ł": "L", "Đ": "D", "Ð": "D", "Þ": "TH"}
    | dict.fromkeys("\u2018\u2019\u02bc`", "'")
    | dict.fromkeys("\u2010\u2011\u2013\u2014", "-")
)
_UNSAID = re.compile(r"""[\s.,;:/_()"&#+\u0300-\u036f]""")


def letters_of(name: str, language: str) -> str:
    """In capitals, with no accents, and with only its MARKS between them. Spanish keeps its Ñ."""
    plain = unicodedata.normalize("NFKD", name.replace("\u00b4", "'").upper()).translate(_PLAIN)
    letters = _UNSAID.sub("", plain.replace("N\u0303", "Ñ" if language[:2] == "es" else "N"))
    if odd := re.search(f"[^A-ZÑ0-9{MARKS}]", letters):
        raise LexiconError(f"{name!r} cannot be spelled: there is no name for {odd[0]!r}.")
    if not key_of(letters):
        raise LexiconError(f"{name!r} cannot be spelled: it has no letters.")
    return letters


def key_of(letters: str) -> str:
    return re.sub(f"[ {MARKS}]", "", letters)


def pairs_of(language: str) -> list[str]:
    """The pairs of letters that may be said as one."""
    return [name for name in _NAMES.get(language[:2], ()) if len(name) == 2]


def letter_names(letter: str, lexicon: Lexicon) -> list[Phones]:
    """For a letter, a digit, a mark or a pair. A lexicon's own entry for it comes first."""
    language = lexicon.language[:2]
    names = _NAMES.get(language, {}).get(letter, [letter])
    return lexicon.entered(letter) or [way for name in names for way in lexicon.pronounce(name)]
