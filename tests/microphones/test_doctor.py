import json

import numpy as np
import pytest
import soundfile
from benchmarks.faults import FAULTS, with_fault
from typer.testing import CliRunner

import oido
from oido.cli import app
from oido.microphones.doctor import Signal, examine
from oido.microphones.sources import Microphone
from sayings import RATE, stream


def faults(diagnosis):
    return [finding.fault for finding in diagnosis.findings]


@pytest.fixture(scope="module")
def speech(corpora):
    recordings = oido.read_corpus(corpora / "librispeech/train")[::211][:8]
    return [recording.read(16000)[:64000] for recording in recordings]


def test_clean_speech_raises_no_alarm(speech):
    assert [faults(examine(Signal(it[:, None] * 1.0, 16000))) for it in speech] == [[]] * 8


@pytest.mark.parametrize(("fault", "how"), FAULTS)
def test_each_fault_is_named_in_real_speech(speech, fault, how):
    found = [faults(examine(with_fault(FAULTS[fault, how], it, 16000, 0))) for it in speech]
    assert sum(fault in its for its in found) >= 6, found


def test_the_command_gives_the_remedy_for_a_file(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.c_[0 * stream(["fish"]), stream(["fish"])], RATE)
    line = ["doctor", str(tmp_path / "a.wav")]
    assert "Only the right channel has sound" in CliRunner().invoke(app, line).stdout
    report = json.loads(CliRunner().invoke(app, [*line, "--json"]).stdout)
    assert [finding["fault"] for finding in report["findings"]] == ["i2s_slot"]


def test_a_board_with_nothing_on_its_pin(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(9), RATE)
    assert faults(oido.diagnose(tmp_path / "a.wav", board="sim", seconds=1)) == ["no_signal"]


@pytest.mark.parametrize(
    ("rate", "losses", "expected"),
    [(8000, 0, set()), (8800, 0, {"sample_rate"}), (8000, 2, {"dropped_samples"})],
)
def test_a_microphone_is_timed_and_its_losses_count(speech, monkeypatch, rate, losses, expected):
    blocks = np.split(speech[0][:64000:2], 100)
    clock = iter(np.arange(100) * len(blocks[0]) / rate)
    monkeypatch.setattr(
        "oido.microphones.doctor.time", type("Clock", (), {"monotonic": clock.__next__})
    )
    microphone = Microphone("mock", RATE, losses=losses, blocks=iter(blocks))
    assert set(faults(oido.microphones.doctor._listen(microphone, 4, print, False))) == expected
