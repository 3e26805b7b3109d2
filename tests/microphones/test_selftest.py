import json
import time
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from typer.testing import CliRunner

import oido
import oido_sim
from board_rig import damage
from chip_rig import needs, tiny
from clear_takes import heard_stream
from oido.cli import app
from oido.link import Device
from oido.microphones import selftest
from oido.model.sections import FrontEnd
from toy_models import Toy


def verdicts(checks):
    return {check.name: check.passed for check in checks}


def test_a_sound_board_passes_and_a_silent_microphone_is_reported():
    speech = heard_stream(tiny(), ["go", "left"])
    with oido_sim.boot(tiny(), microphone=speech) as board:
        found = oido.selftest(board.port, seconds=3)
    passed = verdicts(found.checks)
    assert list(passed) == ["link", "clock", "scores", "sample rate", "microphone", "overruns"]
    assert all(passed[name] for name in ("link", "clock", "scores", "overruns"))
    assert "'go'" in found.checks[-1].detail
    assert "no signal" not in found.checks[-2].detail
    assert float(found.checks[3].detail.split()[0]) == pytest.approx(8000, 0.1)

    with oido_sim.boot(tiny(), microphone=np.zeros(8, np.int16)) as board:
        done = CliRunner().invoke(app, ["selftest", "--port", board.port, "--seconds", "3"])
    assert done.exit_code == 1
    assert f"CRC {tiny().crc:08x}" in done.stdout
    assert "microphone   FAILED" in done.stdout and "There is no signal" in done.stdout


def test_what_cannot_be_checked_is_skipped_and_fails_nothing():
    with oido_sim.boot(tiny().with_wake("go")) as board:
        done = CliRunner().invoke(app, f"selftest --port {board.port} --seconds 3 --json")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["passed"]) == (0, True)
    assert [check["passed"] for check in report["checks"]] == [True, True, None, None]


def test_a_wrong_clock_fails(monkeypatch):
    hasty = SimpleNamespace(monotonic=lambda: 1.25 * time.monotonic(), sleep=time.sleep)
    monkeypatch.setattr(selftest, "time", hasty)
    with oido.open_recognizer(tiny(), board="sim") as device:
        (check,) = selftest._clock(device, 1)
    assert not check.passed and "crystal" in check.detail


def test_a_bad_cable_fails():
    class BadCable(serial.Serial):
        spoil = staticmethod(damage("all", 0.2, 1))

        def write(self, data):
            return super().write(self.spoil(data))

    with oido_sim.boot(tiny()) as board, Device(BadCable(board.port, timeout=0.02)) as device:
        assert verdicts(selftest._link(device)) == {"link": False}


def test_scores_allow_for_enrolled_words_but_not_for_another_model_or_an_error(monkeypatch):
    with oido.open_recognizer(tiny(), board="sim", reject=False) as device:
        device.words.enroll("alto", [selftest._signals(tiny())[1]])
        assert verdicts(selftest._scores(device, tiny())) == {"scores": True}
        assert verdicts(selftest._scores(device, tiny().with_wake("go"))) == {"scores": False}
        recognize = device.recognize
        monkeypatch.setattr(device, "recognize", lambda audio: recognize(audio // 2 + 99))
        (check,) = selftest._scores(device, tiny())
    assert check.passed is False and "OIDO_PLAIN_C" in check.detail


@needs("uno")
def test_a_chip_that_cannot_keep_up_fails():
    model = Toy(1, [(0, 1, 4)], 1, ["on"], front=FrontEnd(hop_samples=8)).model
    with oido_sim.boot(model, "uno") as board, Device(board.port) as device:
        assert verdicts(selftest._overruns(device, 1)) == {"overruns": False}
