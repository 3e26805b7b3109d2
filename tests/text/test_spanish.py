import unicodedata

import pytest

from oido.model import subwords
from oido.text import Lexicon, syllables
from oido.text.spanish.numbers import SpanishVerbalizer, cardinal
from oido.text.spanish.syllables import stressed, syllables_of_text

# The thesis's own words, then one or more for each of its ten rules.
DIVIDED = """luz mar si-lla me-sa ven-ta-na ca-be-za Ar-gen-ti-na Po-li-de-por-ti-vo ahu-yen-tar
Ma-rí-a ce-ro u-no dos tres cua-tro cin-co seis sie-te o-cho nue-ve diez
y rey ha-blar co-pla ca-lle pe-rro o-tro ac-to at-le-ta ins-ti-tu-to com-ple-to obs-truir
an-he-lo des-ha-cer ai-re ciu-dad cui-da-do a-é-re-o le-er prohi-bir ba-úl ve-hí-cu-lo
a-ve-ri-guáis U-ru-guay miau buey que-so quie-ro gue-rra guí-a pin-güi-no a-za-har ca-ca-hue-te
ma-yo ra-yue-la ñan-dú frí-o chi-i-ta pa-ra-no-ia huí-a PE-RRO"""


@pytest.mark.parametrize("divided", DIVIDED.split())
def test_syllables(divided):
    for form in ("NFC", "NFD"):
        assert "-".join(syllables(unicodedata.normalize(form, divided.replace("-", "")))) == divided


def test_the_stress_follows_the_accent_or_the_ending():
    words = ["casa", "comen", "papel", "estoy", "árbol", "canción", "tríceps", "robots", "sol"]
    assert [stressed(syllables(word)) for word in words] == [0, 0, 1, 1, 0, 1, 0, 1, 0]


def said(word, language="es-419", before=()):
    return [" ".join(way) for way in Lexicon(language).pronounce(word, before, careful=True)]


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("guerra", "G E1 RR A0"),
        ("pingüino", "P I0 N G W I1 N O0"),
        ("¡Jirafa!", "X I0 R A1 F A0"),
        ("gente", "X E1 N T E0"),
        ("quién", "K Y E1 N"),
        ("país", "P A0 I1 S"),
        ("muy", "M U1 Y"),
        ("hielo", "LL E1 L O0"),
        ("huevo", "W E1 B O0"),
        ("yo", "LL O1"),
        ("niño", "N I1 NY O0"),
        ("honra", "O1 N RR A0"),
        ("envío", "E0 M B I1 O0"),
        ("examen", "E0 K S A1 M E0 N"),
        ("México", "M E1 X I0 K O0"),
        ("escena", "E0 S E1 N A0"),
        ("chico", "CH I1 K O0"),
        ("DVD", "D E1 U1 B E0 D E1"),
    ],
)
def test_sounds(word, phones):
    assert said(word) == [phones]


def test_the_region_decides_the_z():
    assert said("cereza", "es-ES") == ["TH E0 R E1 TH A0"]
    assert said("cereza", "es_MX") == ["S E0 R E1 S A0"]
    assert said("cereza", "es") == ["S E0 R E1 S A0", "TH E0 R E1 TH A0"]


def test_words_run_into_the_next():
    assert "T R E1 N T" in said("treinta", before=["y"])
    assert "T R E1 N T" not in said("treinta", before=["gatos"])
    assert said("y") == ["I0", "Y"]
    assert said("casi", before=["ahora"]) == ["K A1 S I0", "K A1 S Y"]
    assert said("luces", before=["solas"])[1] == "L U1 S E0"


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (0, "cero"),
        (16, "dieciséis"),
        (31, "treinta y uno"),
        (100, "cien"),
        (101, "ciento uno"),
        (570, "quinientos setenta"),
        (1000, "mil"),
        (21_100, "veintiún mil cien"),
        (2_000_001, "dos millones uno"),
    ],
)
def test_numbers(number, words):
    assert cardinal(number) == words


def test_digits_are_read_as_they_are_said():
    def in_words(token):
        return SpanishVerbalizer().pieces(token)[0]

    assert in_words("21") == ["veintiuno", "veintiún", "veintiuna"]
    assert (in_words("1.000"), in_words("2,5")[0]) == (["mil"], "dos coma cinco")
    assert in_words("07")[0] == "cero siete"
    assert said("22") == said("veintidós")
    assert syllables_of_text("¡A 30, ya!") == ["A", "trein", "ta", "ya"]


def cut(word, kind, known=None):
    return " ".join(unit for unit, _ in subwords.cut(said(word)[0].split(), kind, known))


def test_units_are_cut_from_the_sounds_and_demisyllables_at_the_strong_vowel():
    assert cut("extraño", "syllable") == "e_k_s t_r_a ny_o"
    assert cut("treinta", "demisyllable") == "t_r_e+ +e_y_n t_a+ +a"
    assert cut("cuatro", "demisyllable") == "k_w_a+ +a t_r_o+ +o"
    assert subwords.cut(["D", "O1", "S"], "demisyllable") == [("d_o+", 0), ("+o_s", 1.5)]


def test_a_missing_unit_falls_back_to_phones():
    assert cut("cuatro", "syllable", {"t_r_o"}) == "K W A t_r_o"
    assert cut("tres", "demisyllable", {"e+", "+e"}) == "T R e+ +e S"
    assert cut("tres", "demisyllable", {"+e_s"}) == "T R E +e_s"


@pytest.mark.parametrize(
    ("word", "ways"),
    [
        ("verdad", ["B E0 R D A1 D", "B E0 R D A1"]),
        ("estás", ["E0 S T A1 S", "E0 X T A1 X"]),
        ("ustedes", ["U0 S T E1 D E0 S", "U0 X T E1 D E0 X"]),
        ("casa", ["K A1 S A0"]),
        ("presión", ["P R E0 S Y O1 N"]),
        ("dos", ["D O1 S"]),
    ],
)
def test_relaxed_speech_drops_a_final_d_and_breathes_an_s_that_closes_a_syllable(word, ways):
    lexicon = Lexicon("es-419")
    assert [" ".join(way) for way in lexicon.pronounce(word)] == ways
    assert [" ".join(way) for way in lexicon.pronounce(word, careful=True)] == ways[:1]
