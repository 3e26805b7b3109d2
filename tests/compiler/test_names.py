"""Directories of names, spelled in tones."""

import json

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import oido
import tones
from chip_rig import on_chips
from oido.errors import GrammarError
from oido.methods.lookup import ARCHITECTURES
from oido.text import Lexicon
from oido.text.letters import letter_names, letters_of
from oido.text.lists import read_names
from tones import spell_out

NAMES = ["Abel", "O'Neal", "Léon", "Belle-Ann", "le Bon", "Leo"]
SPELLED = ["ABEL", "ONEAL", "LEON", "BELLEANN", "LEBON", "LEO"]


@pytest.fixture(scope="module")
def model():
    return oido.compile_names(NAMES, tones.letters_base()).model


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_a_name_comes_back_as_it_was_written(model, architecture):
    heard = [oido.recognize(model, spell_out(it), architecture).text for it in SPELLED]
    assert heard == NAMES


@pytest.mark.parametrize("architecture", ARCHITECTURES[:2])
def test_another_name_is_rejected_and_its_letters_are_given(model, architecture):
    result = oido.recognize(model, spell_out("TOBAT"), architecture)
    assert (result.text, result.letters) == (None, "TOBAT")


def test_a_stream_gives_each_name_with_its_letters_times(model):
    audio = tones.say(" 2 ".join(" 0.1 ".join(tones.LETTERS[c] for c in it) for it in SPELLED[:2]))
    first, second = oido.listen(model, audio)
    assert (first.text, second.text) == ("Abel", "O'Neal")
    assert [word.text for word in first.words] == list("ABEL")
    assert first.words[1].start == pytest.approx(0.8, abs=0.06)


def test_alternatives_are_other_names(model):
    choices = oido.recognize(model, spell_out("LEON"), "two-level", nbest=2).choices
    assert [choice.text for choice in choices] in (["Léon", "Leo"], ["Léon", "le Bon"])


@given(st.sets(st.text("ABELNOT", min_size=2, max_size=5), min_size=1, max_size=12))
def test_every_name_of_any_directory_is_found(names):
    recognizer = oido.Recognizer(oido.compile_names(sorted(names), tones.letters_base()).model)
    assert {name for name in names if recognizer.recognize(spell_out(name)).text == name} == names


@on_chips("stm32f4")
def test_a_chip_gives_the_pcs_names(model, chip):
    audio = [spell_out(it) for it in (*SPELLED[1:3], "TOBAT")]
    on_chip = list(oido.recognize_each(model, audio, board=chip, nbest=3))
    assert on_chip == list(oido.recognize_each(model, audio, nbest=3))


def test_what_cannot_be_spelled_is_reported_with_its_line(tmp_path):
    (path := tmp_path / "n.txt").write_text("Abel\n\n李\nABEL\nAbél\n---\nZed\n", encoding="utf-8")
    compiled = oido.compile_names(path, tones.letters_base())
    assert [fault.split(": ")[0] for fault in compiled.skipped] == [
        f"{path}:{n}" for n in (3, 6, 7)
    ]
    assert [pair[:2] for pair in compiled.alike] == [("Abel", "Abél")]
    assert compiled.model.info()["names"] == 1
    path.write_text("李\n", encoding="utf-8")
    with pytest.raises(GrammarError, match=r"n\.txt: holds no names"):
        oido.compile_names(path, tones.letters_base())


@pytest.mark.parametrize(
    ("name", "content", "column"),
    [
        ("a.txt", "\ufeffAna\r\n\r\n  Smith,  Zoe\u0308 \r\n".encode(), None),
        ("a.txt", "Ana\nSmith, Zoë".encode("utf-16"), None),
        ("a.csv", 'phone,Name\n1,Ana\n2,"Smith, Zoë"\n'.encode("cp1252"), None),
        ("a.CSV", "My contacts;\n\nTel;Quién\n1;Ana\n;\n2;Smith, Zoë\n".encode(), "quién"),
        ("a.tsv", "1\tAna\n2\tSmith, Zoë\n".encode(), "2"),
    ],
)
def test_files_as_people_keep_them(tmp_path, name, content, column):
    (tmp_path / name).write_bytes(content)
    assert [it for _, it in read_names(tmp_path / name, column)] == ["Ana", "Smith, Zoë"]


def test_spanish_has_its_own_letters():
    assert (letters_of("Muñoz", "es"), letters_of("Muñoz", "en")) == ("MUÑOZ", "MUNOZ")
    spanish = Lexicon("es")
    for letter, name in {"W": "uve doble", "Y": "i griega", "CH": "che", "Ñ": "eñe"}.items():
        assert spanish.pronounce(name)[0] in letter_names(letter, spanish)
    assert ("Z", "EH1", "D") in letter_names("Z", Lexicon())


def test_eval_gives_the_inclusion_curve_and_counts_unlisted_names(model, tmp_path):
    recordings = []
    for letters in (*SPELLED, "TOBAT"):
        soundfile.write(tmp_path / f"{letters}.wav", spell_out(letters), tones.RATE)
        recordings.append(oido.Recording(tmp_path / f"{letters}.wav", " ".join(letters)))
    evaluation = oido.evaluate(model, recordings, architecture="hypothesis")
    figures = json.loads(json.dumps(evaluation.to_json()))
    assert (figures["count"], figures["false_accepts"]["_unlisted_"]["count"]) == (6, 0)
    assert [it["count"] for it in figures["inclusion"]["curve"]] == [6, 6, 6]
    oido.evaluation.write_report(model, evaluation, tmp_path / "r.html")
    assert "Preselection" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_letters_en_finds_real_names(corpora):
    said = [r for r in oido.read_corpus(corpora / "an4", "test") if r.path.name[:4] == "cen1"]
    others = ["Woods", "Peterson", "Howell", "Hauser", "Sanders", "Meyers", "Ginsburg"]
    model = oido.compile_names([*others, *(r.text.replace(" ", "") for r in said)]).model
    assert oido.evaluate(model, said).accepted_and_right.count >= 9
