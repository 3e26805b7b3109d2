"""The firmware application, spoken to byte by byte as docs/protocol.md describes."""

import random
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

from board_rig import UNO_REQUEST_BYTES, digits, stream
from fuzzing import EFFORT, sanitized
from oido import resources
from oido.link import framing
from oido.runtime.recognizer import Recognizer
from oido_sim.firmware import Firmware

HELLO = b"\x01\x00toke\x01"
START = b"\x04\x01\x00\x00\x01\x32\x01"
APP = resources.BOARDS / "app"
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]
INCLUDES = [f"-I{folder}" for folder in (resources.NATIVE / "include", APP, APP.with_name("sim"))]


def board(recording=None, request_bytes=UNO_REQUEST_BYTES):
    return Firmware(digits().chip_bytes, digits().memory_bytes, recording, request_bytes)


def ask(firmware, *requests):
    """The answer to the last request."""
    answers = [firmware.run(0, framing.encode(request)) for request in requests]
    return framing.Decoder().feed(answers[-1])


@pytest.mark.parametrize(
    ("requests", "code", "name"),
    [
        ([HELLO, b"\x08\x01" + bytes(UNO_REQUEST_BYTES)], 1, b"bad-frame"),
        ([START], 2, b"no-session"),
        ([HELLO, b"\x02\x01", b"\x08\x02"], 2, b"no-session"),
        ([HELLO, b"\x08\x02"], 3, b"bad-sequence"),
        ([HELLO, b"\x3f\x01"], 4, b"unknown-request"),
        ([HELLO, START[:-1]], 5, b"bad-argument"),
        ([HELLO, b"\x04\x01\x00\x00\x01\x65\x00"], 5, b"bad-argument"),
        ([HELLO, b"\x03\x01\x0a\x00\x00"], 5, b"bad-argument"),
        ([HELLO, START, b"\x05\x02\x02\x00abc"], 5, b"bad-argument"),
        ([HELLO, b"\x05\x01\x01\x00ab"], 6, b"not-started"),
        ([HELLO, b"\x04\x01\x00\x01\x01\x32\x00"], 7, b"no-microphone"),
    ],
)
def test_errors_have_names(requests, code, name):
    (error,) = ask(board(), *requests)
    assert error[:1] + error[2:] == bytes([0xFF, code, len(name)]) + name


def test_a_newer_client_may_add_fields_and_requests():
    requests = [HELLO + b"more", START + b"more", b"\x3f\x02", b"\x05\x03\x01\x00abmore"]
    assert ask(board(), *requests) == [b"\x85\x03\x00\x00\x01\x00"]


def test_an_echo_is_not_answered():
    firmware = board()
    assert ask(firmware, *ask(firmware, HELLO)) == []


@pytest.mark.parametrize("count", range(120, 135))
def test_frames_around_the_longest_cobs_block(count):
    audio = struct.pack("<BBH", 5, 2, count) + b"\x01" * (2 * count)
    for padding in (b"", b"\x01"):
        replies = ask(board(request_bytes=512), HELLO, START, audio + padding)
        assert replies == [struct.pack("<BBHH", 0x85, 2, 0, count)]


def test_text_mode_until_hello_and_after_bye():
    results = Recognizer(digits()).feed(np.pad(stream(), (0, 16000)))
    lines = "".join(f"{result.text}\r\n" for result in results).encode()
    assert lines
    firmware = board(stream().tobytes())
    assert firmware.run(20, b"stray\0") == lines
    firmware.run(20, framing.encode(HELLO))
    assert firmware.run(40) == b""
    firmware.run(40, framing.encode(b"\x02\x01"))
    assert firmware.run(60) == lines


def garbage(rng):
    """Noise, and well-framed requests with wild fields, which get past the CRC."""
    for _ in range(300 * EFFORT):
        yield framing.encode(HELLO)
        for sequence in range(1, 40):
            kind = rng.choice([0, 4, 5, 5, 5, 5, 5, *range(3, 20)])
            small = bytes(rng.choice([0, 0, 1, 1, 9, 255]) for _ in range(rng.randrange(8)))
            audio = bytes([rng.randrange(36), 0]) + rng.randbytes(rng.randrange(60, 66))
            fields = audio if kind == 5 and rng.random() < 0.9 else small
            frame = framing.encode(bytes([kind, sequence]) + fields)
            noise = rng.choice([b"", rng.randbytes(rng.randrange(300)), frame[: rng.randrange(9)]])
            yield noise + frame * rng.choice([1, 1, 2])
        yield framing.encode(b"\x02\x28")


def test_garbage_under_sanitizers(tmp_path):
    sources = [
        *APP.glob("*.c"),
        APP.parent / "sim/board.c",
        Path(__file__).with_name("serial_driver.c"),
    ]
    program = sanitized(tmp_path / "driver", *INCLUDES, *sources)
    (tmp_path / "model").write_bytes(digits().chip_bytes)
    (tmp_path / "audio").write_bytes(stream().tobytes())
    line = b"".join(garbage(random.Random(0))) + framing.encode(b"\x01\x00last\x01")
    run = subprocess.run([program, "model", "audio"], input=line, capture_output=True, cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, b"")
    replies = [message for message in framing.Decoder().feed(run.stdout) if message]
    assert {reply[0] for reply in replies} == {*range(0x81, 0x93), 0xC0, 0xFF} - {0x8A}
    assert replies[-1].startswith(b"\x81\x00last")


def test_the_application_leaves_an_uno_its_ram(tmp_path):
    if not shutil.which("avr-gcc"):
        pytest.skip("needs avr-gcc")
    probe = tmp_path / "probe.c"
    probe.write_text('#include "app.h"\nchar state[sizeof(app_t) - sizeof(oido_t)] = {1};\n')
    command = ["avr-gcc", "-mmcu=atmega328p", "-Os", *STRICT, *INCLUDES, "-r", "-nostdlib"]
    subprocess.run([*command, *APP.glob("*.c"), probe, "-o", "app.o"], check=True, cwd=tmp_path)
    table = subprocess.check_output(["avr-size", "-A", tmp_path / "app.o"], text=True)
    rows = (line.split() for line in table.splitlines())
    in_ram = (".data", ".bss", ".rodata")
    assert 0 < sum(int(row[1]) for row in rows if row and row[0].startswith(in_ram)) <= 48
