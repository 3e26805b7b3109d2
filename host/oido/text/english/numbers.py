"""Numbers, signs and units, read out in English."""

import re
from typing import ClassVar

from oido.text.verbalizer import MOST_DIGITS, Verbalizer, nouns, phrases, spell_out

_UNITS = {
    "°": "degree/s",
    "°c c": "degree celsius/degrees celsius, degree/s, celsius, degree c./degrees c.",
    "°f f": "degree fahrenheit/degrees fahrenheit, degree/s, fahrenheit, degree f./degrees f.",
    "ms": "millisecond/s",
    "s sec secs": "second/s",
    "min mins": "minute/s",
    "h hr hrs": "hour/s",
    "am a.m": "a. m.",
    "pm p.m": "p. m.",
    "mm": "millimeter/s",
    "cm": "centimeter/s",
    "m": "meter/s, minute/s",
    "km": "kilometer/s",
    "m²": "square meter/s",
    "m³": "cubic meter/s",
    "in": "inch/es",
    "ft": "foot/feet",
    "yd": "yard/s",
    "mi": "mile/s",
    "mph": "mile per hour/miles per hour, mile an hour/miles an hour, m. p. h.",
    "km/h kph kmh": "kilometer per hour/kilometers per hour, kilometer an hour/kilometers an hour",
    "m/s": "meter per second/meters per second",
    "rpm": "r. p. m.",
    "mg": "milligram/s",
    "g": "gram/s",
    "kg": "kilogram/s, kilo/s",
    "oz": "ounce/s",
    "lb lbs": "pound/s",
    "ml": "milliliter/s, mil/s",
    "l": "liter/s",
    "gal": "gallon/s",
    "tsp": "teaspoon/s",
    "tbsp": "tablespoon/s",
    "mv": "milli volt/s",
    "v": "volt/s",
    "mA": "milli amp/s",
    "A": "amp/s",
    "w": "watt/s",
    "kw": "kilowatt/s",
    "kwh": "kilowatt hour/s",
    "ω": "ohm/s",
    "hz": "hertz",
    "khz": "kilo hertz",
    "mhz": "megahertz",
    "ghz": "gigahertz",
    "db": "decibel/s, d. b.",
    "kb": "kilobyte/s",
    "mb": "megabyte/s",
    "gb": "gigabyte/s, gig/s",
    "K": "kelvin, thousand",
    "k": "thousand",
    "x": "times",
    "¢": "cent/s",
}
_MONEY = nouns(
    {"$": "dollar/s", "€": "euro/s", "£": "pound/s", "¥": "yen", "c": "cent/s", "p": "penny/pence"}
)
_DENOMINATORS = {2: [("half", "halves")], 4: [("quarter", "quarters"), ("fourth", "fourths")]}


def _cardinal(number: int, rules: str = "numbering") -> str:
    return spell_out(number, "en", rules)


def _one_by_one(digits: str, zero: str = "zero") -> str:
    return " ".join(_cardinal(int(digit)) if int(digit) else zero for digit in digits)


def _pair(number: int) -> str:
    """The last two digits of a year, or the minutes of a time."""
    return f"oh {_cardinal(number)}" if number < 10 else _cardinal(number)


