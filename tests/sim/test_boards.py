import subprocess
import sys

import numpy as np
import pytest
import serial

import oido_sim
from board_rig import clips, digits, stream, streamed
from oido.errors import BoardError
from oido.link import Device
from oido.runtime.recognizer import Recognizer

either_port = pytest.mark.parametrize("use_socket", [False, True], ids=["pty", "socket"])


@pytest.fixture(scope="module")
def command():
    """A short recording that is accepted, and its result."""
    recordings = (np.pad(clip, (2400, 8000)) for clip in clips())
    return next((r, found[0]) for r in recordings if (found := Recognizer(digits()).feed(r)))


@either_port
def test_clients_come_and_go(use_socket):
    expected = streamed(Recognizer(digits(), reject=False), stream())
    with oido_sim.boot("digits-en", use_socket=use_socket) as running:
        assert running.port.startswith("socket://127.0.0.1:") == use_socket
        for _ in range(2):
            with serial.serial_for_url(running.port) as rude:
                rude.write(b"\x00\x09half a")
            with Device(running.port, "digits-en", reject=False) as device:
                assert streamed(device, stream()) == expected
    assert running.process.poll() is not None


@either_port
def test_the_microphone_reaches_a_monitor_and_a_client(use_socket, command):
    recording, result = command
    with oido_sim.boot(digits(), microphone=recording, use_socket=use_socket) as running:
        with serial.serial_for_url(running.port, timeout=30) as monitor:
            assert monitor.readline() == f"{result.text}\r\n".encode()
        with Device(running.port) as device:
            assert next(device.listen()) == result


@either_port
def test_a_board_that_dies_is_reported(use_socket):
    with oido_sim.boot(digits(), use_socket=use_socket) as running, Device(running.port) as device:
        running.process.kill()
        running.process.wait()
        with pytest.raises(BoardError, match="unplugged"):
            device.recognize(clips()[0])


def test_a_port_in_use_is_refused():
    with oido_sim.boot(digits()) as running, Device(running.port) as first:
        with pytest.raises(BoardError, match="another program has the port open"):
            Device(running.port)
        assert first.status().bad_frames == 0


def test_the_board_does_not_outlive_its_parent():
    program = """if True:
        import os, oido_sim
        with oido_sim.boot("digits-en"):
            os._exit(7)
    """
    # The board inherits stderr, so that pipe closes only when the board has ended too.
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert (run.returncode, run.stderr) == (7, b"")


def test_an_unknown_board_is_refused():
    with pytest.raises(BoardError, match=r"no board called 'duo'\. Choose from: .*sim"):
        oido_sim.boot("digits-en", board="duo")
