"""Other people's compilers take the sources, and give the PC's scores."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import oido
from board_rig import streamed
from clear_takes import heard_stream
from oido.export import export
from oido.resources import BOARDS, NATIVE
from oido.runtime.result import Choice

FOREIGN = Path(__file__).with_name("foreign")
MINGW_HEADERS = Path("/usr/x86_64-w64-mingw32/include")
XTENSA_LIBC = Path("/usr/lib/xtensa-lx106-elf")
WORDS = ["go", "left", "yes"]

# How each compiles, what it links with, and what then runs the program.
TOOLCHAINS = {
    "clang": (["clang", "-O2", "-Wall", "-Wextra", "-Werror"], [], []),
    "C99 without GCC's extensions": (
        ["clang", "-O1", "-std=c99", "-fgnuc-version=0", "-pedantic-errors"],
        [],
        [],
    ),
    "MinGW": (["x86_64-w64-mingw32-gcc", "-O1"], [], ["wine"]),
    "Xtensa": (
        ["xtensa-lx106-elf-gcc", "-O2", f"-isystem{XTENSA_LIBC}/include"],
        ["-nostdlib", FOREIGN / "xtensa_linux.c", XTENSA_LIBC / "lib/libc.a", "-lgcc"],
        ["qemu-xtensa", "-cpu", "lx106", "-xtensa-abi-call0"],
    ),
}


def require(*programs):
    if missing := [name for name in programs if not shutil.which(name)]:
        pytest.skip(f"needs {missing[0]}: .ci/run names its package")


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    """Between them: both scorers, and both searches."""
    models = [oido.Model.load("commands-tiny"), oido.compile_grammar(WORDS).model]
    folders = [tmp_path_factory.mktemp("export") for _ in models]
    for model, folder in zip(models, folders, strict=True):
        export(model, "c", folder, "heard")
    return list(zip(models, folders, strict=True))


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_the_example_gives_the_pcs_scores(toolchain, exports, tmp_path):
    compiler, libraries, runner = TOOLCHAINS[toolchain]
    require(compiler[0], *runner[:1])
    subprocess.run([*compiler, "-c", *exports[0][1].glob("oido*.c")], cwd=tmp_path, check=True)
    # No dialogs, no log, and a Windows of its own.
    wine = {"WINEPREFIX": str(tmp_path / "wine"), "WINEDEBUG": "-all", "DISPLAY": ""}
    wine["WINEDLLOVERRIDES"] = "mscoree,mshtml="
    for model, folder in exports:
        own = [folder / "example.c", folder / "heard_model.c", *tmp_path.glob("*.o")]
        subprocess.run([*compiler, *own, *libraries, "-o", tmp_path / "example.exe"], check=True)
        audio = heard_stream(model, WORDS)
        (tmp_path / "audio.raw").write_bytes(audio.astype("<i2").tobytes())
        with (tmp_path / "audio.raw").open("rb") as raw:
            command = [*runner, tmp_path / "example.exe"]
            lines = subprocess.check_output(command, stdin=raw, env=os.environ | wine, timeout=300)
        heard = [
            Choice.from_core(text, int(score), int(confidence), int(start), int(end))
            for start, end, score, confidence, text in map(str.split, lines.decode().splitlines())
        ]
        expected = [result.choices[0] for result in streamed(oido.Recognizer(model), audio)]
        assert [(it.text, it.score, it.confidence, it.start, it.end) for it in heard] == [
            (it.text, it.score, it.confidence, it.start, it.end) for it in expected
        ]
        assert heard


def test_all_that_pip_builds_and_an_export_compile_as_msvc_reads_them(exports):
    require("clang", "x86_64-w64-mingw32-gcc")
    kernels = NATIVE.parent / "host/kernels"
    folders = [NATIVE / "src", kernels, BOARDS / "app", BOARDS / "sim"]
    sources = [path for folder in folders for path in folder.rglob("*.c")]
    command = [
        *("clang", "--target=x86_64-pc-windows-msvc", "-std=c11", "-fsyntax-only"),
        *("-Wall", "-Wvla", "-pedantic", "-Wno-language-extension-token", "-Werror"),
        *("-isystem", MINGW_HEADERS, "-include", FOREIGN / "msvc_mode.h"),
        *(f"-I{folder}" for folder in (NATIVE / "include", *folders)),
    ]
    exported = [exports[0][1] / name for name in ("example.c", "heard_model.c")]
    subprocess.run([*command, *sources, *exported], check=True)