class EnglishVerbalizer(Verbalizer):
    THOUSANDS, NUMBER_SIGN, MINUS = ",", "number", ("minus", "negative")
    SIGNS: ClassVar = {
        **{"%": ["percent"], "&": ["and"], "+": ["plus"], "@": ["at"], "=": ["equals"]},
        **{"°": ["degrees"], "º": ["degrees"], "±": ["plus or minus"], "\xd7": ["times"]},
        **{"÷": ["divided by"], "<": ["less than"], ">": ["greater than"], "²": ["squared", "two"]},
        **{"#": ["hash", "pound", "sharp"], "*": ["star"], "/": ["", "slash"], "~": ["about"]},
    }
    BETWEEN_NUMBERS: ClassVar = {
        **{"-": ["to", ""], "/": ["", "over", "slash"], ":": ["", "to", "by"], "*": ["times"]},
        **{".": ["point", "dot"], ",": [""], "\xd7": ["by", "times"]},
    }
    SCALES: ClassVar = {"k": "thousand", "m": "million"}
    UNITS = nouns(_UNITS)
    CURRENCIES: ClassVar = {
        sign: (_MONEY[sign], _MONEY["p" if sign == "£" else "c"]) for sign in "$€£¥"
    }
    ABBREVIATIONS: ClassVar = {
        **{"w/": ["with"], "w/o": ["without"], "a/c": ["a. c."], "i/o": ["i. o."]},
        **{"vol.": ["volume"], "temp.": ["temperature"], "approx.": ["approximately"]},
        **{"ch.": ["channel", "chapter"], "no.": ["number"], "nº": ["number"], "№": ["number"]},
    }

    def integer(self, digits: str) -> list[str]:
        readings = self.count(digits)
        if len(digits) in (3, 4) and int(digits[0]) and int(digits[-2:]):
            # "Room one oh five", "nineteen eighty four".
            readings.insert(1, f"{_cardinal(int(digits[:-2]))} {_pair(int(digits[-2:]))}")
        if len(digits) > 2:
            readings += [_one_by_one(digits), _one_by_one(digits, "oh")]
        return list(dict.fromkeys(readings))

    def count(self, digits: str, noun: str = "") -> list[str]:
        if len(digits) > MOST_DIGITS or (len(digits) > 1 and not int(digits[0])):
            plain = [_cardinal(int(digits))] if len(digits) == 2 else []
            return [_one_by_one(digits), _one_by_one(digits, "oh"), *plain]
        number = int(digits)
        readings = [_cardinal(number), _cardinal(number, "numbering-verbose")]
        readings.append(re.sub("^one (?=hundred|thousand|million)", "a ", readings[1]))
        if 1000 < number < 10_000 and number % 1000 and not number % 100:
            readings.append(f"{_cardinal(number // 100)} hundred")
        return list(dict.fromkeys(readings))

    def decimal(self, whole: str, mark: str, fraction: str) -> list[str]:
        wholes = self.count(whole)[:2] if whole.strip("0") else ["zero", ""]
        readings = phrases(wholes, ["point"], [_one_by_one(fraction), _one_by_one(fraction, "oh")])
        if whole.strip("0") and fraction.rstrip("0") in ("5", ""):
            readings.append(wholes[0] + " and a half" * bool(fraction.rstrip("0")))
        return readings

    def ordinal(self, number: int, suffix: str) -> list[str]:
        if suffix == "s" and number >= 20 and not number % 10:  # "the 80s", "the 1990s"
            decade = _cardinal(number, "numbering-year")
            return [re.sub("y$", "ie", decade) + "s"]
        if suffix not in ("st", "nd", "rd", "th"):
            return []
        return [*dict.fromkeys(_cardinal(number, it) for it in ("ordinal", "ordinal-verbose"))]

    def fraction(self, numerator: int, denominator: int, after_whole: bool) -> list[str]:
        part = _cardinal(denominator, "ordinal").removeprefix("one ")
        names = [it[numerator > 1] for it in _DENOMINATORS.get(denominator, [(part, f"{part}s")])]
        counts = [_cardinal(numerator)]
        if numerator == 1:
            counts = ["an" if part[0] == "e" else "a", *counts]
            counts += [""] * (denominator in _DENOMINATORS and not after_whole)
        return phrases(["and" * after_whole], counts, names)

    def time(self, hour: int, minute: int, half: str | None) -> list[str]:
        dial, following = (_cardinal((it - 1) % 12 + 1) for it in (hour, hour + 1))
        if minute:
            readings = [f"{dial} {_pair(minute)}"]
            near = {15: "quarter", 30: "half", 45: "quarter"}.get(minute)
            near = near or (_cardinal(min(minute, 60 - minute)) if not minute % 5 else None)
            if near:
                said = f"{near} past {dial}" if minute <= 30 else f"{near} to {following}"
                readings += [said, *[f"a {said}"] * (near == "quarter")]
        else:
            readings = [dial, f"{dial} o'clock"]
        if half:
            return phrases(readings, [f"{half}. m."])
        if not 0 < hour <= 12:
            readings.insert(0, f"{_cardinal(hour)} {_pair(minute) if minute else 'hundred'}")
            readings.append(f"{readings[1]} {'p' if 12 < hour < 24 else 'a'}. m.")
        if not (minute or hour % 12):
            readings.append("noon" if hour == 12 else "midnight")
        return readings

    def price(self, whole: str, currency: str, cents: str, coin: str) -> list[str]:
        in_full = phrases([f"{whole} {currency}"], ["and", ""], [f"{cents} {coin}"])
        return [*in_full, *phrases([whole], [currency, ""], [cents])]

    def spelled(self, letters: str) -> str:
        return " ".join(f"{letter}." for letter in letters.lower()) if letters.isascii() else ""
