"""Reading out what is not written in words: numbers, signs, money, times and units.

The patterns are shared. Each language gives the words, and all the ways that people say them.
"""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import islice, product
from typing import ClassVar, NamedTuple

from unicode_rbnf import RbnfEngine

MOST_READINGS = 12
MOST_DIGITS = 12  # of a number that is read as a whole

_FRACTION_SIGNS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"))
_LETTERS = r"[^\W\d_ºª²³½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞]"
_NUMBER = r"(?:\d+(?:[.,]\d+)*|(?<![\w.])\.\d+)"
_PIECE = re.compile(
    rf"""(?P<hour>[01]?\d|2[0-4])
           (?: [:h](?P<minute>[0-5]\d) | \.(?P<dotted>[0-5]\d)(?=[ap]\.?m|h\b) ) (?![\d:])
           (?: (?P<half>[ap])\.?m\b\.? | h\b )?
      | (?P<dialled>(?:\d{{1,3}}-)*\d{{3}}-\d{{3}}[1-9]|(?:\d{{1,3}}-)+\d{{3}}-\d{{3,4}})(?!\d)
      | (?P<currency>[$€£¥]) (?P<amount>{_NUMBER}) (?P<scale>[kM]\b)?
      | (?P<whole>\d+(?=[{_FRACTION_SIGNS}]))? (?P<glyph>[{_FRACTION_SIGNS}])
      | (?<!/)(?P<numerator>\d{{1,3}})/(?P<denominator>\d{{1,3}})(?![\d/])
      | (?P<number>{_NUMBER})
           (?P<suffix>\.?[ºª](?![CF]) | \.er\b
                     | [°º]?{_LETTERS}+(?:[/.]{_LETTERS}+)?[²³]? | [°$€£¥¢])?
      | (?P<word>{_LETTERS}+(?:'{_LETTERS}+)*)
      | (?P<sign>.)""",
    re.VERBOSE | re.IGNORECASE,
)


class Noun(NamedTuple):
    """Each of its names, for one of it and for any other amount."""

    one: Sequence[str]
    many: Sequence[str]

    def name(self, amount: str) -> str:
        return (self.one if amount == "1" else self.many)[0]


def nouns(table: Mapping[str, str]) -> dict[str, Noun]:
    """From `"ft": "foot/feet"` or `"kg kgs": "kilogram/s, kilo/s"`."""

    def forms(name: str) -> tuple[str, str]:
        one, _, many = name.partition("/")
        return one, one + many if many in ("", "s", "es") else many

    return {
        key: Noun(*zip(*map(forms, names.split(", ")), strict=True))
        for keys, names in table.items()
        for key in keys.split()
    }


def phrases(*choices: Iterable[str]) -> list[str]:
    """One of each choice, in every way. The usual ways come first, so that a cut keeps them."""
    ranked = islice(product(*map(enumerate, choices)), 100 * MOST_READINGS)
    ways = sorted(ranked, key=lambda way: sum(rank for rank, _ in way))
    texts = (" ".join(text for _, text in way if text) for way in ways)
    return list(dict.fromkeys(texts))[:MOST_READINGS]


@cache
def _engine(language: str) -> RbnfEngine:
    return RbnfEngine.for_language(language)


def spell_out(number: int, language: str, rules: str) -> str:
    """By one of Unicode CLDR's sets of rules."""
    text = _engine(language).format_number(number, ruleset_names=[f"spellout-{rules}"]).text
    return " ".join(re.findall(r"\w+", text.replace("\xad", "")))


