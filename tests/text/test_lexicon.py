import pytest

from oido.errors import LexiconError
from oido.text import Lexicon, format_lexicon


def sounds(word, lexicon=None):
    ways = (lexicon or Lexicon()).pronounce(word)
    return [" ".join(phone.rstrip("012") for phone in way) for way in ways]


def test_a_word_has_each_of_its_pronunciations():
    assert Lexicon().pronounce("Either") == [("IY1", "DH", "ER0"), ("AY1", "DH", "ER0")]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("I\u2019d", "i'd"),
        ("Cafe\u0301", "cafe"),
        ('"stop!"', "stop"),
        ("kitchen-light", "kitchen light"),
        ("21", "twenty one"),
        ("22nd", "twenty second"),
        ("40th", "fortieth"),
        ("1,200", "one thousand two hundred"),
        ("105", "one hundred and five"),
        ("007", "zero zero seven"),
        ("3.5", "three point five"),
        ("50%", "fifty percent"),
        ("ESP32", "e. s. p. thirty two"),
        ("hdmi", "h. d. m. i."),
    ],
)
def test_words_as_people_type_them(typed, said):
    assert " ".join(sounds(word)[0] for word in said.split()) in sounds(typed)


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("zigbee", "Z IH G B IY"),
        ("unmute", "AH N M Y UW T"),
        ("thermostat's", "TH ER M AH S T AE T S"),
    ],
)
def test_a_word_that_no_lexicon_has_is_guessed_and_said_to_be(word, phones):
    lexicon = Lexicon()
    sounds("known", lexicon)
    assert sounds(word, lexicon)[0] == phones
    assert list(lexicon.guessed) == [word]


def test_the_users_entries_replace_the_built_in_ones(tmp_path):
    path = tmp_path / "mine.dict"
    path.write_text(
        ";;; mine\nOÍDO  o y iy1 d ow\nread R IY1 D # verb\nREAD(2)\tR EY D\n", "utf-16"
    )
    lexicon = Lexicon("en-GB", [path])
    assert sounds("read", lexicon) == ["R IY D", "R EY D"]
    assert format_lexicon({"oído": lexicon.pronounce("Oído")}) == ["oído  O Y IY1 D OW"]
    assert not lexicon.guessed


def test_what_cannot_be_said_is_refused(tmp_path):
    for word in ("--", "свет", "x" * 100):
        with pytest.raises(LexiconError, match=word[:9]):
            Lexicon().pronounce(word)
    with pytest.raises(LexiconError, match="language 'xx'"):
        Lexicon("xx").pronounce("word")
    (tmp_path / "bad.dict").write_text("good G UH D\nbare\n")
    with pytest.raises(LexiconError, match=r"bad\.dict:2: 'bare' has no phones"):
        Lexicon("en", [tmp_path / "bad.dict"])


@pytest.mark.parametrize(
    ("language", "word", "phones"),
    [
        ("it", "gnocchi", "NY OW1 K IH0"),
        ("it", "Ciao!", "CH AA1 OW0"),
        ("it", "3", "T RR EY1"),
        ("fr", "maison", "M EH0 Z AO1 N"),
        ("de", "Haus", "HH AA1 W S"),
    ],
)
def test_espeak_pronounces_the_other_languages(language, word, phones):
    assert Lexicon(language).pronounce(word) == [tuple(phones.split())]
