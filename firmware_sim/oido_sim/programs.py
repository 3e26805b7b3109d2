"""A program other than the firmware on an emulated board, for testing and measuring the core."""

import subprocess
import threading
from collections.abc import Sequence
from pathlib import Path

from oido import resources
from oido.errors import BoardError
from oido.files import StrPath
from oido.firmware import Board
from oido.firmware.building import Image, Toolchain
from oido_sim import rp2040js
from oido_sim.emulation import command_for, emulator_of

_LAST_LINE = "done\n"
_TIMEOUT_S = 60.0


class Program(Image):
    """The board's drivers, and sources with a `main` of their own. That calls chip_init, and
    writes lines with board_serial_write, the last of which is "done"."""

    def __init__(self, board: Board, folder: Path, sources_and_flags: Sequence[StrPath]) -> None:
        self.board = board
        self.folder = folder
        self.elf = folder / "program.elf"
        self.toolchain = Toolchain(board)
        drivers = map(board.source, (*board.build.sources, "queues.c"))
        self.toolchain.link(self.elf, f"-I{resources.NATIVE / 'src'}", *drivers, *sources_and_flags)

    def run(self, *emulator_options: str) -> list[str]:
        """The lines that it writes before the last."""
        command = command_for(self)
        if emulator_of(self.board).program == rp2040js.PROGRAM:
            command.append("-s")  # it would have finished before USB was up
        pipe = subprocess.PIPE
        with subprocess.Popen(
            [*command, *emulator_options],
            cwd=self.folder,
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
            text=True,
        ) as process:
            assert process.stdout and process.stderr
            watchdog = threading.Timer(_TIMEOUT_S, process.kill)
            watchdog.start()
            try:
                lines: list[str] = []
                for line in process.stdout:
                    if line == _LAST_LINE:
                        return lines
                    lines.append(line.rstrip())
                raise BoardError(
                    f"{self.board.name}: the program stopped after {lines}. {process.stderr.read()}"
                )
            finally:
                watchdog.cancel()
                process.terminate()
