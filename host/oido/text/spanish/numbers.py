"""Numbers, signs and units, read out in Spanish."""

from typing import ClassVar

from oido.text.verbalizer import MOST_DIGITS, Verbalizer, nouns, phrases, spell_out

_LETTER_NAMES = (
    *("a", "be", "ce", "de", "e", "efe", "ge", "hache", "i", "jota", "ka", "ele", "eme", "ene"),
    *("eñe", "o", "pe", "cu", "erre", "ese", "te", "u", "uve", "uvedoble", "equis", "igriega"),
    "zeta",
)
_NAME_OF = dict(zip("abcdefghijklmnñopqrstuvwxyz", _LETTER_NAMES, strict=True))
_UNITS = {
    "°": "grado/s",
    "°c c": "grado/s, grado centígrado/grados centígrados, grado celsius/grados celsius",
    "°f": "grado/s, grado fárenjait/grados fárenjait",
    "ms": "milisegundo/s",
    "s seg": "segundo/s",
    "min": "minuto/s",
    "h hs hr hrs": "hora/s",
    "am a.m": "a eme, de la mañana",
    "pm p.m": "pe eme, de la tarde, de la noche",
    "mm": "milímetro/s",
    "cm": "centímetro/s",
    "m": "metro/s",
    "km": "kilómetro/s",
    "m²": "metro cuadrado/metros cuadrados",
    "m³": "metro cúbico/metros cúbicos",
    "km/h": "kilómetro por hora/kilómetros por hora",
    "m/s": "metro por segundo/metros por segundo",
    "rpm": "revoluciones, revoluciones por minuto, erre pe eme",
    "mg": "miligramo/s",
    "g gr": "gramo/s",
    "kg": "kilo/s, kilogramo/s",
    "ml": "mililitro/s",
    "cl": "centilitro/s",
    "l": "litro/s",
    "v": "voltio/s",
    "mA": "miliamperio/s",
    "A": "amperio/s",
    "w": "vatio/s",
    "kw": "kilovatio/s",
    "kwh": "kilovatio hora/kilovatios hora",
    "ω": "ohmio/s",
    "hz": "hercio/s",
    "khz": "kilohercio/s",
    "mhz": "megahercio/s",
    "ghz": "gigahercio/s",
    "db": "decibelio/s",
    "mb": "mega/s",
    "gb": "giga/s",
    "x": "por",
    "¢": "centavo/s",
}
_MONEY = nouns(
    {"$": "dólar/es, peso/s", "€": "euro/s", "£": "libra/s", "¥": "yen/es"}
    | {"centavo": "centavo/s", "céntimo": "céntimo/s"}
)
_ORDINAL_SUFFIXES = {
    **dict.fromkeys(("º", "°", "o", "ro", "ero", "do", "to", "mo", "vo", "no"), "masculine"),
    **dict.fromkeys(("ª", "a", "ra", "era", "da", "ta", "ma", "va", "na"), "feminine"),
    "er": "masculine-adjective",
}
_HIGHEST_ORDINAL = 100  # beyond it, "180º" can only be degrees


def cardinal(number: int, rules: str = "numbering") -> str:
    return spell_out(number, "es", rules)


def _whole(digits: str) -> str:
    if len(digits) > MOST_DIGITS or not int(digits[0]):
        return " ".join(cardinal(int(digit)) for digit in digits)
    return cardinal(int(digits))


