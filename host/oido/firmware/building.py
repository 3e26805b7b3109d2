"""Compiling and linking a board's firmware around a model."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from oido import resources
from oido.errors import BoardError, ModelError
from oido.export import c_text
from oido.export.sources import ModelSources
from oido.files import StrPath, check_writable, write_atomic
from oido.firmware.manifests import SIM, Board, BoardLike, as_board, boards
from oido.firmware.tools import cached, find_tool, run_tool
from oido.model import Model, ModelLike, as_model

_APP, _MCU = resources.BOARDS / "app", resources.BOARDS / "mcu"
_COMMON_FLAGS = ("-std=c99", "-ffunction-sections", "-fdata-sections")
_OBJCOPY_FORMATS = {".hex": "ihex", ".bin": "binary"}


@dataclass(frozen=True)
class Footprint:
    flash_bytes: int
    static_ram_bytes: int  # all but the stack


class Toolchain:
    def __init__(self, board: Board, records: bool = True) -> None:
        recipe = board.build
        self.board = board
        self.folders = [board.folder, _MCU, _APP, resources.NATIVE / "include"]
        self._compiler = find_tool(recipe.compiler, recipe.install)
        self._remedy = f"Check that the toolchain is whole: {recipe.install}"
        macros = {
            "BOARD_NAME": c_text.string_literal(board.name),
            "CLOCK_HZ": f"{board.clock_hz}UL",
            "MICROPHONE_BITS": board.microphone_bits,
            "APP_RECORDS": int(records),
            "STORE_BYTES": board.store_bytes,
            "AUDIO_BUFFER_BYTES": recipe.audio_buffer_bytes,
            "SERIAL_QUEUE_BYTES": recipe.serial_queue_bytes,
        }
        self.flags = [
            *_COMMON_FLAGS,
            # For profiles under QEMU. avr-gcc warns of it, and simavr shows the stack itself.
            *([] if "avr" in recipe.compiler else ["-fstack-usage"]),
            *recipe.flags,
            *(f"-D{name}={value}" for name, value in macros.items()),
            *os.environ.get("OIDO_CFLAGS", "").split(),
        ]

    def gcc(self, *arguments: StrPath, folder: Path | None = None) -> str:
        includes = (f"-I{path}" for path in self.folders)
        return run_tool([self._compiler, *self.flags, *includes, *arguments], self._remedy, folder)

    def binutil(self, name: str, *arguments: StrPath) -> str:
        recipe = self.board.build
        program = find_tool(recipe.compiler.removesuffix("gcc") + name, recipe.install)
        return run_tool([program, *arguments], self._remedy)

    def objects(self) -> Path:
        """The folder of all that does not depend on the model, compiled."""
        recipe = self.board.build
        own = (self.board.folder / name for name in recipe.sources)
        sources = [
            *sorted(resources.NATIVE.glob("src/**/*.c")),
            *sorted(_APP.glob("*.c")),
            _MCU / "queues.c",
            _MCU / "stack.c",
            *(path if path.exists() else _MCU / path.name for path in own),
        ]
        if missing := [path.name for path in sources if not path.is_file()]:
            raise BoardError(f"{self.board.folder}: has no {missing[0]}. Mend its board.toml.")

        def compile_into(folder: Path) -> None:
            def compile_one(source: Path) -> None:
                fast = any(fnmatch(source.name, pattern) for pattern in recipe.fast_sources)
                self.gcc("-O2" if fast else "-Os", "-c", source, folder=folder)

            with ThreadPoolExecutor(os.cpu_count()) as pool:
                list(pool.map(compile_one, sources))

        folders = [*self.folders, resources.NATIVE / "src"]
        headers = [path for folder in folders for path in sorted(folder.rglob("*.h"))]
        texts = (path.name.encode() + path.read_bytes() for path in sources + headers)
        settings = [self.gcc("--version"), *self.flags, *recipe.fast_sources]
        return cached(self.board.name, [*settings, *texts], compile_into)


class Image:
    """Firmware linked in `folder`: one ELF file, for the chip and for its emulator alike."""

    def __init__(self, model: Model, board: Board, folder: Path) -> None:
        check_fit(model, board)
        self.board = board
        self.folder = folder
        self.elf = folder / "firmware.elf"
        self.link_map = folder / "firmware.map"
        for name, text in ModelSources(model, "firmware").model_files().items():
            write_atomic(folder / name, text)
        self._link(records=True)
        if self.footprint.flash_bytes > board.flash_bytes - board.store_bytes:
            self._link(records=False)  # the one part that a listening board can do without
        _check_footprint(self.footprint, model, board)

    def _link(self, records: bool) -> None:
        board, folder = self.board, self.folder
        self.toolchain = Toolchain(board, records)
        self.objects = self.toolchain.objects()
        self.toolchain.gcc("-Os", "-I.", "-c", _MCU / "main.c", "firmware_model.c", folder=folder)
        self.toolchain.gcc(
            *("-o", self.elf.name, f"-Wl,--gc-sections,-Map={self.link_map.name}"),
            *(f"-L{board.folder}", f"-L{_MCU}", "main.o", "firmware_model.o"),
            *sorted(self.objects.glob("*.o")),
            *board.build.link_flags,
            folder=folder,
        )
        sizes = self.toolchain.binutil("size", self.elf).splitlines()[1].split()
        code, data, zeroed = map(int, sizes[:3])
        self.footprint = Footprint(code + data, data + zeroed)

    def convert(self, suffix: str) -> Path:
        """The image as Intel HEX for ".hex", raw for ".bin", and as it is for any other."""
        if suffix not in _OBJCOPY_FORMATS:
            return self.elf
        path = self.elf.with_suffix(suffix)
        self.toolchain.binutil("objcopy", "-O", _OBJCOPY_FORMATS[suffix], self.elf, path)
        return path


@contextlib.contextmanager
def temporary_image(model: ModelLike, board: BoardLike) -> Iterator[Image]:
    board = as_board(board)
    with tempfile.TemporaryDirectory(prefix="oido-") as folder:
        yield Image(as_model(model), board, Path(folder))


def build(model: ModelLike, board: BoardLike, output: StrPath) -> Footprint:
    """Write the board's firmware: an ELF file, unless `output` ends in .hex or .bin."""
    check_writable(output)
    with temporary_image(model, board) as image:
        write_atomic(output, image.convert(Path(output).suffix.lower()).read_bytes())
        return image.footprint


