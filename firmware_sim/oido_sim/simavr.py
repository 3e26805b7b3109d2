"""AVR boards under simavr, by way of avr_runner.c."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from oido.firmware.building import Image
from oido.firmware.manifests import Emulator
from oido.firmware.tools import cached, find_tool, run_tool
from oido_sim import runners

PROGRAM = "simavr"
ADDRESS_SPACE_BYTES = 1 << 18  # of the largest AVR

_RUNNER = Path(__file__).with_name("avr_runner.c")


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
    options = runners.options(image, ADDRESS_SPACE_BYTES, sample_rate, microphone, real_time)
    return [os.fspath(_runner(emulator)), "-c", emulator.machine, *options]