class SpanishVerbalizer(Verbalizer):
    THOUSANDS, NUMBER_SIGN, MINUS = ".", "número", ("menos",)
    SIGNS: ClassVar = {
        **{
            "%": ["por ciento"],
            "&": ["y"],
            "+": ["más"],
            "@": ["arroba"],
            "=": ["igual", "igual a"],
        },
        **{"°": ["grados"], "º": ["grados"], "±": ["más menos"], "\xd7": ["por"], "÷": ["entre"]},
        **{"<": ["menor que"], ">": ["mayor que"], "²": ["al cuadrado", "dos"], "*": ["asterisco"]},
        **{"#": ["almohadilla", "numeral"], "/": ["", "barra"]},
    }
    BETWEEN_NUMBERS: ClassVar = {
        **{"-": ["a", ""], "/": ["", "entre", "barra"], ":": ["", "a"], "*": ["por"]},
        **{".": ["punto"], ",": [""]},
    }
    SCALES: ClassVar = {"k": "mil", "m": "millones de"}
    UNITS = nouns(_UNITS)
    CURRENCIES: ClassVar = {
        sign: (_MONEY[sign], _MONEY["centavo" if sign == "$" else "céntimo"]) for sign in "$€£¥"
    }
    ABBREVIATIONS: ClassVar = {
        **dict.fromkeys(("nº", "n.º", "n°", "núm.", "№"), ("número",)),
        **{"sr.": ["señor"], "sra.": ["señora"], "srta.": ["señorita"], "dr.": ["doctor"]},
        **{"dra.": ["doctora"], "ud.": ["usted"], "uds.": ["ustedes"], "etc.": ["etcétera"]},
        **{"c/": ["calle"], "avda.": ["avenida"], "av.": ["avenida"], "vol.": ["volumen"]},
        **{"temp.": ["temperatura"], "dcha.": ["derecha"], "izq.": ["izquierda"]},
    }

    def integer(self, digits: str) -> list[str]:
        # It may come before a noun, and then agrees with it: "un grado", "veintiuna luces".
        return [
            *dict.fromkeys([_whole(digits), *self.count(digits, "o"), *self.count(digits, "a")])
        ]

    def count(self, digits: str, noun: str) -> list[str]:
        if len(digits) > MOST_DIGITS or (len(digits) > 2 and not int(digits[0])):
            return [_whole(digits)]
        is_feminine = noun.split()[0].endswith(("a", "as", "iones")) and noun[:4] not in (
            "mega",
            "giga",
        )
        return [cardinal(int(digits), "cardinal-feminine" if is_feminine else "cardinal-masculine")]

    def decimal(self, whole: str, mark: str, fraction: str) -> list[str]:
        marks = ["coma", "con", "punto"] if mark == "," else ["punto", "coma", "con"]
        readings = phrases([_whole(whole or "0")], marks, [_whole(fraction)])
        is_half = whole.strip("0") and fraction.rstrip("0") == "5"
        return [*readings, f"{_whole(whole)} y medio"] if is_half else readings

    def ordinal(self, number: int, suffix: str) -> list[str]:
        gender = _ORDINAL_SUFFIXES.get(suffix)
        if not gender or not number or (number > _HIGHEST_ORDINAL and suffix in "º°"):
            return []
        # "1º piso" is "primer piso".
        forms = [gender, "masculine-adjective"] if gender == "masculine" else [gender]
        return [*dict.fromkeys(cardinal(number, f"ordinal-{form}") for form in forms)]

    def fraction(self, numerator: int, denominator: int, after_whole: bool) -> list[str]:
        part = {2: "medio", 3: "tercio"}.get(denominator)
        if not part and (denominator <= 10 or denominator == 100):
            part = cardinal(denominator, "ordinal-masculine")
        part = (
            part
            or cardinal(denominator).replace(" y ", "i").replace(" ", "").removesuffix("a") + "avo"
        )
        readings = [f"{cardinal(numerator, 'cardinal-masculine')} {part}{'s' * (numerator > 1)}"]
        if numerator == 1 and denominator in (2, 4):
            readings = ["medio", "media", *readings] if denominator == 2 else [*readings, part]
        return phrases(["y" * after_whole], readings)

    def time(self, hour: int, minute: int, half: str | None) -> list[str]:
        dial, following = (
            cardinal((it - 1) % 12 + 1, "cardinal-feminine") for it in (hour, hour + 1)
        )
        minutes = cardinal(minute)
        if minute:
            named = {15: "cuarto", 30: "media"}.get(minute, minutes)
            readings = [f"{dial} y {named}", f"{dial} {minutes}", f"{dial} y {minutes}"]
            if minute > 30 and not minute % 5:
                readings.append(
                    f"{following} menos {'cuarto' if minute == 45 else cardinal(60 - minute)}"
                )
        else:
            readings = [dial, f"{dial} en punto"]
        if half:
            return phrases(readings, self.UNITS[f"{half}m"].one)
        written = cardinal(hour, "cardinal-feminine")
        after = (
            ["", "horas" * (hour != 1), "cero cero"] if not minute else [minutes, f"y {minutes}"]
        )
        if 0 < minute < 10:
            after.append(f"cero {minutes}")
        return [*dict.fromkeys([*readings, *phrases([written], after)])]

    def price(self, whole: str, currency: str, cents: str, coin: str) -> list[str]:
        in_full = phrases([f"{whole} {currency}"], ["con", "y"], [f"{cents} {coin}"])
        return [*phrases([whole], [currency, ""], ["con", ""], [cents]), *in_full]

    def spelled(self, letters: str) -> str:
        names = [_NAME_OF.get(letter, "") for letter in letters.lower()]
        return " ".join(names) if all(names) else ""
