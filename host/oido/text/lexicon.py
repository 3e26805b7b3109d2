"""How words are said: by the user's entries, then by the language's own knowledge."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product
from pathlib import Path
from typing import Protocol

from oido.errors import LexiconError
from oido.files import StrPath
from oido.text.english import English
from oido.text.reading import read_lines
from oido.text.spanish import Spanish, joined

Phones = tuple[str, ...]

_MOST_WAYS = 8  # of saying a word of several parts
_LONGEST_WORD = 64
_EDGES = ".,;:!?¡¿\"“”«»()[]…'"
_PART = re.compile(r"\d+(?:[.,]\d+)*(?:(?:st|nd|rd|th)\b)?|[^\W\d_]+(?:'[^\W\d_]+)*|[%&+°@]")


class Language(Protocol):
    def known(self, word: str) -> list[Phones]:
        """The sure ways of saying a word in lower case, the most usual first."""

    def in_words(self, token: str) -> list[str]:
        """The ways of reading out a number or a sign. None for any other token."""

    def guess(self, word: str) -> list[Phones]:
        """For letters alone, as they were typed. None if they are not this language's."""


def dialects_of(code: str) -> list[Language]:
    language, _, region = code.lower().partition("-")
    if language == "en":
        return [English()]
    if language == "es":
        return [Spanish(theta) for theta in ([region == "es"] if region else [False, True])]
    raise LexiconError(
        f"Oído cannot pronounce the language {code!r}. Choose en, es, es-ES or es-419, "
        "or give every word in a lexicon."
    )


class Lexicon:
    """`files` are in CMU format. Their entries for a word replace the built-in ones."""

    def __init__(self, language: str = "en", files: Iterable[StrPath] = ()) -> None:
        self.guessed: dict[str, Phones] = {}  # what letter-to-sound has had to guess so far
        self.language = language.replace("_", "-")
        self._known: dict[str, list[Phones]] = {}
        self._entries: dict[str, list[Phones]] = {}
        for file in files:
            self._entries |= _read_entries(Path(file))

    def pronounce(self, word: str, before: Iterable[str] = ()) -> list[Phones]:
        """The most usual way comes first. Vowels carry a stress: 0, 1 or 2.

        With the words that it may come `before`, a Spanish word also has its ways of joining them.
        """
        ways = self._alone(word)
        if self.language.lower().split("-")[0] == "es":
            following = dict.fromkeys(
                way for other in sorted({*before}) for way in self._alone(other)
            )
            ways = ways + [short for way in ways for it in following for short in joined(way, it)]
        return list(dict.fromkeys(ways))

    def entered(self, word: str) -> list[Phones]:
        """The user's own entries for it, if any."""
        return self._entries.get(word.lower(), [])

    def _alone(self, word: str) -> list[Phones]:
        if word not in self._known:
            self._known[word] = self._look_up(word)
        return self._known[word]

    def _look_up(self, word: str) -> list[Phones]:
        typed = _plain(word)
        if len(typed) > _LONGEST_WORD:
            raise LexiconError(f"{word[:_LONGEST_WORD]!r}...: is too long for a word. Split it.")
        ways = self.entered(typed) or [
            way
            for language in dialects_of(self.language)
            for way in self._listed(typed, language)
            or self._listed(typed.strip(_EDGES), language)
            or self._joined(_PART.findall(typed), language)
        ]
        if not ways:
            raise LexiconError(
                f"{word!r}: cannot be pronounced. Write it as it is said, or give it in a lexicon."
            )
        return ways

    def _listed(self, word: str, language: Language) -> list[Phones]:
        return self.entered(word) or language.known(word.lower())

    def _joined(self, parts: Sequence[str], language: Language) -> list[Phones]:
        choices = product(*(self._part(part, language) for part in parts)) if parts else ()
        return [sum(chosen, ()) for chosen in islice(choices, _MOST_WAYS)]

    def _part(self, part: str, language: Language) -> list[Phones]:
        if ways := self._listed(part, language):
            return ways
        if readings := language.in_words(part):
            return [way for text in readings for way in self._joined(text.split(), language)[:2]]
        if ways := language.guess(part):
            self.guessed.setdefault(part, ways[0])
        return ways


def _plain(word: str) -> str:
    return unicodedata.normalize("NFC", word).replace("\u2019", "'").replace("\u02bc", "'")


def _read_entries(path: Path) -> dict[str, list[Phones]]:
    entries: dict[str, list[Phones]] = {}
    for place, line in read_lines(path, LexiconError):
        if not line.startswith((";;", "#")):
            word, *phones = re.split(r"\s#", line)[0].split()
            if not phones:
                raise LexiconError(f"{place}: {word!r} has no phones. Write them after it.")
            key = _plain(re.sub(r"\(\d+\)$", "", word)).lower()
            entries.setdefault(key, []).append(tuple(phone.upper() for phone in phones))
    return entries


def format_lexicon(entries: Mapping[str, Sequence[Phones]]) -> list[str]:
    """Lines in CMU format."""
    return [
        f"{word}{f'({number})' if number > 1 else ''}  {' '.join(phones)}"
        for word, ways in entries.items()
        for number, phones in enumerate(ways, 1)
    ]
