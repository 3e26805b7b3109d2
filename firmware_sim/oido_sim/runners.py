"""What the two emulators that keep a chip's time share: their programs take the same options."""

import numpy as np
from numpy.typing import NDArray

from oido.files import write_atomic
from oido.firmware.building import Image

FLASH_FILE = "flash.bin"


def options(
    image: Image,
    flash_bytes: int,
    sample_rate: int,
    microphone: NDArray[np.int16] | None,
    real_time: bool,
) -> list[str]:
    """Writes the files that they name into the image's folder. avr_runner.c describes them."""
    erased = image.convert(".bin").read_bytes().ljust(flash_bytes, b"\xff")
    write_atomic(image.folder / FLASH_FILE, erased)
    words = ["-i", FLASH_FILE, "-f", str(image.board.clock_hz), "-r", str(sample_rate)]
    if microphone is not None:
        write_atomic(image.folder / "microphone.raw", microphone.tobytes())
        words += ["-m", "microphone.raw"]
    return words if real_time else [*words, "-u"]
