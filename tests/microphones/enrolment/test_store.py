"""Words enrolled on a board, and kept in its flash."""

import json
import socket
import struct
from itertools import count

import numpy as np
import pytest
from typer.testing import CliRunner

import oido
import oido_sim
import sayings
from board_rig import Wire, damage
from chip_rig import CHIPS, needs, tiny
from oido.cli import app
from oido.errors import BoardError, EnrolmentError
from oido.firmware.building import temporary_image
from oido.link import Device
from oido.model import sections
from oido_sim import qemu
from oido_sim.emulation import emulate
from sayings import stream, take, takes

AWKWARD = 'a"b\\c */ ??/ <b> ' + "ñ" * 100


@pytest.fixture
def wire(monkeypatch):
    return board_with(monkeypatch)


def board_with(monkeypatch, microphone=None, model="blank"):
    return Wire(monkeypatch, microphone, request_bytes=496, model=oido.Model.load(model))


def enrol(device, *words):
    return [device.words.enroll(word, takes(word)) for word in words]


def test_words_are_listed_renamed_deleted_and_outlast_a_reset_on_a_bad_line(wire):
    wire.to_board, wire.to_client = damage("all", 0.1, 1), damage("all", 0.1, 2)
    with Device(wire) as device:
        enrol(device, "lumos", "banana", "fish")
        device.words.rename("banana", AWKWARD)
        device.words.delete("lumos")
        with pytest.raises(EnrolmentError, match="another word has that name"):
            device.words.rename("fish", AWKWARD)
        with pytest.raises(EnrolmentError, match="has no enrolled word 'lumos'"):
            device.words.delete("lumos")
    wire.reset()
    with Device(wire, "blank") as device:
        assert list(device.words) == [AWKWARD, "fish"]
        heard = [device.recognize(take(word, 3)).text for word in ("lumos", "banana", "fish")]
        assert heard == [None, AWKWARD, "fish"]


def test_a_board_and_the_pc_enrol_alike_and_a_backup_moves_the_words(monkeypatch, tmp_path):
    recordings = sayings.corpus(tmp_path)
    on_pc = oido.enroll(recordings)
    with Device(board_with(monkeypatch)) as device:
        assert oido.enroll_on(device, recordings) == on_pc.words
        backup = device.words.backup()
    assert backup == on_pc.model.sections.only(sections.EnrolledWords).to_bytes()
    with Device(board_with(monkeypatch, model="commands-tiny")) as device:
        device.words.restore(backup)
        with pytest.raises(EnrolmentError, match="damaged"):
            device.words.restore(backup[:-4] + b"oops")
        assert device.labels == (*tiny().labels, *on_pc.model.labels)
        assert device.recognize(take("lumos", 3)).text == "lumos"


def test_a_word_is_said_to_the_microphone_and_a_cough_does_not_count(monkeypatch):
    cough = take("fish", 0).copy()
    cough[3200:5000] = np.random.default_rng(0).integers(-9000, 9000, 1800)
    wire = board_with(monkeypatch, np.concatenate([cough, stream(["lumos"] * 3, 0)]))
    monkeypatch.setattr("oido.link.words.time", wire)
    with Device(wire) as device:
        counts = []
        assert device.words.enroll_live("lumos", on_take=counts.append).warnings == []
        assert counts == [0, 1, 2, 3]
    assert wire.firmware.run(wire.now_s + 20) == b"lumos\r\n" * 3


def test_a_silent_microphone_is_given_up_on(monkeypatch):
    wire = board_with(monkeypatch, np.zeros(9, np.int16))
    monkeypatch.setattr("oido.link.words.time", wire)
    with Device(wire) as device, pytest.raises(EnrolmentError, match="no take holds a word"):
        device.words.enroll_live("lumos")


