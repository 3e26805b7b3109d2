"""Typed commands from the tiny bases, in synthetic voices."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

import oido
import sayings
from board_rig import joined
from oido.cli import app
from oido.errors import GrammarError, ModelError
from oido.firmware import as_board
from oido.firmware.choosing import runs_on
from oido.model import sections
from oido.synthesis import synthesize, voices

SIX = ["lights on", "lights off", "play music", "volume up", "volume down", "good night"]
TWO = ["open the window", "start the fan"]


def said(text, voice):
    speech = np.pad(synthesize(text, voice, 8000) // 2, 4000)
    return speech + np.random.default_rng(0).integers(-20, 21, len(speech), np.int16)


def share_heard(model, language="en", **options):
    recognizer = oido.Recognizer(model, **options)
    takes = [(text, said(text, voice)) for text in model.labels for voice in voices(8, language)]
    return np.mean([recognizer.recognize(take).text == text for text, take in takes])


def entries(model):
    """Each label's, in nats."""
    nats = model.read(sections.Decision).scale / 64
    return {model.labels[it.target - 1]: it.weight * nats for it in model.read(sections.Graph).arcs}


def test_six_commands_of_two_words_fit_an_uno_and_are_told_apart():
    model = oido.compile_for_board("uno", SIX).model
    assert (model.scorer, model.decoder, model.labels) == ("tables", "words", tuple(SIX))
    assert runs_on(model, as_board("uno"))
    assert not model.is_tiny_base
    assert share_heard(model, reject=False) > 0.8


def test_spanish_has_its_twin_too():
    model = oido.compile_for_board("uno", ["enciende la luz", "sube la persiana"], "es").model
    assert model.training_record["base"] == "es-tiny"
    assert share_heard(model, "es", reject=False) > 0.9


def test_a_command_is_accepted_and_other_words_are_not():
    model = oido.compile_grammar(TWO, "en-tiny").model
    assert share_heard(model) > 0.6
    others = ["pass me the salt", "banana", "we went home early", "tomorrow"]
    assert not [*oido.listen(model, joined([said(it, v) for it in others for v in voices(3)]))]


@pytest.mark.parametrize(
    ("board", "base"),
    [("uno", "en-tiny"), ("microbit", "en-tiny"), ("pico", "en"), ("stm32f4", "en"), ("sim", "en")],
)
def test_each_board_gets_the_best_base_that_it_runs(board, base):
    assert oido.compile_for_board(board, TWO).model.training_record["base"] == base


def test_less_flash_costs_pdfs_and_streams_before_it_costs_states():
    whole = oido.compile_grammar(SIX, "en-tiny").model
    room = len(whole.chip_bytes) * 0.7
    cut = oido.compile_grammar(SIX, "en-tiny", fits=lambda it: len(it.chip_bytes) <= room).model
    states = cut.read(sections.Graph).states
    assert len(cut.chip_bytes) <= room
    assert len(states) == whole.info()["states"] > len({state.pdf for state in states})
    assert cut.info()["streams"] < whole.info()["streams"]
    assert share_heard(cut, reject=False) > 0.8


def test_too_long_a_list_is_told_how_many_would_fit():
    many = [
        f"{verb} the {it}"
        for it in ("window", "garage", "oven", "door")
        for verb in ["open", "close", "lock", "clean"]
    ]
    with pytest.raises(GrammarError, match=r"only the first (\d+) of these 16 commands") as raised:
        oido.compile_for_board("uno", many)
    count = int(str(raised.value).split("first ")[1].split()[0])
    assert len(oido.compile_for_board("uno", many[:count]).model.labels) == count
    with pytest.raises(GrammarError, match=f"only the first {count} of these {count + 1}"):
        oido.compile_for_board("uno", many[: count + 1])


def test_a_grammars_sentences_become_the_commands(tmp_path):
    grammar = tmp_path / "fan.jsgf"
    grammar.write_text("#JSGF V1.0; grammar fan; public <fan> = fan (on | off) {state};")
    assert oido.compile_for_board("uno", grammar).model.labels == ("fan off", "fan on")
    grammar.write_text("#JSGF V1.0; grammar fan; public <fan> = (fan | on)+;")
    with pytest.raises(GrammarError, match=r"fan\.jsgf: has too many sentences"):
        oido.compile_for_board("uno", grammar)
    with pytest.raises(GrammarError, match="too many sentences"):
        oido.compile_for_board("microbit", grammar)


