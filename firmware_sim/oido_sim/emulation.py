"""Choosing a board's emulator, and running it behind a port."""

import contextlib
import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from oido.errors import BoardError
from oido.firmware.building import Image
from oido.firmware.manifests import Board, Emulator
from oido_sim import qemu, rp2040js, simavr
from oido_sim.hosting import RunningBoard, host

_TIMED = {simavr.PROGRAM: simavr.command, rp2040js.PROGRAM: rp2040js.command}


def emulator_of(board: Board) -> Emulator:
    if board.emulator is None:
        raise BoardError(
            f"{board.name}: its board.toml has no [emulator]. Flash a real one, and use --port."
        )
    if os.name != "posix":
        raise BoardError(f"{board.name}: cannot be emulated on Windows. Use WSL, or the sim board.")
    return board.emulator


def keeps_time(emulator: Emulator) -> bool:
    """Whether it counts cycles, and so can play audio into the chip's microphone."""
    return emulator.program in _TIMED


def through_adc(samples: NDArray[np.int16], bits: int = 10) -> NDArray[np.int16]:
    """The samples as firmware gets them from an emulated ADC: by default, the Uno's."""
    step = np.int16(1 << (16 - bits))
    return samples // step * step


def command_for(
    image: Image,
    sample_rate: int = 8000,
    microphone: NDArray[np.int16] | None = None,
    real_time: bool = False,
) -> list[str]:
    """It runs in the image's folder, with the serial port on standard input and output."""
    emulator = emulator_of(image.board)
    if keeps_time(emulator):
        return _TIMED[emulator.program](image, emulator, sample_rate, microphone, real_time)
    return qemu.command(image, emulator)


def emulate(
    image: Image, command: Sequence[str], use_socket: bool = False
) -> contextlib.AbstractContextManager[RunningBoard]:
    return host(image.board.name, "emulator", (list(command), str(image.folder)), use_socket)
