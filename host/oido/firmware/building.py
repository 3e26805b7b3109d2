"""Compiling and linking a board's firmware around a model."""

import contextlib
import logging
import os
import re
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
from oido.firmware import timing, uf2
from oido.firmware.manifests import SIM, Board, BoardLike, as_board, boards
from oido.firmware.tools import cached, find_tool, run_tool
from oido.model import Model, ModelLike, as_model

_APP, _MCU = resources.BOARDS / "app", resources.BOARDS / "mcu"
_COMMON_FLAGS = ("-std=c99", "-ffunction-sections", "-fdata-sections")
_OBJCOPY_FORMATS = {".hex": "ihex", ".bin": "binary"}
# A section in `objdump -h`: its size, the addresses where it runs and is stored, and its flags.
_SECTION = re.compile(r"^ *\d+ \S+ +(\w+) +(\w+) +(\w+) .*\n(.*ALLOC.*)", re.MULTILINE)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Footprint:
    flash_bytes: int
    static_ram_bytes: int  # all but the stack


class Toolchain:
    def __init__(self, board: Board, records: bool = True) -> None:
        recipe = board.build
        self.board = board
        self.folders = [*board.folders, _APP, resources.NATIVE / "include"]
        self._compiler = find_tool(recipe.compiler, recipe.install)
        self._remedy = f"Check that the toolchain is whole: {recipe.install}"
        macros = {
            "BOARD_NAME": c_text.string_literal(board.name),
            "CLOCK_HZ": f"{board.clock_hz}UL",
            "MICROPHONE_BITS": board.microphone_bits,
            "APP_RECORDS": int(records),
            "BOARD_HAS_USB": int(board.has_usb),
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

    def link(self, elf: Path, *arguments: StrPath) -> None:
        scripts = (f"-L{path}" for path in self.board.folders)
        flags = ("-o", elf.name, "-Wl,--gc-sections", *scripts)
        self.gcc(*flags, *arguments, *self.board.build.link_flags, folder=elf.parent)

    def binutil(self, name: str, *arguments: StrPath) -> str:
        recipe = self.board.build
        program = find_tool(recipe.compiler.removesuffix("gcc") + name, recipe.install)
        return run_tool([program, *arguments], self._remedy)

    def objects(self) -> Path:
        """The folder of all that does not depend on the model, compiled."""
        recipe = self.board.build
        sources = [
            *sorted(resources.NATIVE.glob("src/**/*.c")),
            *sorted(_APP.glob("*.c")),
            _MCU / "queues.c",
            _MCU / "stack.c",
            *map(self.board.source, recipe.sources),
        ]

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
        self.model = model
        self.board = board = board.for_model(model)
        self.folder = folder
        self.elf = folder / "firmware.elf"
        self.link_map = folder / "firmware.map"
        for name, text in ModelSources(model, "firmware").model_files().items():
            write_atomic(folder / name, text)
        self._link(records := True)
        if self.footprint.flash_bytes > board.flash_bytes - board.store_bytes:
            self._link(records := False)  # the one part that a listening board can do without
        _check_footprint(self.footprint, model, board)
        spare_bytes = board.ram_bytes - self.footprint.static_ram_bytes - board.build.stack_bytes
        self.is_in_ram = board.build.model_in_ram and len(model.chip_bytes) <= spare_bytes
        if self.is_in_ram:
            self._link(records, f"-DMODEL_COPY_BYTES={len(model.chip_bytes)}")

    def _link(self, records: bool, *macros: str) -> None:
        self.toolchain = tools = Toolchain(self.board, records)
        self.objects = tools.objects()
        sources = (_MCU / "main.c", "firmware_model.c")
        tools.gcc("-Os", "-I.", *macros, "-c", *sources, folder=self.folder)
        objects = [Path("main.o"), Path("firmware_model.o"), *sorted(self.objects.glob("*.o"))]
        tools.link(self.elf, f"-Wl,-Map={self.link_map.name}", *objects)
        flash_bytes = ram_bytes = 0
        for size, runs_at, stored_at, flags in self._sections():
            flash_bytes += int(size, 16) * ("LOAD" in flags)
            ram_bytes += int(size, 16) * ("LOAD" not in flags or runs_at != stored_at)
        self.footprint = Footprint(flash_bytes, ram_bytes)

    def _sections(self) -> list[tuple[str, str, str, str]]:
        return _SECTION.findall(self.toolchain.binutil("objdump", "-h", self.elf))

    def warn(self) -> None:
        """Log what to know before this goes on a real board."""
        board, model = self.board, self.model
        if board.caution:
            _log.warning("%s: %s", board.name, board.caution)
        if board.store_yields and not board.store_bytes:
            _log.warning("%s: leaves %s no room to enrol words.", model.name, board.name)
        if too_slow := timing.warning(model, board, from_flash=not self.is_in_ram):
            _log.warning("%s", too_slow)

    def convert(self, suffix: str) -> Path:
        """The image as Intel HEX for ".hex", raw for ".bin", UF2 for ".uf2", and otherwise ELF."""
        path = self.elf.with_suffix(suffix if suffix in (*_OBJCOPY_FORMATS, ".uf2") else ".elf")
        if suffix == ".uf2":
            if (family := self.board.build.uf2_family) is None:
                raise BoardError(f"{self.board.name}: takes no .uf2 file. Write a .hex or a .bin.")
            address = min(int(at, 16) for *_, at, flags in self._sections() if "LOAD" in flags)
            write_atomic(path, uf2.encode(self.convert(".bin").read_bytes(), address, family))
        elif suffix in _OBJCOPY_FORMATS:
            self.toolchain.binutil("objcopy", "-O", _OBJCOPY_FORMATS[suffix], self.elf, path)
        return path


@contextlib.contextmanager
def temporary_image(model: ModelLike, board: BoardLike) -> Iterator[Image]:
    board = as_board(board)
    with tempfile.TemporaryDirectory(prefix="oido-") as folder:
        yield Image(as_model(model), board, Path(folder))


def build(model: ModelLike, board: BoardLike, output: StrPath) -> Footprint:
    """Write the board's firmware: an ELF file, unless `output` ends in .hex, .bin or .uf2."""
    check_writable(output)
    with temporary_image(model, board) as image:
        write_atomic(output, image.convert(Path(output).suffix.lower()).read_bytes())
        image.warn()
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
