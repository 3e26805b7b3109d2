"""Putting firmware on a real board, with the tool that its manifest names."""

import os
from pathlib import Path

from serial.tools.list_ports import comports

from oido.errors import BoardError
from oido.files import StrPath
from oido.firmware.building import temporary_image
from oido.firmware.manifests import BoardLike, as_board
from oido.firmware.tools import find_tool, run_tool
from oido.model import ModelLike

_PORT = "{port}"


def flash(
    model: ModelLike, board: BoardLike, port: StrPath | None = None, *, dry_run: bool = False
) -> list[str]:
    """Build the firmware and write it to the board. Returns the command that does so, in a
    folder where the image is firmware.hex. With `dry_run`, that command is not run."""
    board = as_board(board)
    if (flasher := board.flasher) is None:
        raise BoardError(f"{board.name}: its board.toml has no [flasher]. Use `oido build`.")
    needs_port = any(_PORT in word for word in flasher.command)
    if port is not None and not needs_port:
        raise BoardError(
            f"{port}: {board.name} is flashed through its debug probe, which "
            f"{flasher.command[0]} finds. Leave the port out."
        )
    if port is None and needs_port and not dry_run:
        found = ", ".join(sorted(each.device for each in comports() if each.vid)) or "none"
        raise BoardError(f"{board.name}: give its serial port with --port. USB ports: {found}.")
    name = "PORT" if port is None else os.fspath(port)
    if port is not None and os.path.lexists(name):
        name = str(Path(name).absolute())  # the tool runs in another folder
    command = [word.replace(_PORT, name) for word in flasher.command]
    program = None if dry_run else find_tool(command[0], flasher.install)
    with temporary_image(model, board) as image:
        if program:
            image.convert(".hex")
            remedy = "Check that the board is plugged in, and that no other program is using it."
            run_tool([program, *command[1:]], remedy, image.folder)
    return command
