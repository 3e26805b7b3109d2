"""A board is a folder with a board.toml. docs/boards.md describes its keys."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, TypeVar, get_type_hints

from oido import resources
from oido.errors import BoardError
from oido.files import StrPath
from oido.model import Model

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SIM = "sim"  # the application as a process of the PC. It has no image, and no limits.
_MANIFEST = "board.toml"
_MATCHER_BYTES = 2400  # of working memory, at least
_LISTED = (
    "title",
    "chip",
    "clock_hz",
    "flash_bytes",
    "ram_bytes",
    "microphone_bits",
    "max_model_bytes",
    "max_memory_bytes",
    "store_bytes",
    "caution",
)


@dataclass(frozen=True)
class Recipe:
    compiler: str
    install: str
    flags: Sequence[str]
    link_flags: Sequence[str]
    sources: Sequence[str]
    fast_sources: Sequence[str] = ("oido*",)
    audio_buffer_bytes: int = 496
    serial_queue_bytes: int = 512
    stack_bytes: int = 1024
    model_in_ram: bool = False
    uf2_family: int | None = None


@dataclass(frozen=True)
class Flasher:
    command: Sequence[str] = ()
    install: str = ""
    timeout_s: int = 120
    drive: str = ""  # in place of a command: the Board-ID of a UF2 bootloader

    def __post_init__(self) -> None:
        if not self.command and not self.drive:
            raise TypeError("[flasher] needs a command or a drive")


@dataclass(frozen=True)
class Speed:
    """The cycles that a frame takes."""

    sample_cycles: float  # for each sample in its window
    weight_cycles: float  # for each weight of a net
    state_cycles: float  # for each state of whole commands, with its tables
    flash_byte_cycles: float = 0  # more for each weight, where `model_in_ram` found no room


@dataclass(frozen=True)
class Emulator:
    program: str
    machine: str
    install: str


@dataclass(frozen=True)
class Board:
    folder: Path
    title: str
    chip: str
    clock_hz: int
    flash_bytes: int
    ram_bytes: int
    microphone_bits: int
    max_model_bytes: int
    max_memory_bytes: int
    build: Recipe
    flasher: Flasher | None = None
    emulator: Emulator | None = None
    store_bytes: int = 0
    real_time_bytes: int | None = None
    real_time_net_bytes: int | None = None
    speed: Speed | None = None
    store_yields: bool = False
    has_usb: bool = False
    caution: str = ""
    parent: Path | None = None  # the folder of the board that it extends

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def folders(self) -> list[Path]:
        """Where its sources, headers and linker scripts are looked for, in order."""
        return [self.folder, *filter(None, [self.parent]), resources.BOARDS / "mcu"]

    @property
    def takes_grammars(self) -> bool:
        """An AVR's firmware has only the stages of whole commands."""
        return "avr" not in self.build.compiler

    def source(self, name: str) -> Path:
        for folder in self.folders:
            if (folder / name).is_file():
                return folder / name
        raise BoardError(f"{self.folder}: has no {name}. Mend its board.toml.")

    def for_model(self, model: Model) -> "Board":
        """Without its store, if that may give way to a model and this one needs its room."""
        crowded = (
            len(model.chip_bytes) > self.max_model_bytes - self.store_bytes
            or model.enrolling_memory_bytes > self.max_memory_bytes
        )
        return replace(self, store_bytes=0) if self.store_yields and crowded else self

    def shortfalls(self, model: Model) -> list[str]:
        """Why the model does not fit. Empty if it does."""
        # A board with a store has set the matcher's memory aside already.
        is_set_aside = self.store_bytes and not self.store_yields and model.has_matcher
        set_aside = _MATCHER_BYTES if is_set_aside else 0
        needs = (
            ("flash", len(model.chip_bytes), self.max_model_bytes),
            ("working memory", model.memory_bytes - set_aside, self.max_memory_bytes),
        )
        if model.pc_only:
            return [f"a PC, for its {model.pc_only}"]
        stages = {
            "the decoder for grammars": model.decoder != "words",
            "LPC": model.front != "mel",
            "enrolled words": model.has_matcher,
        }
        lacking = [name for name, used in stages.items() if used and not self.takes_grammars]
        return [f"{name}, which an AVR has no room for" for name in lacking] + [
            f"{need:,} bytes of {kind}, where the firmware leaves {room:,}"
            for kind, need, room in needs
            if need > room
        ]

    def to_json(self) -> dict[str, Any]:
        """A line of `oido boards --json`."""
        figures = {name: value for name, value in vars(self).items() if name in _LISTED}
        return {"name": self.name, **figures, "emulator": self.emulator and self.emulator.program}


