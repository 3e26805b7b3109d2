"""Numbers and signs, read out in English."""

import re

_SMALL = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"),
    *("eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen"),
    "nineteen",
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = ((10**6, "million"), (1000, "thousand"), (100, "hundred"))
_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
_SIGNS = {"%": "percent", "&": "and", "+": "plus", "°": "degrees", "@": "at"}
_NUMBER = re.compile(r"(\d{1,3}(?:,\d{3})+|\d+)(?:[.,](\d+))?(st|nd|rd|th)?")


def in_words(token: str) -> list[str]:
    """The usual readings, or none if the token is no number and no sign."""
    if not (number := _NUMBER.fullmatch(token)):
        return [_SIGNS[token]] if token in _SIGNS else []
    digits = number[1].replace(",", "")
    one_by_one = len(digits) > 9 or (len(digits) > 1 and int(digits[0]) == 0)
    readings = [] if one_by_one else [_cardinal(int(digits))]
    if number[3]:
        return [re.sub(r"\w+$", lambda last: _ordinal(last[0]), text) for text in readings]
    readings += [re.sub("hundred (?=.)", "hundred and ", text) for text in readings]
    if one_by_one or len(digits) > 2:
        readings.append(_spelled(digits))
    fraction = f" point {_spelled(number[2])}" if number[2] else ""
    return [text + fraction for text in dict.fromkeys(readings)]


def _cardinal(number: int) -> str:
    for size, name in _SCALES:
        if number >= size:
            rest = f" {_cardinal(number % size)}" if number % size else ""
            return f"{_cardinal(number // size)} {name}{rest}"
    if number < len(_SMALL):
        return _SMALL[number]
    return _TENS[number // 10 - 2] + (f" {_SMALL[number % 10]}" if number % 10 else "")


def _ordinal(word: str) -> str:
    return _ORDINALS.get(word) or re.sub("y$", "ie", word) + "th"


def _spelled(digits: str) -> str:
    return " ".join(_SMALL[int(digit)] for digit in digits)
