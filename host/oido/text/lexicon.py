"""How words are said: by the user's entries, then by the language's own knowledge."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple, Protocol

from oido.errors import LexiconError
from oido.files import StrPath
from oido.text import other_languages, spanish
from oido.text.english import English
from oido.text.reading import read_lines
from oido.text.spanish import Spanish, joined, relaxed
from oido.text.verbalizer import Verbalizer, phrases

Phones = tuple[str, ...]

_MOST_WAYS = 16  # of saying what is read out
_LONGEST_WORD, _LONGEST_INITIALS = 64, 5
_EDGES = re.compile(r"""^(?:[,;:!?¡¿"“”«»()\[\]…']|\.(?!\d))+|[.,;:!?¡¿"“”«»()\[\]…']+$""")
_OBVIOUS = re.compile(r"[1-9]?[0-9]{1,2}%?|&")
_CAMEL_HUMP = re.compile("(?<=[a-z]{2})(?=[A-Z][a-z])")
_ROMAN = {"II": 2, "III": 3, "IV": 4, "VI": 6, "VII": 7, "VIII": 8, "IX": 9, "XI": 11, "XII": 12}
# Spelt as often as not, in whatever case. Other words are spelt only if their capitals stand out.
_INITIALISMS = "led usb ac dc pc ir ai ip id ok ups aux rgb hdmi dni gps fm"
# In capitals, these are only being stressed.
_STRESSED = (
    "on off up down stop go no yes all the and not open close start left right mute reset sí la el"
)


class Language(Protocol):
    @property
    def verbalizer(self) -> Verbalizer: ...

    def known(self, word: str) -> list[Phones]:
        """The sure ways of saying a word in lower case, the most usual first."""

    def guess(self, word: str) -> list[Phones]:
        """For letters alone, as they were typed. None if they are not this language's."""


def dialects_of(code: str) -> list[Language]:
    """Empty for a language that Oído has no rules of its own for."""
    language, _, region = code.lower().partition("-")
    if language == "es":
        return [Spanish(theta) for theta in ([region == "es"] if region else [False, True])]
    return [English()] if language == "en" else []


def nearest_english(code: str) -> Mapping[str, str]:
    """For each of a language's phones that English lacks, the one most like it."""
    return spanish.NEAREST_ENGLISH if code.startswith("es") else other_languages.NEAREST_ENGLISH


class Entry(NamedTuple):
    phones: Phones
    place: str  # file:line


class Lexicon:
    """`files` are in CMU format. Their entries for a word replace the built-in ones."""

    def __init__(self, language: str = "en", files: Iterable[StrPath] = ()) -> None:
        self.guessed: dict[str, Phones] = {}  # what letter-to-sound has had to guess so far
        self.readings: dict[str, list[str]] = {}  # how what is not plain words has been read out
        self.language = language.replace("_", "-")
        self._known: dict[str, list[Phones]] = {}
        self._entries: dict[str, list[Entry]] = {}
        self._after_numbers: set[str] = set()
        self._before_numbers: set[str] = set()
        self._capitals_stand_out = False
        for file in files:
            self._entries |= _read_entries(Path(file))

    def expect(self, words: Mapping[str, Iterable[str]]) -> None:
        """Take these as typed commands: each word, with those that may follow it.

        After a number, "V" may then be volts. Among small letters, a word in capitals may be spelt.
        """
        numbers = (word for word in words if word[-1].isnumeric())
        self._after_numbers = {_plain(it) for number in numbers for it in words[number]}
        short = (word for word in words if word.endswith("."))
        self._before_numbers = {
            word for word in short if any(it[0].isdigit() for it in words[word])
        }
        self._capitals_stand_out = len(words) == 1 or any(word != word.upper() for word in words)
        self._known.clear()

    def pronounce(
        self, word: str, before: Iterable[str] = (), careful: bool = False
    ) -> list[Phones]:
        """The most usual way comes first. Vowels carry a stress: 0, 1 or 2.

        With the words that it may come `before`, a Spanish word also has its ways of joining them.
        Unless it is to be `careful`, it has those of relaxed speech too.
        """
        ways = self._alone(word)
        if self.language.lower().split("-")[0] == "es":
            following = dict.fromkeys(
                way for other in sorted({*before}) for way in self._alone(other)
            )
            ways = ways + [short for way in ways for it in following for short in joined(way, it)]
            if not (careful or self.entered(word)):
                ways += [easy for way in self._alone(word) for easy in relaxed(way)]
        return list(dict.fromkeys(ways))

    def entered(self, word: str) -> list[Phones]:
        """The user's own entries for it, if any."""
        return [entry.phones for entry in self.entries(word)]

    def entries(self, word: str) -> list[Entry]:
        return self._entries.get(_plain(word).lower(), [])

    def _alone(self, word: str) -> list[Phones]:
        if word not in self._known:
            self._known[word] = self._look_up(word)
        return self._known[word]

    def _look_up(self, word: str) -> list[Phones]:
        typed = _plain(word)
        if len(typed) > _LONGEST_WORD:
            raise LexiconError(f"{word[:_LONGEST_WORD]!r}...: is too long for a word. Split it.")
        ways = self.entered(typed) or self.entered(_EDGES.sub("", typed))
        dialects = dialects_of(self.language)
        if not (ways or dialects):
            ways = [
                *filter(None, [other_languages.pronounce(_EDGES.sub("", typed), self.language)])
            ]
        for language in () if ways else dialects:
            texts = self._texts(typed, language)
            said = [self._joined(text.split(), language, typed) for text in texts]
            # Each reading's usual way comes before any reading's second.
            ranked = sorted((rank, at) for at, its in enumerate(said) for rank in range(len(its)))
            ways += [said[at][rank] for rank, at in ranked[:_MOST_WAYS]]
            if ways and not _is_obvious(typed, texts):
                self.readings[word] = [text for text, its in zip(texts, said, strict=True) if its]
        if not ways:
            raise LexiconError(
                f"{word!r}: cannot be pronounced. Write it as it is said, or give it in a lexicon."
            )
        return ways

    def _listed(self, word: str, language: Language) -> list[Phones]:
        return self.entered(word) or language.known(word.lower())

    def _texts(self, typed: str, language: Language) -> list[str]:
        """The ways of reading a token out, in words and the names of letters."""
        verbalizer, bare = language.verbalizer, _EDGES.sub("", typed)
        after_number = typed in self._after_numbers
        in_full = verbalizer.abbreviation(typed, after_number) or verbalizer.abbreviation(
            bare, after_number
        )
        if bare.lower() == "no" and typed not in self._before_numbers:  # "No. 5", but not "No."
            in_full = []
        if listed := next((it for it in (typed, bare) if self._listed(it, language)), None):
            as_written = [listed, *self._of_letters(bare, language)[1:]]
            return as_written + in_full if re.search("(?i)[aeiouy]", bare) else in_full + as_written
        if in_full:
            return in_full + [verbalizer.spelled(bare)] * bare.isascii() * bare.isalpha()
        pieces = verbalizer.pieces(bare, after_number)
        is_code = any(character.isdigit() for character in bare)
        return phrases(
            *(
                self._of_letters(it, language, is_code) if isinstance(it, str) else it
                for it in pieces
            )
        )

    def _of_letters(self, word: str, language: Language, is_code: bool = False) -> list[str]:
        """As a word, then letter by letter if it may be initials, as in "LED" and "CO2"."""
        if not self._listed(word, language) and _CAMEL_HUMP.search(word):
            return [_CAMEL_HUMP.sub(" ", word)]
        if self.entered(word):
            return [word]
        stands_out = word.isupper() and (self._capitals_stand_out or is_code)
        is_initials = (
            stands_out and len(word) <= _LONGEST_INITIALS and word.lower() not in _STRESSED.split()
        )
        is_initials |= word.lower() in _INITIALISMS.split() or (is_code and len(word) == 2)
        texts = [word]
        if is_initials and len(word) > 1 and word.isalpha():
            texts.append(language.verbalizer.spelled(word))
        if stands_out and word in _ROMAN:
            texts += language.verbalizer.integer(str(_ROMAN[word]))[:1]
        return [text for text in texts if text]

    def _joined(self, words: Sequence[str], language: Language, typed: str) -> list[Phones]:
        choices = product(*(self._word(word, language, typed) for word in words)) if words else ()
        most = _MOST_WAYS if all(word in typed for word in words) else 2
        return [sum(chosen, ()) for chosen in islice(choices, most)]

    def _word(self, word: str, language: Language, typed: str) -> list[Phones]:
        if ways := self._listed(word, language):
            return ways
        if (ways := language.guess(word)) and word in typed:
            self.guessed.setdefault(word, ways[0])
        return ways


def _is_obvious(typed: str, texts: Sequence[str]) -> bool:
    bare = _EDGES.sub("", typed)
    as_written = ["".join(re.split("[-_ ]", it)) for it in (*texts, bare, typed)]
    return bool(_OBVIOUS.fullmatch(bare)) or (len(texts) == 1 and as_written[0] in as_written[1:])


def _plain(word: str) -> str:
    return unicodedata.normalize("NFC", word).replace("\u2019", "'").replace("\u02bc", "'")


def _read_entries(path: Path) -> dict[str, list[Entry]]:
    entries: dict[str, list[Entry]] = {}
    for place, line in read_lines(path, LexiconError):
        if not line.startswith((";;", "#")):
            word, *phones = re.split(r"\s#", line)[0].split()
            if not phones:
                raise LexiconError(f"{place}: {word!r} has no phones. Write them after it.")
            key = _plain(re.sub(r"\(\d+\)$", "", word)).lower()
            entries.setdefault(key, []).append(Entry(tuple(map(str.upper, phones)), place))
    return entries


def format_lexicon(entries: Mapping[str, Sequence[Phones]]) -> list[str]:
    """Lines in CMU format."""
    return [
        f"{word}{f'({number})' if number > 1 else ''}  {' '.join(phones)}"
        for word, ways in entries.items()
        for number, phones in enumerate(ways, 1)
    ]
