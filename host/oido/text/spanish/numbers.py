"""Numbers and signs, read out in Spanish."""

import re

_SMALL = (
    *("cero", "uno", "dos", "tres", "cuatro", "cinco", "seis", "siete", "ocho", "nueve", "diez"),
    *("once", "doce", "trece", "catorce", "quince", "dieciséis", "diecisiete", "dieciocho"),
    *("diecinueve", "veinte", "veintiuno", "veintidós", "veintitrés", "veinticuatro"),
    *("veinticinco", "veintiséis", "veintisiete", "veintiocho", "veintinueve"),
)
_TENS = ("treinta", "cuarenta", "cincuenta", "sesenta", "setenta", "ochenta", "noventa")
_HUNDREDS = (
    *("ciento", "doscientos", "trescientos", "cuatrocientos", "quinientos", "seiscientos"),
    *("setecientos", "ochocientos", "novecientos"),
)
_SIGNS = {"%": "por ciento", "&": "y", "+": "más", "°": "grados", "@": "arroba"}
_NUMBER = re.compile(r"(\d{1,3}(?:\.\d{3})+|\d+)(?:([.,])(\d+))?")


def in_words(token: str) -> list[str]:
    """The usual readings, or none if the token is no number and no sign."""
    if not (number := _NUMBER.fullmatch(token)):
        return [_SIGNS[token]] if token in _SIGNS else []
    whole = _read(number[1].replace(".", ""))
    if number[2]:
        return [f"{whole} {'coma' if number[2] == ',' else 'punto'} {_read(number[3])}"]
    # Before a noun, a number agrees with it: "un grado", "veintiuna luces".
    feminine = re.sub("uno$", "una", whole).replace("ientos", "ientas")
    return [*dict.fromkeys([whole, _shortened(whole), feminine])]


def cardinal(number: int) -> str:
    for size, one, many in ((10**6, "un millón", "millones"), (1000, "mil", "mil")):
        if number >= size:
            head = one if number < 2 * size else f"{_shortened(cardinal(number // size))} {many}"
            return head + (f" {cardinal(number % size)}" if number % size else "")
    if number >= 100:
        rest = f" {cardinal(number % 100)}" if number % 100 else ""
        return "cien" if number == 100 else _HUNDREDS[number // 100 - 1] + rest
    if number < len(_SMALL):
        return _SMALL[number]
    return _TENS[number // 10 - 3] + (f" y {_SMALL[number % 10]}" if number % 10 else "")


def _read(digits: str) -> str:
    if len(digits) > 9 or int(digits[0]) == 0:
        return " ".join(_SMALL[int(digit)] for digit in digits)
    return cardinal(int(digits))


def _shortened(text: str) -> str:
    return re.sub("uno$", "un", re.sub("veintiuno$", "veintiún", text))