CHANGES = {
    "enrol": lambda words, _: words.enroll("fish", [take("fish", 0)[3000:6500]]),
    "delete": lambda words, _: words.delete("lumos"),
    "rename": lambda words, _: words.rename("lumos", "nox"),
    "restore": lambda words, backup: words.restore(backup),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_power_cut_at_every_write_and_erasure_leaves_the_old_words_or_the_new(wire, change):
    def stored():
        wire.reset()
        with Device(wire) as device:
            return list(device.words), device.words.backup()

    with Device(wire) as device:
        enrol(device, "lumos")
        first = device.words.backup()
        enrol(device, "banana", "open sesame", "window")
    flash, old, outcomes = bytes(wire.firmware.flash), stored(), []
    for operation in count(1):
        wire.firmware.flash[:] = flash
        wire.reset()
        device = Device(wire, timeout_s=0.2)
        wire.firmware.cut_power(operation)
        try:
            CHANGES[change](device.words, first)
            break
        except BoardError:
            assert not wire.firmware.has_power
        outcomes.append(stored())
        with Device(wire) as device:  # and what was left half done is no obstacle
            device.words.delete("lumos" if outcomes[-1] == old else outcomes[-1][0][-1])
    new = stored()
    assert new != old
    assert len(outcomes) > len(new[1]) / 4
    assert all(outcome in (old, new) for outcome in outcomes)


def test_a_full_store_refuses_and_keeps_its_words(wire, tmp_path):
    recordings = sayings.corpus(tmp_path, ["fish"])
    many = oido.enroll([oido.Recording(recordings[0].path, f"{n:03}") for n in range(122)]).model
    with Device(wire) as device:
        device.words.restore(many.to_bytes())
        with pytest.raises(EnrolmentError, match="no room for more words"):
            enrol(device, "lumos")
        assert tuple(device.words) == many.labels


@pytest.mark.parametrize("newer", [False, True])
def test_words_for_another_front_end_or_of_a_newer_release_are_left_alone(monkeypatch, newer):
    with Device(wire := board_with(monkeypatch)) as device:
        enrol(device, "lumos")
    flash, wire = (
        bytearray(wire.firmware.flash),
        board_with(monkeypatch, None, "blank" if newer else "commands"),
    )
    struct.pack_into("<I", flash, 12, 1 + newer)
    wire.firmware.flash[:] = flash
    wire.reset()
    with Device(wire) as device:
        with pytest.raises(EnrolmentError, match="another front end, or from a newer"):
            enrol(device, "fish")
        assert device.words.backup() in flash == wire.firmware.flash
        device.words.clear()
        assert list(device.words) == []


def test_the_commands_with_a_sim_board_whose_flash_is_a_file(tmp_path, monkeypatch):
    def run(line):
        done = CliRunner().invoke(app, line, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    monkeypatch.chdir(tmp_path)
    sayings.corpus(tmp_path / "words", ["fish", "lumos"])
    assert run("enroll words -o w.oido") == "fish\t3 takes\nlumos\t3 takes\n"
    with oido_sim.boot("blank", store="flash.bin") as board:
        run(f"enroll words --port {board.port}")
    with oido_sim.boot("blank", store="flash.bin") as board:
        words = f"words --port {board.port}"
        assert run(f"{words} --backup b.words --rename fish pez --delete lumos") == "pez\n"
        assert json.loads(run(f"{words} --clear --json"))["words"] == []
        assert run(f"{words} --restore b.words") == "fish\nlumos\n"


@needs("microbit")
def test_a_microbit_keeps_its_words_through_a_reset():
    with temporary_image(tiny(), "microbit") as image:
        command = qemu.command(image, CHIPS["microbit"].emulator)
        with (
            emulate(image, [*command, "-qmp", "unix:qmp,server,nowait"]) as board,
            Device(board.port) as device,
            socket.socket(socket.AF_UNIX) as control,
        ):
            enrol(device, "fish", "lumos")
            device.words.delete("fish")
            control.connect(str(image.folder / "qmp"))
            control.sendall(b'{"execute": "qmp_capabilities"} {"execute": "system_reset"}')
            assert any("RESET" in line for line in control.makefile())
            with pytest.raises(BoardError, match="restarted"):
                device.status()
            assert list(device.words) == ["lumos"]
            assert device.recognize(take("lumos", 3)).text == "lumos"


@needs("uno")
def test_an_uno_says_that_it_cannot_enrol():
    with (
        oido.open_recognizer(tiny(), board="uno") as device,
        pytest.raises(EnrolmentError, match="no flash for enrolled words"),
    ):
        enrol(device, "fish")