BoardLike = Board | StrPath


def boards() -> list[Board]:
    """The chips that come with Oído, by name."""
    return [_load(path.parent) for path in sorted(resources.BOARDS.glob(f"*/{_MANIFEST}"))]


def as_board(board: BoardLike) -> Board:
    """Takes the name of a board that comes with Oído, or the path of a board's folder."""
    if isinstance(board, Board):
        return board
    name = os.fspath(board)
    names = [path.parent.name for path in sorted(resources.BOARDS.glob(f"*/{_MANIFEST}"))]
    if name in names:
        return _load(resources.BOARDS / name)
    if name == SIM:
        raise BoardError(
            f"{SIM}: is a process on this PC, and has no firmware image. "
            f"Choose a chip: {', '.join(names)}."
        )
    if os.path.isfile(Path(name, _MANIFEST)):  # noqa: PTH113 (Path.is_file raises for long names)
        return _load(Path(name).resolve())
    raise BoardError(
        f"There is no board called {name!r}. Choose from: {', '.join([SIM, *names])}, "
        f"or give a folder that has a {_MANIFEST}."
    )


class Budgets(TypedDict):
    max_bytes: int | None
    max_memory_bytes: int | None


def training_budgets(
    board: BoardLike | None, max_bytes: int | None = None, scorer: str = "tables"
) -> Budgets:
    """Keywords for `oido.train`. The work in a frame grows with the model, so a bound on its size
    is also what keeps it within real time."""
    if board is None or board == SIM:
        return {"max_bytes": max_bytes, "max_memory_bytes": None}
    board = as_board(board)
    real_time_bytes = board.real_time_net_bytes if scorer == "net" else board.real_time_bytes
    bounds = (max_bytes, board.max_model_bytes, real_time_bytes)
    least = min(bound for bound in bounds if bound is not None)
    return {"max_bytes": least, "max_memory_bytes": board.max_memory_bytes}


def _load(folder: Path) -> Board:
    path = folder / _MANIFEST
    try:
        keys = tomllib.loads(path.read_text(encoding="utf-8"))
        if "extends" in keys:
            parent = resources.BOARDS / str(keys.pop("extends"))
            inherited = tomllib.loads((parent / _MANIFEST).read_text(encoding="utf-8"))
            keys = {**inherited, **keys, "parent": parent}
        tables = {"build": Recipe, "flasher": Flasher, "emulator": Emulator, "speed": Speed}
        keys |= {name: _checked(tables[name], keys[name]) for name in tables if name in keys}
        return _checked(Board, {**keys, "folder": folder})
    except (OSError, ValueError, TypeError) as error:
        cause = str(error).replace(".__init__()", ":").replace("argument", "key")
        raise BoardError(
            f"{path}: is not a board's manifest ({cause}). Start from one that comes with Oído."
        ) from error


_Table = TypeVar("_Table")


def _checked(kind: type[_Table], keys: dict[str, Any]) -> _Table:
    table = kind(**keys)
    hints = get_type_hints(kind)
    for name, value in keys.items():
        if hints[name] == Sequence[str]:
            right = isinstance(value, list) and all(isinstance(item, str) for item in value)
        else:
            right = isinstance(value, int | float if hints[name] is float else hints[name])
        if not right:
            raise TypeError(f"{name} has the wrong type")
    return table
