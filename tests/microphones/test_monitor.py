import json
import os
import subprocess
import sys

import pytest
import soundfile

import oido
import tones
from chip_rig import on_chips, tiny
from clear_takes import heard_stream
from oido.errors import BoardError, OidoError


@on_chips("uno", "microbit", "hifive1")
def test_commands_switch_an_emulated_chips_pins(chip, tmp_path):
    soundfile.write(path := tmp_path / "a.wav", heard_stream(tiny(), ["go", "stop", "go"]), 8000)
    rules = ["go=2:toggle", "go=12:on", "stop = 12 : off"]
    events = oido.monitor(tiny(), path, pins=rules, board=chip, real_time=False)
    assert [it.pins for it in events] == [{2: True, 12: True}, {12: False}, {2: False, 12: True}]
    with pytest.raises(BoardError, match=r"pin 99 of a .* is not free"):
        list(oido.monitor(tiny(), path, pins=["go=99:on"], board=chip))


@pytest.mark.parametrize("rule", ["go", "go=2:blink", "jump=2:on"])
def test_a_bad_rule_is_refused(rule):
    with pytest.raises(OidoError, match=r"is not a rule|has no command 'jump'"):
        list(oido.monitor(tiny(), "a.wav", pins=[rule], board="sim"))


def test_a_terminal_shows_the_meter_while_a_program_reads_json(tmp_path):
    pty = pytest.importorskip("pty")
    tones.orders(tmp_path).save(tmp_path / "m.oido")
    soundfile.write(tmp_path / "a.wav", tones.say("brew tea 1"), tones.RATE)
    screen, terminal = pty.openpty()
    line = [
        "-m",
        "oido",
        "monitor",
        "m.oido",
        "a.wav",
        "--board",
        "sim",
        "--json",
        "--pin",
        "drink=tea=5:on",
    ]
    printed = subprocess.check_output([sys.executable, *line], cwd=tmp_path, stderr=terminal)
    assert json.loads(printed)["pins"] == {"5": True}
    shown = os.read(screen, 1 << 16).decode()
    assert "[########" in shown
    assert "dB  brew tea [" in shown
