"""Which stage of the pipeline each function of an image belongs to, by its source file.

Kernels and library routines belong to none: their cost goes to the stage that ran last before
them, which is the one that called them. So the core needs no hooks to be profiled.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

from oido.firmware.building import Image

APPLICATION = "application"  # the main loop, the serial protocol and the board's drivers
STAGES = {  # patterns of source files, or the name of a kernel that is a stage in itself
    "front_end": ("oido_front*", "oido_noise*", "oido_gate*", "oido_lpc*"),
    "quantizer": ("oido_vq*", "oido_quantize", "oido_remember"),
    "scorer": ("oido_tables*", "oido_net*", "oido_dtw*", "oido_words*"),
    "search": (
        "oido_commands*",
        "oido_search*",
        "oido_beam*",
        "oido_tokens*",
        "oido_history*",
        "oido_matcher*",
        "oido_cutter*",
    ),
    # With the few lines that join the stages.
    "decision": ("oido", "oido_decision*", "oido_wake*", "oido_sentences*", "oido_names*"),
}

# An input section of code in GNU ld's map: its name, address, size and object file.
_PLACED = re.compile(r"^ \.text(\S*)\s+0x([0-9a-f]+)\s+0x([0-9a-f]+) (.+)$", re.MULTILINE)
_PUSH = re.compile(
    r"^ *([0-9a-f]+):\t(?:(?:push\S*\t|stmdb\tsp!, )\{(.*)\}|sub\S*\tsp, (?:sp, )?#(\d+))",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Function:
    name: str
    source: str  # the file's stem; empty for a library
    start: int
    end: int
    stack_bytes: int  # of its own frame

    @property
    def part(self) -> str | None:
        """A stage, APPLICATION, or None for whichever called it."""
        for stage, patterns in STAGES.items():
            if self.name in patterns or any(fnmatch(self.source, each) for each in patterns):
                return stage
        is_shared = self.source in ("", "string") or self.source.startswith("oido")
        return None if is_shared else APPLICATION


@dataclass
class Tally:
    """What an emulator counted, in cycles or instructions."""

    by_part: Counter[str] = field(default_factory=Counter)
    longest_call: int = 0  # into the core
    core_stack_bytes: int = 0
    interrupts: int | None = None  # these two need an emulator that keeps the chip's time
    idle: int | None = None


def functions(image: Image) -> list[Function]:
    """In order of address."""
    frames = _frame_bytes(image.objects)
    pushes = _thumb_pushes(image)
    layout = image.link_map.read_text(errors="replace").partition("\nLinker script and memory")[2]
    found = []
    for section, address, size, file in _PLACED.findall(layout):
        source = Path(file).stem if file.endswith(".o") else ""
        name = re.sub(r"^\.((startup|unlikely)\.)?|\..*", "", section)
        start = int(address, 16)
        end = start + int(size, 16)
        # The compiler knows nothing of the frames of assembly and library routines.
        stack_bytes = frames[source, name] or sum(n for at, n in pushes if start <= at < end)
        found.append(Function(name, source, start, end, stack_bytes))
    return sorted((each for each in found if each.end > each.start), key=lambda each: each.start)


def _frame_bytes(objects: Path) -> Counter[tuple[str, str]]:
    frames: Counter[tuple[str, str]] = Counter()
    for report in objects.glob("*.su"):
        text = report.read_text(errors="replace")
        for name, size in re.findall(r":(\w+)[^:\t]*\t(\d+)\t", text):
            frames[report.stem, name] = max(frames[report.stem, name], int(size))
    return frames


def _thumb_pushes(image: Image) -> list[tuple[int, int]]:
    """The address of each Arm instruction that takes stack, and how many bytes it takes."""
    listing = image.toolchain.binutil("objdump", "-d", "--no-show-raw-insn", image.elf)
    return [
        (int(address, 16), int(size) if size else 4 * len(registers.split(",")))
        for address, registers, size in _PUSH.findall(listing)
    ]
