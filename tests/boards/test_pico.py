import dataclasses
import struct
import subprocess
import time
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import serial

import oido
import oido_sim
from board_rig import joined
from chip_rig import CHIPS, clips, needs, on_chips, tiny
from clear_takes import heard_stream
from oido.errors import BoardError
from oido.firmware import timing, uf2
from oido.firmware.building import temporary_image
from oido.link import Device
from oido.microphones.sources import open_microphone
from oido.runtime.recognizer import Recognizer
from oido_sim.emulation import command_for, emulate, through_adc

pytestmark = needs("pico")
PICO = CHIPS["pico"]
NO_UF2 = dataclasses.replace(PICO.build, uf2_family=None)
PATIENCE_S = 60  # a busy PC emulates slowly


@pytest.fixture(scope="module")
def speech():
    return heard_stream(tiny(), ["go", "yes"])


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nBoard-ID: RPI-RP2\n")
    return tmp_path


@on_chips("pico", "pico-i2s")
def test_it_hears_and_records_every_sample_of_its_microphone(chip, speech):
    heard = through_adc(np.pad(speech, (0, 16000)), CHIPS[chip].microphone_bits)
    results = Recognizer(tiny()).feed(heard)
    with oido_sim.boot(tiny(), chip, speech, real_time=False) as running:
        port = serial.Serial(running.port, timeout=PATIENCE_S)
        assert [port.readline() for _ in results] == [b"go\r\n", b"yes\r\n"]
        port.timeout = 0.02
        with Device(port, timeout_s=PATIENCE_S) as device:
            assert next(device.listen()) == results[0]
            recorded = np.concatenate(list(islice(device.record(pytest.fail, 16000), 600)))
            # Each of the recording's 8 kHz samples lasts for two.
            assert list(recorded[::2]) == list(heard[: len(recorded[::2])])
            assert np.ptp(recorded) > 1000
            assert device.status().audio_overruns == 0


def test_record_and_doctor_get_16_khz():
    with open_microphone(board="pico") as microphone:
        assert microphone.rate == 16000
        assert not next(microphone.blocks).any()


def test_typed_commands_keep_up_through_the_adc_from_ram():
    model = oido.compile_grammar(["lights on", "open the door"]).model
    found = oido.profile(model, heard_stream(model, ["lights on"])[:24000], "pico")
    assert found.audio_overruns == 0
    assert found.cpu_load <= timing.estimate(model, PICO).load <= 0.4
    assert found.static_ram_bytes > len(model.chip_bytes) + model.memory_bytes


def test_a_net_too_large_for_ram_runs_from_flash_with_a_warning(caplog):
    model = oido.compile_grammar(["stop"]).model
    model = oido.Model.of(model.sections, {b"FILL": bytes(100_000)})
    assert oido.recognize(model, clips()[1], board="pico") == oido.recognize(model, clips()[1])
    oido.flash(model, "pico", dry_run=True)
    assert "likely to drop audio" in caplog.text


def test_the_uart_serves_a_client_too_but_records_only_at_8_khz():
    with (
        temporary_image(tiny(), "pico") as image,
        emulate(image, [*command_for(image, real_time=True), "-s"]) as running,
        Device(running.port, timeout_s=PATIENCE_S) as device,
    ):
        assert device.recognize(clips()[0]) == oido.recognize(tiny(), clips()[0])
        assert len(next(device.record())) >= 16
        with pytest.raises(BoardError, match="cannot record at 16000 Hz"):
            next(device.record(rate=16000))


def test_enrolled_words_outlast_a_reset_and_are_heard_through_the_microphone():
    take = clips()[1]
    with oido_sim.boot("blank", "pico", joined([take, take[:0]]), real_time=False) as running:
        with Device(running.port, timeout_s=PATIENCE_S) as device:
            device.words.enroll("first", [clips()[2]])
            device.words.enroll("alto", [take])
            device.words.delete("first")
        time.sleep(0.5)  # for the board to see that its port is closed, and reset
        with Device(running.port, timeout_s=PATIENCE_S) as device:
            assert list(device.words) == ["alto"]
            assert next(device.listen()).text == "alto"
            assert device.status().audio_overruns == 0


def test_its_free_pins_read_back():
    with oido.open_recognizer(tiny(), board="pico") as device:
        assert [device.set_pin(25, high) for high in (True, False)] == [True, False]
        for taken in (0, 1, 18, 23, 26, 32):
            with pytest.raises(BoardError, match="is not free"):
                device.set_pin(taken, True)


def test_closing_its_port_at_1200_baud_starts_the_bootloader():
    with temporary_image(tiny(), "pico") as image:
        command = [*command_for(image), "-b", "1200"]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, cwd=image.folder, stdin=pipe, stderr=pipe) as board:
            assert board.wait(PATIENCE_S) == 0
            assert b"restarted in its USB bootloader" in board.stderr.read()


def test_a_uf2_file_holds_the_image_in_pages_for_an_rp2040(tmp_path):
    for suffix in ("bin", "uf2"):
        oido.build(tiny(), "pico", tmp_path / f"firmware.{suffix}")
    blocks = list(struct.iter_unpack("<8s6I256s220x4s", (tmp_path / "firmware.uf2").read_bytes()))
    for number, (*head, _, tail) in enumerate(blocks):
        place = [0x10000000 + 256 * number, 256, number, len(blocks)]
        assert (head, tail) == ([b"UF2\nWQ]\x9e", 0x2000, *place, 0xE48BFF56], b"0o\xb1\n")
    assert b"".join(b[-2] for b in blocks).startswith((tmp_path / "firmware.bin").read_bytes())
    with pytest.raises(BoardError, match=r"takes no \.uf2"):
        oido.build(tiny(), dataclasses.replace(PICO, build=NO_UF2), tmp_path / "other.uf2")


def test_flash_copies_to_the_drive_that_it_finds_or_is_given(drive, monkeypatch):
    monkeypatch.setattr(uf2, "mounted", lambda: [drive.parent, drive])
    for port in (None, drive):
        assert oido.flash(tiny(), "pico", port) == ["cp", "firmware.uf2", str(drive)]
        assert (drive / "firmware.uf2").read_bytes().startswith(b"UF2\n")
        (drive / "firmware.uf2").unlink()


def test_flash_asks_running_firmware_for_its_drive(drive, monkeypatch):
    class Port(serial.serialutil.SerialBase):
        def open(self):
            pass

        def close(self):
            if (self.baudrate, self.dtr) == (1200, False):
                monkeypatch.setattr(uf2, "mounted", lambda: [drive])

    monkeypatch.setattr(uf2, "mounted", list)
    monkeypatch.setattr(serial, "Serial", Port)
    assert Path(oido.flash(tiny(), "pico", "COM3")[-1]) == drive


@pytest.mark.parametrize(
    ("count", "port", "cause"),
    [(0, None, "BOOTSEL button held"), (2, None, "several"), (1, "absent", "neither a folder")],
)
def test_flash_never_waits_for_a_drive_in_silence(count, port, cause, drive, monkeypatch):
    monkeypatch.setattr(uf2, "mounted", lambda: [drive] * count)
    with pytest.raises(BoardError, match=cause):
        oido.flash(tiny(), "pico", port and drive / port)
