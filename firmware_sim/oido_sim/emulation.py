"""Choosing a board's emulator, and running it behind a port."""

import contextlib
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
    return board.emulator


def emulate(
    image: Image, command: Sequence[str], use_socket: bool = False
) -> contextlib.AbstractContextManager[RunningBoard]:
    return host(image.board.name, "emulator", (list(command), str(image.folder)), use_socket)
