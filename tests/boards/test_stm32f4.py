"""QEMU has no GPIO and no flash controller for this chip, but it logs what is written to them."""

import contextlib
import re

import pytest

from chip_rig import CHIPS, clips, on_chips, tiny
from oido.errors import BoardError, EnrolmentError
from oido.firmware.building import temporary_image
from oido.link import Device
from oido.runtime.recognizer import Recognizer
from oido_sim import qemu
from oido_sim.emulation import emulate

MODER, FLASH_KEYR, FLASH_CR = 0x00, 0x04, 0x10
OUTPUT, ALTERNATE, ANALOG = 1, 2, 3
WIRING = {
    "stm32f4": {"A9": ALTERNATE, "A10": ALTERNATE, "A1": ANALOG},
    "feather-f405": {"B6": ALTERNATE, "B7": ALTERNATE, "A4": ANALOG},
}
FREE_PINS = {
    "stm32f4": {number: f"B{number}" for number in range(16)},
    "feather-f405": {5: "C7", 6: "C6", 9: "B8", 10: "B9", 11: "C3", 12: "C2", 13: "C1"},
}


@contextlib.contextmanager
def logged(chip, writes):
    """A device. When it is closed, `writes` has each as (peripheral, offset, value)."""
    with temporary_image(tiny(), chip) as image:
        command = [*qemu.command(image, CHIPS[chip].emulator), "-d", "unimp", "-D", "log"]
        with emulate(image, command) as running, Device(running.port) as device:
            yield device
        log = (image.folder / "log").read_text()
    found = re.findall(r"^(.*): unimplemented device write.*offset (\w+), value (\w+)", log, re.M)
    writes += [(name, int(offset, 16), int(value, 16)) for name, offset, value in found]


@on_chips(*WIRING)
def test_only_the_boards_own_pins_are_ever_driven(chip):
    writes, taken = [], []
    with logged(chip, writes) as device:
        assert device.recognize(clips()[0]) == Recognizer(tiny()).recognize(clips()[0])
        for number in range(20):
            with contextlib.suppress(BoardError):
                device.set_pin(number, True)
                taken.append(number)
    modes = [
        (f"{name[-1]}{pin}", value >> 2 * pin & 3)
        for name, offset, value in writes
        for pin in range(16)
        if name.startswith("GPIO") and offset == MODER and value >> 2 * pin & 3
    ]
    assert taken == list(FREE_PINS[chip])
    assert modes == [*WIRING[chip].items(), *((pin, OUTPUT) for pin in FREE_PINS[chip].values())]


@on_chips("feather-f405")
def test_the_store_erases_its_own_sector_and_notices_that_nothing_was_kept(chip):
    writes = []
    with logged(chip, writes) as device:
        assert device.hello.has_store
        with pytest.raises((BoardError, EnrolmentError), match="flash"):
            device.words.clear()
    to_flash = [(at, value) for name, at, value in writes if name == "Flash Int"]
    unlock = [(FLASH_KEYR, 0x45670123), (FLASH_KEYR, 0xCDEF89AB)]
    erase_sector_10, start, program, lock = 0x252, 1 << 16, 0x201, 1 << 31
    assert [write for write in to_flash if write[0] in (FLASH_KEYR, FLASH_CR)] == [
        *unlock,
        *((FLASH_CR, value) for value in (erase_sector_10, erase_sector_10 | start, lock)),
        *unlock,
        *((FLASH_CR, value) for value in (program, lock)),
    ]
