"""Putting firmware on a real board, with the tool or the drive that its manifest names."""

import contextlib
import os
import re
import time
from pathlib import Path

import serial
from serial.tools.list_ports import comports

from oido.errors import BoardError
from oido.files import StrPath
from oido.firmware import uf2
from oido.firmware.building import temporary_image
from oido.firmware.manifests import Board, BoardLike, Flasher, as_board
from oido.firmware.tools import find_tool, run_tool
from oido.model import ModelLike

_PORT = "{port}"
_WINDOWS_PORT = re.compile(r"COM\d+", re.IGNORECASE)
_BOOTLOADER_BAUD = 1200  # opening and closing a port at this rate is Arduino's call for it
_DRIVE_WAIT_S = 15.0


def flash(
    model: ModelLike, board: BoardLike, port: StrPath | None = None, *, dry_run: bool = False
) -> list[str]:
    """Build the firmware and write it to the board. Returns the command that does so, in a
    folder where the image is firmware.hex, .bin or .uf2. With `dry_run`, it is not run.

    For a board that is flashed as a drive, `port` may be that drive's folder, or the serial port
    of the Oído firmware that it runs now.
    """
    board = as_board(board)
    if (flasher := board.flasher) is None:
        raise BoardError(f"{board.name}: its board.toml has no [flasher]. Use `oido build`.")
    if flasher.drive:
        return _copy_to_drive(model, board, flasher.drive, port, dry_run)
    command = _command(board, flasher, port, dry_run)
    program = None if dry_run else find_tool(command[0], flasher.install)
    with temporary_image(model, board) as image:
        image.warn()
        if program:
            image.convert(".hex")
            image.convert(".bin")
            remedy = "Check that the board is plugged in, and that no other program is using it."
            run_tool([program, *command[1:]], remedy, image.folder, flasher.timeout_s)
    return command


def _command(board: Board, flasher: Flasher, port: StrPath | None, dry_run: bool) -> list[str]:
    needs_port = any(_PORT in word for word in flasher.command)
    if port is not None and not needs_port:
        raise BoardError(
            f"{port}: {board.name} is flashed through its debug probe or its USB bootloader, "
            f"which {flasher.command[0]} finds. Leave the port out."
        )
    if port is None and needs_port and not dry_run:
        found = ", ".join(sorted(each.device for each in comports() if each.vid)) or "none"
        raise BoardError(f"{board.name}: give its serial port with --port. USB ports: {found}.")
    name = "PORT" if port is None else os.fspath(port)
    # The tool runs in another folder. Windows says that COM3 exists in every one.
    if port is not None and os.path.lexists(name) and not _WINDOWS_PORT.fullmatch(name):
        name = str(Path(name).absolute())
    return [word.replace(_PORT, name) for word in flasher.command]


def _copy_to_drive(
    model: ModelLike, board: Board, board_id: str, port: StrPath | None, dry_run: bool
) -> list[str]:
    with temporary_image(model, board) as image:
        image.warn()
        file = image.convert(".uf2")
        drive = Path(board_id) if dry_run else _find_drive(board, board_id, port)
        if not dry_run:
            uf2.copy(file, drive)
    return ["cp", file.name, str(drive)]


def _find_drive(board: Board, board_id: str, port: StrPath | None) -> Path:
    is_folder = port is not None and os.path.isdir(port)  # noqa: PTH112 (it never raises)
    give_up_at = time.monotonic()
    if port is not None and not is_folder:
        _start_bootloader(os.fspath(port))
        give_up_at += _DRIVE_WAIT_S
    while True:
        folders = [Path(port)] if port is not None and is_folder else uf2.mounted()
        drives = [folder for folder in folders if uf2.is_drive(folder, board_id)]
        if len(drives) == 1:
            return drives[0]
        if drives:
            names = ", ".join(map(str, drives))
            raise BoardError(f"{board.name}: several are plugged in ({names}). Give one as --port.")
        if time.monotonic() >= give_up_at:
            raise BoardError(
                f"{port or board.name}: no {board_id} drive was found. Plug the board in with its "
                "BOOTSEL button held, and open the drive that appears, or give its folder as "
                "--port. If the board runs Oído already, its serial port will do."
            )
        time.sleep(0.25)


def _start_bootloader(port: str) -> None:
    try:
        line = serial.Serial(port)
    except (OSError, ValueError) as error:
        raise BoardError(
            f"{port}: is neither a folder nor a serial port that opens ({error}). Check its name."
        ) from error
    with contextlib.suppress(OSError), line:  # the board may vanish before it has answered
        line.baudrate = _BOOTLOADER_BAUD
        line.dtr = False