def check_fit(model: Model, board: BoardLike) -> None:
    model.check_for_chip()
    if board != SIM and (shortfalls := (chip := as_board(board)).shortfalls(model)):
        roomier = ", ".join(other.name for other in boards() if not other.shortfalls(model))
        retrain = f"Train it with --board {chip.name}, or with fewer commands"
        fewer = "Enrol fewer words" if model.enrolled else "Use fewer commands, or fewer --tokens"
        remedy = retrain if model.decoder == "words" and not model.has_matcher else fewer
        raise ModelError(
            f"{model.name}: does not fit the {chip.name} board. It needs "
            f"{', and '.join(shortfalls)}. {remedy}{f', or use one of: {roomier}' * bool(roomier)}."
        )


def _check_footprint(footprint: Footprint, model: Model, board: Board) -> None:
    """The manifest's limits hold for the usual compiler. Another may make larger code."""
    ram_bytes = footprint.static_ram_bytes + board.build.stack_bytes
    for kind, need, room in (
        ("flash", footprint.flash_bytes, board.flash_bytes - board.store_bytes),
        ("RAM", ram_bytes, board.ram_bytes),
    ):
        if need > room:
            raise ModelError(
                f"{model.name}: the {board.name} firmware needs {need:,} bytes of {kind}, and the "
                f"chip has {room:,}. Train a model that takes {need - room:,} fewer."
            )
