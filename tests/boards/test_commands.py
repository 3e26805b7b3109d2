import json

import pytest
from typer.testing import CliRunner

import oido
from chip_rig import CHIPS, needs
from oido.cli import app


def run(line):
    done = CliRunner().invoke(app, line, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_boards_are_listed():
    listed = [json.loads(line) for line in run("boards --json").splitlines()]
    assert [board["name"] for board in listed] == ["sim", *CHIPS]
    assert {"feather-f405", "hifive1", "microbit", "stm32f4", "uno"} <= set(CHIPS)
    assert (listed[-1]["flash_bytes"], listed[-1]["ram_bytes"]) == (32256, 2048)
    assert all(words in run("boards") for words in ("ATmega328P", "HARM", "V1", "real time"))


@needs("uno")
def test_from_recordings_to_an_uno(kitchen):
    run("train recordings -o uno.oido --board uno --jobs 1")
    assert CHIPS["uno"].shortfalls(oido.Model.load("uno.oido")) == []
    assert "bytes of flash" in run("build uno.oido --board uno -o firmware.hex")
    assert (kitchen / "firmware.hex").read_text().endswith(":00000001FF\n")
    assert "-P 'my port' " in run("flash uno.oido --board uno --port 'my port' --dry-run")
    assert run("listen uno.oido stream.wav --board uno") == run("listen uno.oido stream.wav") != ""

    found = json.loads(run("profile uno.oido stop.wav --board uno --json"))
    assert found["ram_bytes"] == found["static_ram_bytes"] + found["stack_bytes"]
    assert found["cpu_load"] == pytest.approx(1 - found["load"]["idle"])
    assert f"{found['worst_frame']:,}" in run("profile uno.oido stop.wav --board uno")
