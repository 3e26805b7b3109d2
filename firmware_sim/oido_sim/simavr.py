"""AVR boards under simavr, by way of avr_runner.c."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from oido.files import write_atomic
from oido.firmware.building import Image
from oido.firmware.manifests import Emulator
from oido.firmware.tools import cached, find_tool, run_tool

PROGRAM = "simavr"
FLASH_FILE = "flash.bin"
ADDRESS_SPACE_BYTES = 1 << 18  # of the largest AVR

_RUNNER = Path(__file__).with_name("avr_runner.c")
_ADC_STEP = 1 << 6


def through_adc(samples: NDArray[np.int16]) -> NDArray[np.int16]:
    """The samples as the firmware gets them from the emulated 10-bit ADC."""
    return samples // np.int16(_ADC_STEP) * np.int16(_ADC_STEP)


def _runner(emulator: Emulator) -> Path:
    """Compiled here, and not shipped, because it links simavr, which is under the GPL."""
    compiler = find_tool("cc", emulator.install)
    remedy = f"The emulator needs simavr's library and headers. Run: {emulator.install}"
    command = [compiler, "-O2", "-o", "runner", os.fspath(_RUNNER), "-lsimavr"]
    folder = cached(
        "simavr", [_RUNNER.read_bytes()], lambda draft: run_tool(command, remedy, draft)
    )
    return folder / "runner"


def command(
    image: Image,
    emulator: Emulator,
    sample_rate: int,
    microphone: NDArray[np.int16] | None,
    real_time: bool,
) -> list[str]:
    """It runs in the image's folder."""
    erased = image.convert(".bin").read_bytes().ljust(ADDRESS_SPACE_BYTES, b"\xff")
    write_atomic(image.folder / FLASH_FILE, erased)
    words = [os.fspath(_runner(emulator)), "-c", emulator.machine, "-i", FLASH_FILE]
    words += ["-f", str(image.board.clock_hz), "-r", str(sample_rate)]
    if microphone is not None:
        write_atomic(image.folder / "microphone.raw", microphone.tobytes())
        words += ["-m", "microphone.raw"]
    return words if real_time else [*words, "-u"]
