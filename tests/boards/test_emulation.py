import functools
import os
import shutil
import signal
import subprocess
import sys
import time
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import serial

import oido
import oido_sim
from board_rig import damage, streamed
from chip_rig import arduinos_gcc, clips, needs, on_chips, tiny
from clear_takes import heard_stream
from oido.errors import BoardError
from oido.link import Device
from oido.model.sections import FrontEnd
from oido.runtime.recognizer import Recognizer
from oido_sim.emulation import through_adc
from oido_sim.hosting import host
from toy_models import Toy, babble


def toy(**front):
    return Toy(1, [(0, 1, 4), (0, 2, 5)], 1, ["on", "off"], front=FrontEnd(**front)).model


@functools.cache
def commands():
    return heard_stream(tiny(), ["go", "left", "yes"])


@on_chips()
def test_results_and_scores_are_the_pcs(chip):
    options = {"reject": False, "nbest": 10}
    pc = Recognizer(tiny(), **options)
    with oido.open_recognizer(tiny(), board=chip, **options) as device:
        assert device.hello.board == chip
        assert device.hello.has_microphone == (chip != "hifive1")
        assert [device.recognize(clip) for clip in clips()] == list(map(pc.recognize, clips()))
        assert streamed(device, commands()) == streamed(pc, commands()) != []