def test_fewer_false_alarms_make_the_short_command_stricter():
    texts = ["go", "open the garage door"]
    usual = oido.compile_grammar(texts, "en-tiny")
    assert [it.command for it in usual.unsafe] == ["go"]
    strict = oido.compile_grammar(texts, "en-tiny", false_alarms=usual.false_alarms / 4)
    assert strict.false_alarms == pytest.approx(usual.false_alarms / 4, rel=0.1)
    short, long = (entries(usual.model)[it] - entries(strict.model)[it] for it in texts)
    assert short > long + 1 >= 1


def test_a_background_that_sets_a_command_off_makes_it_stricter(tmp_path):
    soundfile.write(tmp_path / "room.wav", joined([said(TWO[0], it) for it in voices(6)]), 8000)
    usual, wary = (
        oido.compile_grammar(TWO, "en-tiny", background=it).model for it in ([], tmp_path)
    )
    assert [*oido.listen(usual, tmp_path / "room.wav")]
    assert not [*oido.listen(wary, tmp_path / "room.wav")]


def test_commands_count_only_after_the_wake_phrase():
    model = oido.compile_for_board("uno", TWO, wake="hey computer").model
    assert runs_on(model, as_board("uno"))
    woken = []
    for voice in voices(6):
        take, wake = said(TWO[0], voice), said("hey computer", voice)
        assert not [*oido.listen(model, take)]
        woken.append([it.text for it in oido.listen(model, joined([wake, take]))] == TWO[:1])
    assert sum(woken) >= 2


def test_takes_move_a_typed_model_whose_states_are_shared(tmp_path):
    texts = ["lumos", "lumos maxima", "fish"]
    whole = oido.compile_grammar(texts, "en-tiny").model
    room = len(whole.chip_bytes) * 0.75
    typed = oido.compile_grammar(texts, "en-tiny", fits=lambda it: len(it.chip_bytes) <= room).model
    adapted = oido.adapt(typed, sayings.corpus(tmp_path, texts))
    assert (len(adapted.chip_bytes), adapted.threshold) == (len(typed.chip_bytes), typed.threshold)

    def scores(model):
        results = [oido.recognize(model, sayings.take(it, 5), reject=False) for it in texts]
        return [it.choices[0].score for it in results], [it.choices[0].text for it in results]

    assert scores(adapted)[1] == texts
    assert min(scores(adapted)[0]) > min(scores(typed)[0])


def test_train_starts_from_the_tiny_base(tmp_path):
    model = oido.train(sayings.corpus(tmp_path), base="en-tiny", max_bytes=12_000, jobs=1)
    assert len(model.chip_bytes) <= 12_000
    assert [
        oido.recognize(model, sayings.take(it, 5)).text for it in sayings.WORDS
    ] == sayings.WORDS


def test_the_command_line_names_the_base_that_it_chose(tmp_path):
    (tmp_path / "c.txt").write_text("\n".join(TWO))
    line = ["compile", f"{tmp_path}/c.txt", "--board", "uno", "-o", f"{tmp_path}/m.oido"]
    assert "from en-tiny" in " ".join(CliRunner().invoke(app, line).stdout.split())
    assert json.loads(CliRunner().invoke(app, [*line, "--json"]).stdout)["labels"] == TWO


def test_what_a_tiny_base_cannot_do_is_refused(tmp_path):
    with pytest.raises(ModelError, match="has no tokens to set"):
        oido.compile_grammar(TWO, "en-tiny", tokens=50)
    with pytest.raises(ModelError, match="lists of commands only"):
        oido.compile_names(["Ana"], "en-tiny")
    with pytest.raises(ModelError, match="is a base"):
        oido.adapt("en-tiny", sayings.corpus(tmp_path))


def test_a_damaged_network_is_named():
    base = oido.Model.load("en-tiny")
    predictor = base.read(sections.Predictor)
    for damaged in (
        {b"pred": base.sections[b"pred"][:5000]},
        replace(predictor, weights=predictor.weights | {"layer1": np.ones((3, 3))}),
        replace(predictor, resolutions=[]),
        replace(predictor, symbols=predictor.symbols[1:]),
    ):
        with pytest.raises(ModelError, match="malformed"):
            oido.compile_grammar(TWO, oido.Model.of(base.sections, damaged))
