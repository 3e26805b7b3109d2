"""What is not written in words is read as people say it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oido.errors import LexiconError
from oido.text import Lexicon
from oido.text.english.alignment import graphone_text
from oido.text.english.letter_to_sound import LetterToSound
from oido.text.identification import language_of


def ways(text, language="en"):
    """Of the text's last word, where it stands."""
    words, lexicon = text.split(), Lexicon(language)
    lexicon.expect({word: words[at + 1 : at + 2] for at, word in enumerate(words)})
    return lexicon.pronounce(words[-1])


def said(text, language="en"):
    return sum((Lexicon(language).pronounce(word)[0] for word in text.split()), ())


ENGLISH = {
    "-5": "minus five|negative five",
    "\u22120.5": "minus zero point five",
    "+5": "plus five",
    "volume -": "minus",
    "5-10": "five to ten",
    "COVID-19": "covid nineteen",
    "555-1234": "five five five one two three four",
    "#1": "number one",
    "$5": "five dollars",
    "$1": "one dollar",
    "£2.50": "two pounds fifty|two pounds and fifty pence",
    "$0.99": "ninety nine cents",
    "20€": "twenty euros",
    "$2M": "two million dollars",
    "1/2": "a half|one half|half",
    "¾": "three quarters",
    "1½": "one and a half",
    "1 1/2": "and a half",
    "2/3": "two thirds",
    "24/7": "twenty four seven",
    "1ST": "first",
    "23Rd": "twenty third",
    "7:00": "seven|seven o'clock",
    "7:05": "seven oh five|five past seven",
    "6:45pm": "six forty five p. m.|quarter to seven p. m.",
    "7AM": "seven a. m.",
    "19:30": "nineteen thirty|half past seven",
    "12:00": "noon",
    "1984": "nineteen eighty four",
    "2005": "two thousand five|two thousand and five",
    "1500": "fifteen hundred",
    "100": "one hundred|a hundred",
    "101": "one oh one",
    "80s": "eighties",
    ".5": "point five",
    "1.2.3": "one point two point three",
    "21°C": "twenty one degrees|twenty one degrees celsius",
    "21 ºF": "degrees fahrenheit",
    "1kg": "one kilogram",
    "50km/h": "fifty kilometers per hour",
    "12 V": "volts|v.",
    "5 min": "minutes",
    "4K": "four k.",
    "LED ON LED": "led|l. e. d.",
    "the CAN": "can|c. a. n.",
    "CO2": "c. o. two",
    "USB-C": "u. s. b. c.",
    "part II": "two",
    "PorchLamp": "porch lamp",
}
SPANISH = {
    "1º": "primero|primer",
    "2.ª": "segunda",
    "3er": "tercer",
    "180º": "ciento ochenta grados",
    "21°C": "veintiún grados|veintiún grados centígrados",
    "-5": "menos cinco",
    "7:30": "siete y media|siete treinta",
    "1:00": "una|una en punto",
    "19:45": "ocho menos cuarto|diecinueve cuarenta y cinco",
    "21h": "veintiuna horas",
    "1€": "un euro",
    "5,50€": "cinco euros con cincuenta|cinco con cincuenta",
    "3/4": "tres cuartos",
    "1/2": "medio|media",
    "2,5": "dos coma cinco|dos y medio",
    "200 g": "gramos",
    "nº": "número",
    "USB": "u ese be",
    "el LED": "led|ele e de",
    "CO2": "ce o dos",
}


@pytest.mark.parametrize(
    ("language", "typed", "readings"),
    [("en", *it) for it in ENGLISH.items()] + [("es", *it) for it in SPANISH.items()],
)
def test_a_token_has_the_readings_that_people_give_it(language, typed, readings):
    for reading in readings.split("|"):
        assert said(reading, language) in ways(typed, language), reading


@pytest.mark.parametrize(
    ("language", "typed", "reading"),
    [
        ("en", "-5", "five"),
        ("en", "$5", "five"),
        ("en", "7:00", "seven zero zero"),
        ("en", "plan V", "volts"),
        ("en", "lights ON", "o. n."),
        ("en", "FEED THE CAT", "c. a. t."),
        ("es", "180º", "ciento ochenta"),
        ("es", "1€", "una euro"),
    ],
)
def test_and_not_others(language, typed, reading):
    assert said(reading, language) not in ways(typed, language)


def test_only_readings_that_are_not_obvious_are_kept_to_be_shown():
    lexicon = Lexicon()
    for word in ("Stop!", "21", "50%", "living-room", "a.m.", "-5", "💡on"):
        lexicon.pronounce(word)
    assert lexicon.readings == {"-5": ["minus five", "negative five"], "💡on": ["on"]}


@given(
    st.text("0159:.,/-+$€%º°ª½#hkmapxSTé'", min_size=1, max_size=9), st.sampled_from(["en", "es"])
)
def test_any_token_is_read_or_refused(token, language):
    try:
        assert all(ways(token, language))
    except LexiconError as error:
        assert not token.isdecimal(), error


def test_letter_to_sound_learns_what_a_letters_neighbours_do_to_it():
    words = {"cat": "K AE1 T", "cab": "K AE1 B", "cell": "S EH1 L", "cent": "S EH1 N T"}
    words |= {"tax": "T AE1 K S", "bell": "B EH1 L", "ban": "B AE1 N", "ten": "T EH1 N"}
    words |= {"tan": "T AE1 N", "bat": "B AE1 T", "net": "N EH1 T", "let": "L EH1 T"}
    guess = LetterToSound(*graphone_text({w: it.split() for w, it in words.items()})).guess
    assert [" ".join(guess(it)) for it in ("can", "cet", "bax")] == [
        "K AE1 N",
        "S EH1 T",
        "B AE1 K S",
    ]


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("enciende el ventilador cierra la ventana", "es"),
        ("encender apagar subir bajar", "es"),
        ("sí no luz", "es"),
        ("turn on the lights open the door", "en"),
        ("play despacito call maria lopez", "en"),
        ("zigbee", None),
        ("no radio", None),
    ],
)
def test_the_language_of_some_commands(text, language):
    assert language_of(text.split()) == language


def test_no_is_number_only_before_one():
    for following, count in (["5"], 2), (["thanks"], 1):
        lexicon = Lexicon()
        lexicon.expect({"No.": following, following[0]: []})
        assert len(lexicon.pronounce("No.")) == count
