"""Syllables and demisyllables, as units: cut from a word's phones, with phones to fall back on."""

from collections.abc import Container, Sequence
from itertools import pairwise

KINDS = ("syllable", "demisyllable")

Piece = tuple[str, float]  # a unit, and where it starts among the phones: 1.5 is halfway in the 2nd

_GLIDES, _LIQUIDS = ("Y", "W"), ("L", "R")
_CLUSTERS = {(first, second) for first in "PBFKG" for second in _LIQUIDS} | {("T", "R"), ("D", "R")}


def cut(phones: Sequence[str], kind: str, known: Container[str] | None = None) -> list[Piece]:
    """A unit's name is its phones in lower case: `t_r_e_s`, or `t_r_e+` and `+e_s`.

    Where a unit is not among those `known`, its phones stand in for it.
    """
    phones = [phone.rstrip("012") for phone in phones]
    vowels = [at for at, phone in enumerate(phones) if phone[0] in "AEIOU"]
    starts = [0, *(_onset(phones, *pair) for pair in pairwise(vowels)), len(phones)]

    def name(start: int, end: int) -> str:
        return "_".join(phones[start:end]).lower()

    def singly(start: int, end: int) -> list[Piece]:
        return [(phones[at], at) for at in range(start, end)]

    def first_known(*ways: list[Piece]) -> list[Piece]:
        """A way's only unit that is not a phone is in lower case."""
        usable = (w for w in ways if known is None or all(u.isupper() or u in known for u, _ in w))
        return next(usable)

    pieces = singly(0, len(phones)) * (not vowels)
    for vowel, (start, end) in zip(vowels, pairwise(starts), strict=False):
        alone = name(vowel, vowel + 1)
        if kind == "syllable":
            pieces += first_known([(name(start, end), start)], singly(start, end))
            continue
        pieces += first_known(
            [(name(start, vowel + 1) + "+", start)],
            [*singly(start, vowel), (alone + "+", vowel)],
            singly(start, vowel + 1),
        )
        pieces += first_known(
            [("+" + name(vowel, end), vowel + 0.5)],
            [("+" + alone, vowel + 0.5), *singly(vowel + 1, end)],
            singly(vowel + 1, end),
        )
    return pieces


def _onset(phones: Sequence[str], vowel: int, next_vowel: int) -> int:
    """Where the next syllable starts: at a consonant or an inseparable pair, before any glide."""
    at = next_vowel - (next_vowel > vowel + 1 and phones[next_vowel - 1] in _GLIDES)
    if at > vowel + 1 and phones[at - 1] not in _GLIDES:
        at -= 1 + (at > vowel + 2 and (phones[at - 2], phones[at - 1]) in _CLUSTERS)
    return at
