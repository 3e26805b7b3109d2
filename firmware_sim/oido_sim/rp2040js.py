"""RP2040 boards under rp2040js, by way of the scripts in pico/."""

import functools
import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from oido.errors import BoardError
from oido.firmware.building import Image
from oido.firmware.manifests import Emulator
from oido.firmware.tools import find_tool, run_tool
from oido_sim import runners

PROGRAM = "rp2040js"

_RUNNER = Path(__file__).with_name("pico") / "runner.js"


@functools.cache
def _global_modules(npm: str) -> str:
    return run_tool([npm, "root", "--global"], "Install Node.js again.").strip()


def modules_folder(emulator: Emulator) -> Path:
    """The folder of NODE_PATH, or else npm's global one, that holds rp2040js."""
    folders = [*filter(None, os.environ.get("NODE_PATH", "").split(os.pathsep))]
    if not any(Path(folder, PROGRAM).is_dir() for folder in folders):
        folders = [_global_modules(find_tool("npm", emulator.install))]
    for folder in folders:
        if Path(folder, PROGRAM).is_dir():
            return Path(folder).absolute()
    raise BoardError(f"{PROGRAM}: is not installed. Run: {emulator.install}")


def command(
    image: Image,
    emulator: Emulator,
    sample_rate: int,
    microphone: NDArray[np.int16] | None,
    real_time: bool,
) -> list[str]:
    """It runs in the image's folder."""
    node = find_tool("node", emulator.install)
    options = runners.options(image, image.board.flash_bytes, sample_rate, microphone, real_time)
    return [node, os.fspath(_RUNNER), "-l", str(modules_folder(emulator) / PROGRAM), *options]