@needs("uno")
def test_arduinos_compiler_gives_the_same_uno(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", f"{arduinos_gcc()}:{os.environ['PATH']}")
    oido.build(tiny(), "uno", tmp_path / "firmware.elf")
    assert b"GCC: (GNU) 7.3" in (tmp_path / "firmware.elf").read_bytes()
    assert oido.profile(tiny(), clips()[0], "uno").audio_overruns == 0
    heard = oido.recognize_each(tiny(), clips()[:3], nbest=8, board="uno")
    assert list(heard) == list(oido.recognize_each(tiny(), clips()[:3], nbest=8))


@on_chips()
def test_real_speech_gives_the_pcs_results(chip, corpora):
    files = [min(folder.iterdir()) for folder in sorted((corpora / "commands/test").glob("[a-z]*"))]
    expected = list(oido.recognize_each("commands-tiny", files, nbest=8))
    assert list(oido.recognize_each("commands-tiny", files, nbest=8, board=chip)) == expected
    assert len({result.text for result in expected}) >= 4


@on_chips("microbit", "stm32f4", "hifive1")
def test_a_16_khz_model_gives_the_pcs_results(chip):
    model, audio = toy(sample_rate=16000, window_samples=512, hop_samples=320), babble(0, 6000)
    expected = oido.recognize(model, audio, nbest=2)
    assert oido.recognize(model, audio, nbest=2, board=chip) == expected
    assert len(expected.choices) == 2


@needs("uno")
@pytest.mark.parametrize("is_typed", [False, True])
def test_the_uno_hears_every_sample_through_its_adc(is_typed):
    six = ["lights on", "lights off", "play music", "volume up", "volume down", "good night"]
    model = oido.compile_for_board("uno", six).model if is_typed else tiny()
    speech = heard_stream(model, six[2:5]) if is_typed else commands()
    heard = through_adc(np.pad(speech, (0, 16000)))
    lines = [f"{result.text}\r\n".encode() for result in Recognizer(model).feed(heard)]
    results = Recognizer(model, reject=False).feed(heard)
    assert lines and results
    with oido_sim.boot(model, "uno", speech, real_time=False) as running:
        port = serial.Serial(running.port, timeout=20)
        for line in lines:
            assert port.readline() == line
        port.timeout = 0.02
        with Device(port, reject=False) as device:
            assert list(islice(device.listen(), len(results))) == results
            assert device.status().audio_overruns == 0


@needs("uno")
def test_an_uno_that_cannot_keep_up_counts_what_it_drops():
    for wait_s in (0.5, 2, 8):  # on a busy machine, the board's clock runs slow
        with oido_sim.boot(toy(hop_samples=8), "uno") as running:
            port = serial.Serial(running.port, timeout=0.02)
            time.sleep(wait_s)
            with Device(port) as device:
                status = device.status()
        if status.uptime_s >= 0.45:
            break
    assert 0.5 < status.audio_overruns / (8000 * status.uptime_s) < 1


class BadCable(serial.Serial):
    def __init__(self, name):
        super().__init__(name, timeout=0.02)
        self._outward, self._inward = damage("all", 0.05, 1), damage("all", 0.05, 2)

    def write(self, data):
        return super().write(self._outward(data))

    def read(self, size):
        return self._inward(super().read(size))


@on_chips("uno", "microbit")
def test_a_bad_line_changes_no_result(chip):
    audio = np.concatenate(clips()[:3])
    with oido_sim.boot(tiny(), chip) as running, Device(BadCable(running.port)) as device:
        assert device.recognize(audio) == oido.recognize(tiny(), audio)
        assert device.status().retransmissions > 0


class ResetButton(serial.Serial):
    """Opens its port again before a chosen write, which resets the board."""

    writes_left = -1

    def write(self, data):
        self.writes_left -= 1
        if self.writes_left == 0:
            self.close()
            time.sleep(0.3)
            self.open()
        return super().write(data)


@on_chips("uno", "stm32f4")
def test_an_utterance_survives_a_reset(chip, caplog):
    with oido_sim.boot(tiny(), chip) as running:
        port = ResetButton(running.port, timeout=0.02)
        with Device(port) as device:
            port.writes_left = 6
            assert device.recognize(clips()[0]) == oido.recognize(tiny(), clips()[0])
    assert "the board restarted" in caplog.text


@needs("microbit")
def test_a_chip_can_be_behind_a_socket():
    with oido_sim.boot(tiny(), "microbit", use_socket=True) as running:
        assert running.port.startswith("socket://127.0.0.1:")
        with Device(running.port) as device:
            assert device.labels == tiny().labels


def children(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def has_ended(pid):
    for _ in range(1000):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z"):
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.01)
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@on_chips("uno", "hifive1")
@pytest.mark.parametrize("victim", ["user", "user, by Ctrl-C", "board", "emulator"])
def test_nothing_is_left_running(chip, victim, tmp_path):
    program = f"""if True:
        import signal, oido
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with oido.open_recognizer("commands-tiny", board={chip!r}) as device:
            print(flush=True)
            while True:
                device.status()
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", program], env=environment, **pipes) as user:
        try:
            assert user.stdout.readline()
            (board,) = children(user.pid)
            (emulator,) = children(board)
            target = {"board": board, "emulator": emulator}.get(victim, user.pid)
            os.kill(target, signal.SIGINT if "Ctrl-C" in victim else signal.SIGKILL)
            complaint = user.communicate(timeout=60)[1]
        finally:
            user.kill()
    assert has_ended(board) and has_ended(emulator)
    assert (b"unplugged" in complaint) == (target != user.pid)


def test_qemu_has_no_microphone_to_play_into():
    with (
        pytest.raises(BoardError, match="QEMU cannot play audio"),
        oido_sim.boot(tiny(), "stm32f4", clips()[0]),
    ):
        pass


@needs("hifive1")
def test_a_missing_emulator_is_named_with_its_package(monkeypatch):
    which = shutil.which
    monkeypatch.setattr("shutil.which", lambda name: None if "qemu" in name else which(name))
    with pytest.raises(BoardError, match=r"qemu-system-riscv32: .*apt install qemu-system-misc"):
        oido.recognize(tiny(), clips()[0], board="hifive1")


def test_no_byte_is_lost_while_the_relay_waits_for_a_core(tmp_path):
    as_qemu_writes = """
import contextlib, os, signal
os.read(0, 1)
os.set_blocking(1, False)
os.kill(os.getppid(), signal.SIGSTOP)
for _ in range(4000):
    with contextlib.suppress(BlockingIOError):
        os.write(1, b"x")
os.kill(os.getppid(), signal.SIGCONT)
signal.pause()
"""
    setup = ([sys.executable, "-c", as_qemu_writes], str(tmp_path))
    with host("a", "emulator", setup, False) as board, serial.Serial(board.port, timeout=5) as line:
        line.write(b"?")
        assert len(line.read(4000)) == 4000
