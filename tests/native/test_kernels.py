"""Each chip's kernels, tuned and plain, give the bits that plain C gives on the PC."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from oido.export.c_text import byte_rows
from oido.firmware import as_board
from oido.resources import NATIVE
from oido_sim.programs import Program

SOURCES = [
    Path(__file__).with_name("run_kernels.c"),
    NATIVE / "src/kernels/oido_kernels.c",
    NATIVE / "src/kernels/oido_fft_tables.c",
]
WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]
TWINS = {"uno": "AVR", "microbit": "THUMB1", "stm32f4": "DSP"}
PDF_COUNT = 200
NET_ROWS = 16
WINDOW_MAX = 23000


def stream(rng, dims, codes, tap_limit, values):
    head = bytes([dims, codes, *rng.integers(0, 42, dims)])
    taps = rng.integers(-tap_limit, tap_limit, dims * 8).astype(np.int8)
    codebook = rng.choice(values, dims * codes).astype(np.int8)
    return head + bytes(-len(head) % 4) + taps.tobytes() + codebook.tobytes()


def flash_inputs():
    rng = np.random.default_rng(0)
    every, ends, ties = np.arange(-64, 64), [-64, 63], [-20, 0, 20]
    streams = [
        *(stream(rng, dims, 8, 20, every) for dims in range(1, 17)),
        *(stream(rng, 2, codes, 20, every) for codes in (4, 12, 16, 16, 16, 128, 252)),
        *(stream(rng, dims, 16, 128, ends) for dims in (1, 2, 2, 5, 16)),
        *(stream(rng, dims, 32, 10, ties) for dims in (2, 2, 3)),
        *(stream(rng, dims, 4, 128, [63]) for dims in (2, 16)),
    ]
    states = np.zeros(200, [("pdf", "<u2"), ("weights", "i1", 2)])
    states["pdf"] = rng.integers(0, PDF_COUNT, 200) + (rng.integers(0, 16, 200) << 12)
    states["weights"] = rng.choice([-128, -2, -1, 0, 0, 0, 1, 2, 127], (200, 2))
    heads = np.zeros(NET_ROWS, [("bias", "<i2"), ("shift", "u1"), ("spare", "u1")])
    heads["bias"] = [-32768, 32767, *rng.integers(-32768, 32768, NET_ROWS - 2)]
    heads["shift"] = [0, 24, *rng.integers(4, 14, NET_ROWS - 2)]
    heads["spare"] = rng.integers(0, 256, NET_ROWS)
    weights = [*[128] * 128, *[127] * 128, *rng.integers(0, 256, (NET_ROWS - 2) * 128)]
    arrays = {
        "bytes": [
            *rng.integers(0, 256, 512),
            *rng.integers(-20, 20, 512) % 256,
            *rng.choice([127, 128], 512),
            *[255] * 512,
        ],
        "windows": np.array(
            [*rng.integers(0, WINDOW_MAX, 256), *[WINDOW_MAX] * 256], "<u2"
        ).tobytes(),
        "narrow_steps": list(rng.integers(0, 4, 64)),
        "wide_steps": [0, 70, 1, 0, 30, 2, 0, 9, 12],
        "streams": b"".join(streams),
        "states": states.tobytes(),
        "layer": [*heads.tobytes(), *weights],
    }
    counts = f"STREAM_COUNT = {len(streams)}, PDF_COUNT = {PDF_COUNT}, NET_ROWS = {NET_ROWS}"
    return f"enum {{ {counts} }};\n" + "".join(
        f"static const uint8_t OIDO_ROM {name}[] = {{\n{byte_rows(bytes(values))}\n}};\n"
        for name, values in arrays.items()
    )


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    (folder / "kernel_inputs.h").write_text(flash_inputs())
    return folder


@pytest.fixture(scope="module")
def hashes_on_the_pc(inputs):
    """The sanitizers also show that the inputs keep to the kernels' limits."""
    flags = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DOIDO_PLAIN_C"]
    folders = [f"-I{path}" for path in (inputs, NATIVE / "include", NATIVE / "src")]
    subprocess.run(["cc", *flags, *folders, *SOURCES, "-o", inputs / "run"], check=True)
    lines = subprocess.check_output([inputs / "run"], text=True).splitlines()[:-1]
    assert len({line.split()[1] for line in lines}) == 14
    return lines


def installed(name):
    board = as_board(name)
    for tool, part in (
        (board.build.compiler, board.build),
        (board.emulator.program, board.emulator),
    ):
        if not shutil.which(tool):
            pytest.skip(f"needs the program {tool}, beside what this gives: {part.install}")
    return board


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        *((name, flags) for name in TWINS for flags in ("-O0", "-Os -flto", "-O2")),
        *((name, "-O2 -DOIDO_PLAIN_C") for name in [*TWINS, "hifive1"]),
    ],
)
def test_a_chip_agrees_with_the_pc(name, flags, inputs, hashes_on_the_pc, tmp_path):
    program = Program(installed(name), tmp_path, [*flags.split(), f"-I{inputs}", *SOURCES])
    assert program.run() == hashes_on_the_pc


@pytest.mark.parametrize(
    ("name", "cpu"), [("microbit", "cortex-m0"), ("stm32f4", "cortex-m4"), (None, "cortex-m33")]
)
@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_clang_assembles_the_twins_alike(name, cpu, level, inputs, hashes_on_the_pc, tmp_path):
    if not shutil.which("clang"):
        pytest.skip("needs clang")
    target = ["--target=arm-none-eabi", f"-mcpu={cpu}", "-mfloat-abi=soft", "-fshort-enums"]
    command = ["clang", *target, level, "-Wall", "-Werror", f"-I{NATIVE / 'include'}", "-c"]
    subprocess.run([*command, SOURCES[1], "-o", tmp_path / "kernels.o"], check=True)
    if name:
        sources = [SOURCES[0], "kernels.o", SOURCES[2], "-Wl,-z,noexecstack"]
        program = Program(installed(name), tmp_path, ["-O2", f"-I{inputs}", *sources])
        assert program.run() == hashes_on_the_pc


@pytest.mark.parametrize("name", TWINS)
def test_twins_are_chosen_by_the_compiler_and_compile_cleanly(name, tmp_path):
    recipe = installed(name).build

    def gcc(*flags):
        command = [recipe.compiler, "-std=c99", *recipe.flags, f"-I{NATIVE / 'include'}", *flags]
        return subprocess.check_output([*command, SOURCES[1]], cwd=tmp_path, text=True)

    gcc("-Os", *WARNINGS, "-c")
    assert f"#define OIDO_KERNELS_{TWINS[name]}" in gcc("-dM", "-E")
    assert "TUNED_" not in gcc("-dM", "-E", "-DOIDO_PLAIN_C")
