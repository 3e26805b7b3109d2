"""Messages name the real cause."""

import numpy as np
import pytest

import oido
from oido.errors import GrammarError, LexiconError, OidoError

JSGF = "#JSGF V1.0;\ngrammar g;\n"
NO_END = "\\data\\\nngram 1=3\n\\1-grams:\n-99 <s> 0\n-0.3 red 0\n-99.999 </s>\n\\end\\\n"


@pytest.fixture
def compile_text(tmp_path):
    def compile_text(text, *base, **options):
        (tmp_path / "g.txt").write_text(text, encoding="utf-8")
        return oido.compile_grammar(tmp_path / "g.txt", *base, **options)

    return compile_text


@pytest.mark.parametrize(
    ("text", "fault", "message"),
    [
        (
            JSGF + "public <a> = go;\npublic <b> = go | " + "far " * 65 + ";",
            GrammarError,
            ":4: 'b' .* 65 words",
        ),
        (NO_END, GrammarError, ":6: </s> has no probability, so no sentence can end"),
        ("#JSGF one;\ngrammar g;", GrammarError, ":1:1: has a misplaced or malformed header"),
        ("go\nthe свет\n", LexiconError, ":2: 'свет': cannot be pronounced"),
    ],
    ids=["long", "endless", "header", "word"],
)
def test_a_fault_is_named_with_its_line(compile_text, text, fault, message):
    with pytest.raises(fault, match=rf"g\.txt{message}"):
        compile_text(text)


@pytest.mark.parametrize("header", ["#JSGF V1.0", "#JSGF V1.0 UTF-8 en", "// mine\n#jsgf 1.0;"])
def test_a_header_whose_meaning_is_plain_is_read(compile_text, header):
    assert compile_text(f"{header}\ngrammar g;\npublic <a> = go+;").model.labels == ("a",)


@pytest.mark.parametrize(
    ("text", "base", "other"),
    [("abre la puerta\napaga todo", "en", "es"), ("open the door\nlights off", "es", "en")],
)
def test_text_in_the_other_language_names_its_base(compile_text, caplog, text, base, other):
    assert compile_text(text, other).other_language is None
    assert compile_text(text, base).other_language == other
    assert [f"--base {other}" in message for message in caplog.messages] == [True]


def test_a_sentence_of_two_rules_names_both(compile_text):
    compiled = compile_text(JSGF + "public <all> = <go> | stop; public <go> = go on | go ahead;")
    assert ([it[1:] for it in compiled.ambiguous], compiled.alike) == ([("<all>", "<go>")], [])


def test_one_of_a_words_entries_with_an_unknown_phone_is_warned_of(tmp_path, caplog):
    (tmp_path / "my.dict").write_text("unused QQ\nhub HH AH B\nhub(2) HH AHH B\n")
    oido.compile_grammar(["hub"], lexicons=[tmp_path / "my.dict"])
    assert (
        "my.dict:3: 'hub' has the phone AHH, which the base lacks. Write one of: AA" in caplog.text
    )


@pytest.mark.parametrize(
    "tuning",
    [{"beam": "wide"}, {"beam": None}, {"tokens": 99.5}, {"tokens": True}, {"bias": float("nan")},
     {"bias": 10**400}, {"unlisted_penalty": [1]}, {"beam": 0}, {"width": 1}],
)  # fmt: skip
@pytest.mark.parametrize("make", [oido.compile_grammar, oido.compile_names])
def test_a_wrong_tuning_is_refused(make, tuning):
    with pytest.raises(OidoError, match=next(iter(tuning)).replace("_", " ")):
        make(["go"], **tuning)


def test_a_tuning_may_be_any_kind_of_number():
    assert (
        oido.compile_grammar(["go"], tokens=64.0, beam=np.float32(20)).model.info()["tokens"] == 64
    )


def test_the_numbers_of_a_range_are_not_to_be_reworded():
    assert oido.compile_grammar(["speed (10..40)"]).alike == []
