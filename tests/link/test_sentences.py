"""Sentences, slots and rules over the serial line, and in exported code."""

import subprocess

import numpy as np
import pytest

import oido
import tones
from board_rig import Wire, damage, streamed
from chip_rig import on_chips
from oido.errors import ModelError
from oido.link import Device
from oido.synthesis import Voice, synthesize
from oido_sim.firmware import Firmware
from tones import say

OPTIONS = {"reject": False, "nbest": 3}
UTTERANCES = ["brew large café with milk tea", "stop", "milk with", "0"]
STREAM = "brew large café with milk tea 1 stop 1 brew tea"


@pytest.fixture
def model(tmp_path):
    text = tones.ORDERS.replace("size=L", 'size=a"b\\c */ ??/ <b>\tñ')
    return tones.orders(tmp_path, text, tokens=128)


@pytest.mark.parametrize("fault", ["lose", "double", "all"])
def test_a_bad_line_changes_no_sentence(monkeypatch, model, fault):
    wire, recognizer = Wire(monkeypatch, model=model), oido.Recognizer(model, **OPTIONS)
    wire.to_client = damage(fault, 0.2, 0)
    with Device(wire, **OPTIONS) as device:
        for text in UTTERANCES:
            assert device.recognize(say(text)) == recognizer.recognize(say(text))
        assert streamed(device, say(STREAM)) == streamed(recognizer, say(STREAM)) != []


def test_rules_are_switched_over_the_line_and_outlast_a_reset(monkeypatch, model):
    wire = Wire(monkeypatch, model=model)
    with Device(wire) as device:
        device.enable(["halt"])
        wire.reset()
        assert [device.recognize(say(text)).text for text in ("brew tea", "stop")] == [None, "stop"]
    with Device(wire) as device:
        assert device.recognize(say("brew tea")).text == "brew tea"


def test_text_mode_prints_the_intent_and_the_slots(model):
    board = Firmware(model.chip_bytes, model.memory_bytes, say("brew large tea 1 stop").tobytes())
    assert board.run(5).decode().split("\r\n") == [
        'brew large tea\torder\tsize=a"b\\c */ ??/ <b> ñ\tdrink=tea',
        "stop\thalt",
        "",
    ]


@pytest.mark.parametrize("chunk", [1, 5000])
def test_exported_c_gives_the_same_sentences(model, tmp_path, chunk):
    sources = [
        path for path in oido.export_model(model, "c", tmp_path / "c") if path.suffix == ".c"
    ]
    strict = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", f"-DCHUNK_SAMPLES={chunk}"]
    subprocess.run(["cc", *strict, *sources], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "a.out", input=say(STREAM).tobytes()).decode()
    assert printed.splitlines() == [
        f"{r.start * 1000:.0f}\t{r.end * 1000:.0f}\t{r.score}\t{r.confidence * 1000:.0f}\t"
        + "\t".join([r.text, r.intent, *map("=".join, r.slots.items())])
        for r in oido.listen(model, say(STREAM))
    ]
    assert "MODEL_SLOT_DRINK = " in (tmp_path / "c/model_model.h").read_text(encoding="utf-8")


@on_chips("microbit", "hifive1", "stm32f4")
def test_a_chip_gives_the_pcs_sentences(model, chip):
    audio = [say(text) for text in UTTERANCES]
    on_chip = list(oido.recognize_each(model, audio, board=chip, **OPTIONS))
    assert on_chip == list(oido.recognize_each(model, audio, **OPTIONS))


@on_chips("stm32f4")
def test_typed_commands_run_on_a_chip_as_on_the_pc(chip):
    model = oido.compile_grammar(["open the window", "switch the fan on", "stop"]).model
    audio = np.pad(synthesize("switch the fan on", Voice("en-us"), 16000), 4000)
    result = oido.recognize(model, audio, board=chip, **OPTIONS)
    assert result == oido.recognize(model, audio, **OPTIONS)
    assert result.text == "switch the fan on"


def test_an_uno_is_refused_with_the_reason(model, tmp_path):
    with pytest.raises(ModelError, match="an AVR has no room for"):
        oido.build(model, "uno", tmp_path / "a.elf")
