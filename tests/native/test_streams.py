"""What came before, what is switched off and the wake phrase, in a stream of sentences."""

from dataclasses import replace

import numpy as np
import pytest

import oido
import tones
from oido.errors import GrammarError
from oido.model import sections
from oido.runtime.core import Core
from oido.runtime.steps import StepScorer, candidates
from oido.training.calibration.verifier import log_odds
from oido_sim.firmware import Firmware
from tones import say

AFTER = 21  # the first of the verifier's inputs that tell of speech after the sentence
LEVELS = (16, 17, 20, 23)


def compiled(commands, base=None, **options):
    return oido.compile_grammar(commands, base or tones.base(), **options).model


def heard(model, text, **options):
    found = oido.listen(model, say(text, after=2), **options)
    return ["(wake)" if result.woke else result.text for result in found]


@pytest.mark.parametrize("gap", [0.2, 0.5, 1])
def test_an_unfinished_sentence_does_not_prune_a_later_one(gap):
    model = compiled(["brew large café milk with large", "stop tea"])
    assert heard(model, f"brew large café {gap} stop tea") == ["stop tea"]
    assert heard(model, f"brew large café {gap} milk with large") == [model.labels[0]]


def test_a_sentence_that_could_go_on_does_not_swallow_the_next(tmp_path):
    model = tones.orders(tmp_path)
    assert heard(model, "brew tea 0.4 brew café with milk") == ["brew tea", "brew café with milk"]
    assert heard(model, "brew tea 0.4 with milk") == ["brew tea with milk"]


def test_a_command_that_is_off_does_not_fire_one_that_is_like_it():
    on, off = "brew large café tea", "brew large café tea milk"
    model = compiled([on, off])
    assert heard(model, off, rules=[on], sensitivity=100) == []
    assert heard(model, on, rules=[on]) == [on]
    result = oido.recognize(model, say(off), rules=[on], sensitivity=100)
    assert (result.text, [choice.text for choice in result.choices]) == (None, [on])


@pytest.mark.parametrize("rule", ["one", "other"])
def test_of_two_rules_with_the_same_words_the_one_that_is_on_is_heard(tmp_path, rule):
    model = tones.orders(
        tmp_path, "#JSGF V1.0; grammar g; public <one> = tea; public <other> = tea;"
    )
    assert [it.intent for it in oido.listen(model, say("tea", after=1), rules=[rule])] == [rule]


@pytest.mark.parametrize("board", [None, "sim"])
def test_a_wake_phrase_has_an_event_and_is_never_a_command(board):
    model = compiled(["brew tea", "stop"], wake="milk large", wake_window=2)
    stream = "stop 1 milk large 1 milk large brew tea 0.5 stop 3 stop"
    assert heard(model, stream, board=board) == ["brew tea", "stop"]
    events = ["(wake)", "(wake)", "brew tea", "stop"]
    assert heard(model, stream, board=board, wake_events=True) == events
    assert heard(model, stream, board=board, rules=["stop"]) == ["stop"]
    assert oido.recognize(model, say("milk large"), board=board).text is None
    assert (
        oido.recognize(model, say("milk large 0.5 stop"), board=board, reject=False).text == "stop"
    )


def test_a_boards_text_mode_prints_no_wake_phrase():
    model = compiled(["stop"], wake="milk large")
    microphone = say("milk large 0.5 stop", after=1).tobytes()
    board = Firmware(model.chip_bytes, model.memory_bytes, microphone)
    assert board.run(5).decode() == "stop\r\n"


def test_a_listed_command_may_wake_though_it_is_switched_off():
    model = compiled(["brew tea", "stop"]).with_wake(["STOP"])
    assert heard(model, "brew tea 1 stop 1 stop 1 brew tea", rules=["brew tea"]) == ["brew tea"]


def test_a_wake_phrase_alone_is_the_one_command():
    model = compiled(None, wake="milk large")
    assert (model.labels, heard(model, "stop 1 milk large")) == (("milk large",), ["milk large"])


def test_a_wake_phrase_alone_takes_little_memory_unless_more_is_asked_for():
    assert oido.compile_grammar(wake="hey kitchen").model.memory_bytes < 11_264
    assert compiled(None, wake="milk large", tokens=40).info()["tokens"] == 40


def test_a_wake_phrase_must_not_be_a_sentence_too(tmp_path):
    (tmp_path / "orders.jsgf").write_text(tones.ORDERS, encoding="utf-8")
    with pytest.raises(GrammarError, match="'brew tea' is one of its sentences"):
        compiled(tmp_path / "orders.jsgf", wake="brew tea")


def test_a_wake_phrase_that_runs_on_counts_only_if_a_command_follows():
    speech_after = [0, -256, *[0] * AFTER, 256 * 100, 0, 0]
    model = compiled(["stop"], tones.verified_base(3 * 64, [speech_after]), wake="milk large")
    assert heard(model, "milk large stop", wake_events=True) == ["(wake)", "stop"]
    assert heard(model, "milk large tea 1 stop", wake_events=True) == []


def test_less_is_asked_of_a_command_within_the_window():
    base = tones.verified_base(-32, [[0] * 26])
    plain, woken = (
        compiled(["stop", "milk large"], base),
        compiled(["stop"], base, wake="milk large"),
    )
    thresholds = replace(woken.read(sections.Thresholds), strictness=[0, -64])
    assert heard(plain, "milk large 1 stop") == []
    assert heard(oido.Model.of(woken.sections, thresholds), "milk large 1 stop") == ["stop"]


def test_the_verifier_sees_a_missing_word_and_training_follows_its_arithmetic():
    rows = np.random.default_rng(0).integers(-300, 300, (5, 26))
    rows[:, [2 + at for at in LEVELS]] = 0  # training rounds these from another origin
    base = tones.verified_base(17, rows.tolist())
    model, worst_least_deficit = compiled(["brew large tea"], base), 3
    found = np.concatenate(
        [
            candidates(Core(model), StepScorer(model).of_samples(say(text)), as_stream=False)
            for text in ("brew large tea", "brew tea", "brew large tea stop")
        ]
    )
    assert found["features"][:, worst_least_deficit].tolist() == [0, 10, 0]
    assert (found["features"][:, AFTER] > 0).tolist() == [False, False, True]
    expected = log_odds(base.read(sections.Calibration), found["features"])
    assert found["evidence"].tolist() == expected.tolist()
    assert oido.recognize(model, say("brew tea")).score == expected[1]
