"""Compiling the MicroPython module into one .mpy file, with nothing but a C compiler."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from oido import resources
from oido.errors import OutputError
from oido.export import c_text, mpy_file

SOURCES = resources.BOARDS / "micropython/module"


class Arch(NamedTuple):
    number: int  # in a .mpy file
    word_bytes: int
    prefix: str
    package: str
    flags: str


_ARM = (4, "arm-none-eabi-", "gcc-arm-none-eabi")
# The core has no floating point, so one calling convention suits chips with an FPU and without.
ARCHES = {
    "x64": Arch(2, 8, "x86_64-linux-gnu-", "gcc", "-fPIE -fno-stack-protector"),
    "armv6m": Arch(4, *_ARM, "-mthumb -mcpu=cortex-m0plus"),
    "armv7emsp": Arch(7, *_ARM, "-mthumb -mcpu=cortex-m4"),
    "rv32imc": Arch(
        11,
        4,
        "riscv64-unknown-elf-",
        "gcc-riscv64-unknown-elf",
        "-march=rv32imc -mabi=ilp32 -mcmodel=medany -mno-relax",
    ),
}
_FLAGS = "-std=gnu99 -Os -ffreestanding -fvisibility=hidden -ffunction-sections -fdata-sections"
_LINK_FLAGS = "-nostdlib -static -Wl,--gc-sections,--build-id=none"
_DISTANCE = 0x1110000  # changes both halves of an address, and keeps every alignment
_LINES_SHOWN = 20


def built(code: dict[str, str], python_half: str, arch: Arch) -> bytes:
    """`code` is the C files and headers, by name. `python_half` runs when it is imported."""
    names = ["oido", *dict.fromkeys(re.findall(r"MP_QSTR_(\w+)", code["modoido.c"]))]
    settings = [f"#define MP_QSTR_{it} mpy_links.names[{at}]" for at, it in enumerate(names)]
    settings.append(f"#define OIDO_PYTHON_HALF {c_text.string_literal(python_half)}\n")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in (code | {"settings.h": "\n".join(settings)}).items():
            (folder / name).write_text(text, encoding="utf-8")
        for source in ("mpy_abi.h", "start.S", "link.ld", "../../hifive1/string.h"):
            shutil.copy(SOURCES / source, folder)
        sources = [name for name in code if name.endswith(".c")] + ["start.S"]
        flags = f"{arch.flags} {_FLAGS} -I. -include settings.h -c".split()
        _run(arch, "gcc", [*flags, *sources], folder)
        objects = [f"{Path(name).stem}.o" for name in sources]
        image, moved = (_linked(objects, base, arch, folder) for base in (0, _DISTANCE))
    pointers = mpy_file.pointers_in(image, moved, _DISTANCE, arch.word_bytes)
    return mpy_file.packed(image, pointers, names, arch.number, arch.word_bytes)


def _linked(objects: list[str], base: int, arch: Arch, folder: Path) -> bytes:
    flags = f"{arch.flags} {_LINK_FLAGS},--defsym=IMAGE_BASE={base} -T link.ld -o image.elf".split()
    _run(arch, "gcc", [*flags, *objects, "-lgcc"], folder)
    _run(arch, "objcopy", ["-O", "binary", "image.elf", "image.bin"], folder)
    return (folder / "image.bin").read_bytes()


def _run(arch: Arch, tool: str, arguments: list[str], folder: Path) -> None:
    if not (program := shutil.which(arch.prefix + tool)):
        raise OutputError(
            f"{arch.prefix}{tool}: is not installed, or not on the PATH. "
            f"On Debian or Ubuntu, run: sudo apt install {arch.package}"
        )
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").splitlines()[-_LINES_SHOWN:]
        remedy = "Try another GCC, or export with no --arch and use MicroPython's own tools."
        raise OutputError("\n".join([f"{arch.prefix}{tool}: failed:", *said, remedy]))
