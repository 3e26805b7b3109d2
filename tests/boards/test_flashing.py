import dataclasses
import shutil
import sys
from pathlib import Path

import pytest

import oido
from chip_rig import CHIPS, clips, needs, on_chips, tiny
from oido.errors import BoardError
from oido.firmware.building import temporary_image
from oido.firmware.manifests import Flasher
from oido.link import Device
from oido_sim import runners, simavr
from oido_sim.emulation import emulate
from toy_models import Toy

OPTIBOOT = Path(
    "/usr/share/arduino/hardware/arduino/avr/bootloaders/optiboot/optiboot_atmega328.hex"
)

needs_avrdude = pytest.mark.skipif(
    not (shutil.which("avrdude") and OPTIBOOT.exists()),
    reason="needs: sudo apt install avrdude arduino-core-avr",
)


@needs("uno")
@needs_avrdude
def test_avrdude_replaces_an_unos_firmware_through_its_bootloader():
    uno, old_model = CHIPS["uno"], Toy(0, [(0, 1, 4)], 1, ["on"]).model
    with temporary_image(old_model, uno) as image:
        command = simavr.command(image, uno.emulator, 8000, None, real_time=True)
        bootloader = image.folder / "optiboot.bin"
        image.toolchain.binutil("objcopy", "-I", "ihex", "-O", "binary", OPTIBOOT, bootloader)
        with (image.folder / runners.FLASH_FILE).open("r+b") as memory:
            memory.seek(uno.flash_bytes)
            memory.write(bootloader.read_bytes())

        # avrdude falls out of step if the emulator, on a busy PC, takes half a second to start.
        for tries_left in (3, 2, 1, 0):
            with emulate(image, [*command, "-b", str(uno.flash_bytes)]) as running:
                try:
                    oido.flash(tiny(), "uno", running.port)
                    break
                except BoardError as error:
                    if not tries_left or "protocol expects" not in str(error):
                        raise
        # As on a real Uno, opening the port starts the bootloader, and the client waits it out.
        with (
            emulate(image, [*command, "-b", str(uno.flash_bytes)]) as running,
            Device(running.port, tiny()) as device,
        ):
            assert device.recognize(clips()[0]) == oido.recognize(tiny(), clips()[0])
            assert device.status().retransmissions > 0


@needs("uno")
@needs_avrdude
def test_a_failure_has_the_tools_own_words(tmp_path):
    with pytest.raises(BoardError, match=r"(?s)avrdude: failed.*unplugged.*plugged in"):
        oido.flash(tiny(), "uno", tmp_path / "unplugged")


@on_chips()
def test_a_dry_run_gives_the_command(chip):
    command = oido.flash(tiny(), chip, dry_run=True)
    assert command[0] == {"uno": "avrdude", "microbit": "pyocd", "pico": "cp"}.get(chip, "openocd")
    assert f"firmware.{'uf2' if chip == 'pico' else 'hex'}" in " ".join(command)


@needs("uno")
def test_a_flasher_that_waits_for_ever_is_stopped():
    waiting = [sys.executable, "-c", "import time; print('Waiting', flush=True); time.sleep(600)"]
    board = dataclasses.replace(CHIPS["uno"], flasher=Flasher(waiting, timeout_s=3))
    with pytest.raises(BoardError, match=r"(?s)not finished in 3 s:\nWaiting.*plugged in"):
        oido.flash(tiny(), board)
    assert "--no-wait" in CHIPS["microbit"].flasher.command


@needs("uno")
def test_a_windows_port_is_never_taken_for_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("COM3", "link"):
        (tmp_path / name).touch()
    assert "COM3" in oido.flash(tiny(), "uno", "COM3", dry_run=True)
    assert str(tmp_path / "link") in oido.flash(tiny(), "uno", "link", dry_run=True)


@needs("stm32f4")
def test_the_boards_that_an_image_would_harm_are_named(caplog):
    assert "firmware.bin" in oido.flash(tiny(), "feather-f405", dry_run=True)
    assert caplog.text == ""
    oido.flash(tiny(), "stm32f4", dry_run=True)
    assert "HARM an Adafruit Feather" in caplog.text


@pytest.mark.parametrize(
    ("board", "port", "cause"),
    [
        ("uno", None, "give its serial port with --port"),
        ("uno", "COM3", "avrdude: is not installed.*apt install avrdude"),
        ("stm32f4", "COM3", "through its debug probe"),
        ("sim", None, "has no firmware image"),
    ],
)
def test_what_cannot_be_flashed_is_refused(board, port, cause, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BoardError, match=cause):
        oido.flash(tiny(), board, port)
