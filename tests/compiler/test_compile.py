import struct
from itertools import product

import pytest
from hypothesis import given, settings

import oido
import random_grammars
import tones
from oido.compiler import Acoustics, Likeness
from oido.errors import GrammarError, LexiconError, ModelError, OidoError
from oido.grammar import read_grammar
from oido.model import sections
from oido.model.sections import FrontEnd


def chip_sentences(model, most_words):
    """Walks the section as docs/model-format.md describes it, and checks that each word's text
    follows that word's own pdf."""
    section = model.sections[sections.Grammar.TAG]
    arcs, text_bytes, states = struct.unpack_from("<IIH", section)
    states_at = 52 + 8 * arcs
    text, found, waiting = section[-text_bytes:], set(), [(0, (), None, None)]
    while waiting:
        at, words, label, pdf = waiting.pop()
        head, what, _ = struct.unpack_from("<IHh", section, 52 + 8 * at)
        kind, target = head >> 24 & 0x7F, head & 0xFFFFFF
        waiting += [(at + 1, words, label, pdf)] * (not head >> 31)
        if kind == 0:
            waiting.append((target, words, label, section[states_at + 8 * what]))
        elif kind in (2, 4):
            offset, its_label = struct.unpack_from("<IH", section, states_at + 8 * (states + what))
            label = label if its_label == 0xFFFF else model.labels[its_label]
            word = text[offset + 1 :][: text[offset]].decode()
            if kind == 4:
                found.add((label, words))
            elif len(words) < most_words:
                assert sorted(tones.HERTZ)[pdf - 1] == word
                waiting.append((target, (*words, word), label, None))
    return found


@settings(max_examples=100)
@given(grammar=random_grammars.grammars)
def test_the_chip_accepts_exactly_the_sentences_of_a_brute_force_expansion(
    tmp_path_factory, grammar
):
    path = tmp_path_factory.getbasetemp() / "compiled.jsgf"
    path.write_text(random_grammars.written(grammar))
    if expected := {(rule, words) for rule, words, _ in random_grammars.sentences(grammar, 3)}:
        assert chip_sentences(tones.model_of(read_grammar(path)), 3) == expected


def test_a_compiled_model_is_a_base_too_and_exports_none_of_that():
    model = oido.compile_grammar(["tea", "large tea"], tones.base(), tokens=40).model
    again = oido.compile_grammar(["stop"], model).model
    assert (again.labels, again.info()["tokens"]) == (("stop",), 40)
    with pytest.raises(ModelError, match="cannot be a base"):
        Acoustics.of(oido.Model(model.chip_bytes))


def test_commands_that_sound_alike_are_reported():
    commands = ["write it", "right it", "go", "no", "fifteen", "fifty", "open the door"]
    assert set(oido.compile_grammar(commands).alike) == {
        Likeness("right it", "write it", True),
        Likeness("go", "no", False),
        Likeness("fifteen", "fifty", False),
    }


def test_in_a_grammar_only_words_that_change_the_meaning_are_reported(tmp_path):
    (tmp_path / "g.jsgf").write_text(
        "#JSGF V1.0; grammar g; public <feed> = feed (a | an) (cat | bat | horse) {pet} please*;"
    )
    (alike,) = oido.compile_grammar(tmp_path / "g.jsgf").alike
    assert (alike.first.split()[-1], alike.second.split()[-1]) == ("bat", "cat")


def test_a_lexicon_corrects_a_guess(tmp_path):
    assert list(oido.compile_grammar(["hey oído"]).guessed) == ["oído"]
    (tmp_path / "mine.dict").write_text("oído OW0 IY1 D OW0", encoding="utf-8")
    assert not oido.compile_grammar(["hey oído"], lexicons=[tmp_path / "mine.dict"]).guessed
    (tmp_path / "mine.dict").write_text("oído OW0 QQ", encoding="utf-8")
    with pytest.raises(LexiconError, match=r"mine\.dict:1: 'oído' has the phone QQ"):
        oido.compile_grammar(["hey oído"], lexicons=[tmp_path / "mine.dict"])


def test_a_long_list_keeps_every_command_apart():
    commands = [" ".join(w) for w in product(tones.HERTZ, repeat=4) if len(set(w)) == 4]
    recognizer = oido.Recognizer(oido.compile_grammar(commands, tones.base()).model)
    assert recognizer.labels == tuple(commands)
    for command in commands[::97]:
        assert recognizer.recognize(tones.say(command)).text == command


@pytest.mark.parametrize(
    ("commands", "options", "error", "message"),
    [
        (["tea pot"], {}, LexiconError, "commands: .*'pot'"),
        (["large " * 50], {}, GrammarError, "at most 255 bytes"),
        (["tea"], {"tokens": 1}, OidoError, "tokens is 1"),
        (["tea"], {"beam": float("nan")}, OidoError, "beam is nan"),
        (["tea"], {"bean": 1}, OidoError, "no tuning 'bean'"),
    ],
)
def test_what_cannot_be_compiled_is_refused(commands, options, error, message):
    with pytest.raises(error, match=message):
        oido.compile_grammar(commands, tones.base(), **options)


def test_the_ready_base_is_small_and_gives_its_front_end_back():
    base = oido.Model.load("en")
    assert len(base.to_bytes()) <= 160_000
    assert FrontEnd.of(base.sections).to_bytes() == base.sections[FrontEnd.TAG]