class Verbalizer(ABC):
    THOUSANDS: ClassVar[str]  # the mark between groups of three digits
    SIGNS: ClassVar[Mapping[str, Sequence[str]]]  # an empty reading leaves it unsaid
    MINUS: ClassVar[Sequence[str]]
    BETWEEN_NUMBERS: ClassVar[Mapping[str, Sequence[str]]]
    NUMBER_SIGN: ClassVar[str]
    SCALES: ClassVar[Mapping[str, str]]
    UNITS: ClassVar[Mapping[str, Noun]]  # in lower case, but where case tells two apart
    CURRENCIES: ClassVar[Mapping[str, tuple[Noun, Noun]]]  # each with its hundredth
    ABBREVIATIONS: ClassVar[Mapping[str, Sequence[str]]]

    @abstractmethod
    def integer(self, digits: str) -> list[str]:
        """On its own, when it may also be a year or a code."""

    @abstractmethod
    def count(self, digits: str, noun: str) -> list[str]:
        """Before this noun."""

    @abstractmethod
    def decimal(self, whole: str, mark: str, fraction: str) -> list[str]: ...

    @abstractmethod
    def ordinal(self, number: int, suffix: str) -> list[str]:
        """None if the suffix makes no ordinal."""

    @abstractmethod
    def fraction(self, numerator: int, denominator: int, after_whole: bool) -> list[str]: ...

    @abstractmethod
    def time(self, hour: int, minute: int, half: str | None) -> list[str]:
        """`half` is "a" or "p", if the half of the day is written."""

    @abstractmethod
    def price(self, whole: str, currency: str, cents: str, coin: str) -> list[str]: ...

    @abstractmethod
    def spelled(self, letters: str) -> str:
        """By their names. Empty if one has none."""

    def pieces(self, token: str, after_number: bool = False) -> list[str | list[str]]:
        """A token's runs of letters as they stand, and the readings of all that lies between."""
        found = _PIECE.finditer(token.translate(_DASHES))
        return [piece["word"] or self._read(piece, after_number) for piece in found]

    def abbreviation(self, token: str, after_number: bool) -> list[str]:
        """A unit that is also a word or a letter counts only after a number."""
        if listed := self.ABBREVIATIONS.get(token.lower()):
            return list(listed)
        unit = self._unit(token) or self._unit(token.rstrip("."))
        if unit and (after_number or re.fullmatch("[^aeiouy]{2,}", token.lower().rstrip("."))):
            return [*dict.fromkeys([*unit.many, *unit.one])]
        return []

    def _unit(self, text: str) -> Noun | None:
        text = text.replace("º", "°")
        return self.UNITS.get(text) or self.UNITS.get(text.lower())

    def _read(self, piece: re.Match[str], after_number: bool) -> list[str]:
        if piece["hour"]:
            minute = int(piece["minute"] or piece["dotted"])
            return self.time(int(piece["hour"]), minute, piece["half"] and piece["half"].lower())
        if piece["dialled"]:
            return [" ".join(self.integer(digit)[0] for digit in piece["dialled"] if digit != "-")]
        if piece["currency"]:
            return self._money(piece["amount"], piece["currency"], piece["scale"])
        if piece["glyph"]:
            top, bottom = map(int, unicodedata.normalize("NFKC", piece["glyph"]).split("\u2044"))
            if piece["whole"]:
                return phrases(self.integer(piece["whole"])[:1], self.fraction(top, bottom, True))
            return self._fraction(top, bottom, after_number)
        if piece["numerator"]:
            return self._fraction(int(piece["numerator"]), int(piece["denominator"]), after_number)
        if piece["number"]:
            return self._suffixed(piece["number"], piece["suffix"] or "")
        return self._sign(piece["sign"], piece.string[: piece.start()], piece.string[piece.end() :])

    def _sign(self, sign: str, before: str, after: str) -> list[str]:
        starts_number = bool(re.match(rf"[$€£¥]?\.?[\d{_FRACTION_SIGNS}]", after))
        if before[-1:].isdigit() and starts_number and sign in self.BETWEEN_NUMBERS:
            return list(self.BETWEEN_NUMBERS[sign])
        if sign == "-" and (not before[-1:].isalnum() if starts_number else before == after == ""):
            return list(self.MINUS)
        if sign == "-" and not after and before[-1:].isalnum():  # "vol-", beside "vol+"
            return [self.MINUS[0], ""]
        if sign == "#" and starts_number:
            return [self.NUMBER_SIGN, ""]
        if sign in self.CURRENCIES:
            return [*self.CURRENCIES[sign][0].many, *self.CURRENCIES[sign][0].one]
        return list(self.SIGNS.get(sign, [""]))

    def _fraction(self, top: int, bottom: int, after_number: bool) -> list[str]:
        numbers = self.integer(str(top))[:1], self.integer(str(bottom))[:1]
        literal = phrases(numbers[0], self.BETWEEN_NUMBERS["/"], numbers[1])
        if not 0 < top < bottom:  # "24/7"
            return literal
        joined = self.fraction(top, bottom, True) if after_number else []
        return [*joined, *self.fraction(top, bottom, False), *literal[1:2]]

    def _suffixed(self, number: str, suffix: str) -> list[str]:
        if not suffix:
            return self._number(number)
        if suffix in self.CURRENCIES:
            return self._money(number, suffix, None)
        readings = []
        if number.isdecimal() and len(number) <= MOST_DIGITS:
            readings += self.ordinal(int(number), suffix.lower().lstrip("."))
        if unit := self._unit(suffix.lstrip(".")):
            readings += self._amount(number, unit)
        # "4K" and "2x" are also said as they are written, and "3D" only so.
        if not readings or (len(suffix) == 1 and suffix.isascii()):
            letters = re.sub(r"[\W\d_]", "", suffix)
            is_word = len(letters) > 2 and not letters.isupper()
            readings += phrases(
                self._number(number), [letters if is_word else self.spelled(letters)]
            )
        return readings

    def _amount(self, number: str, noun: Noun) -> list[str]:
        names = noun.one if number == "1" else noun.many
        return phrases(self._number(number, names[0]), names)

    def _money(self, amount: str, sign: str, scale: str | None) -> list[str]:
        currency, coin = self.CURRENCIES[sign]
        if scale:
            return phrases(
                self._number(amount, self.SCALES[scale.lower()]),
                [self.SCALES[scale.lower()]],
                currency.many,
            )
        if not (parts := re.fullmatch(r"(.*)[.,](\d\d?)", amount)):
            return self._amount(amount, currency)
        whole, cents = parts[1] or "0", str(int(parts[2].ljust(2, "0")))
        if cents == "0" or whole == "0":
            return self._amount(whole, currency) if cents == "0" else self._amount(cents, coin)
        name, coin_name = currency.name(whole), coin.name(cents)
        return self.price(
            self._number(whole, name)[0], name, self.count(cents, coin_name)[0], coin_name
        )

    def _number(self, number: str, noun: str = "") -> list[str]:
        if not (parts := self._decimal_pattern.fullmatch(number)):  # "1.2.3", or "1,2,3"
            runs = re.split("([.,])", number)
            return phrases(
                *(self.BETWEEN_NUMBERS.get(run) or self.integer(run or "0")[:1] for run in runs)
            )
        whole = parts[1].replace(self.THOUSANDS, "")
        if parts[2]:
            return self.decimal(whole, parts[2], parts[3])
        return self.count(whole, noun) if noun else self.integer(whole)

    @cached_property
    def _decimal_pattern(self) -> re.Pattern[str]:
        grouped = rf"[1-9]\d{{0,2}}(?:{re.escape(self.THOUSANDS)}\d{{3}})+"
        return re.compile(rf"({grouped}|\d*)(?:([.,])(\d+))?")
