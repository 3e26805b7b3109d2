"""Spanish letter-to-sound rules. docs/spanish.md lists the phones."""

import re
from itertools import accumulate

from oido.text.spanish.syllables import ACCENTED, VOWELS, stressed, syllables

_PLAIN = str.maketrans("áéíóúàèìòùü", "aeiouaeiouu")
# The first that fits is taken. Z is for the sound that depends on the region.
_RULES = (
    ("ch", "CH"),
    ("ll", "LL"),
    (f"y(?=[{VOWELS}])", "LL"),
    ("(?<![a-z])hi(?=[aeoáéó])", "LL"),
    ("rr|(?<![^lns])r", "RR"),
    ("qu", "K"),
    ("gu(?=[eéií])", "G"),
    ("g(?=[eéií])|j", "X"),
    ("c(?=[eéií])|z", "Z"),
    ("(?<=m[eé])x(?=ic)|(?<=oa)x(?=ac)|(?<=te)x(?=as$|an)", "X"),
    ("^x", "S"),
    ("x", "K S"),
    ("^p(?=[st])|^m(?=n)|^g(?=n)|h", ""),
    ("n(?=[bvpm])", "M"),
    ("ñ", "NY"),
    ("[ckq]", "K"),
    ("v", "B"),
)
_CONSONANT = re.compile("|".join(f"({letters})" for letters, _ in _RULES))
LETTERS = re.compile(f"[a-zñ{VOWELS}]+")


def sounds_of(word: str, theta: bool) -> tuple[str, ...]:
    """Of a word in lower case. With `theta`, z and soft c are said as in most of Spain."""
    parts, phones, at = syllables(word), list[str](), 0
    for place, end in enumerate(accumulate(map(len, parts))):
        vowels = []  # where this syllable's are among the phones, and their letters
        while at < end:
            if rule := _CONSONANT.match(word, at):
                phones += _RULES[(rule.lastindex or 1) - 1][1].split()
                at = rule.end()
                continue
            if word[at] in VOWELS + "y":
                vowels.append((len(phones), word[at]))
            phones.append(word[at].translate(_PLAIN).upper())
            at += 1
        _mark_nucleus(phones, vowels, place == stressed(parts))
    phones = [phone if phone != "Z" else "TH" if theta else "S" for phone in phones]
    # A doubled consonant, as in "escena" with seseo, is said once.
    return tuple(p for at, p in enumerate(phones) if p[-1].isdigit() or phones[at - 1 : at] != [p])


def _mark_nucleus(phones: list[str], vowels: list[tuple[int, str]], is_stressed: bool) -> None:
    """The strong vowel gets a stress digit, and the others become glides."""
    if not vowels:
        return
    if len(vowels) > 1 and vowels[-1][1] == "y":  # "muy" is stressed on its u
        phones[vowels.pop()[0]] = "Y"
    strong = next((at for at, letter in vowels if letter in "aeo" + ACCENTED), vowels[-1][0])
    for at, _ in vowels:
        vowel = phones[at].replace("Y", "I")
        phones[at] = f"{vowel}{is_stressed:d}" if at == strong else "Y" if vowel == "I" else "W"
