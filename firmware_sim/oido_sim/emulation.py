"""Choosing a board's emulator, and running it behind a port."""

import contextlib
import os
from collections.abc import Sequence

from oido.errors import BoardError
from oido.firmware.building import Image
from oido.firmware.manifests import Board, Emulator
from oido_sim.hosting import RunningBoard, host


def emulator_of(board: Board) -> Emulator:
    if board.emulator is None:
        raise BoardError(
            f"{board.name}: its board.toml has no [emulator]. Flash a real one, and use --port."
        )
    if os.name != "posix":
        raise BoardError(f"{board.name}: cannot be emulated on Windows. Use WSL, or the sim board.")
    return board.emulator


def emulate(
    image: Image, command: Sequence[str], use_socket: bool = False
) -> contextlib.AbstractContextManager[RunningBoard]:
    return host(image.board.name, "emulator", (list(command), str(image.folder)), use_socket)
