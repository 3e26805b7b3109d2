"""Installed outside the checkout, from a wheel that was built from the sdist."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from chip_rig import needs

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    pytest.importorskip("build")
    folder = tmp_path_factory.mktemp("packaging")
    litter = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")
    source = shutil.copytree(ROOT, folder / "source", ignore=litter)
    command = [sys.executable, "-m", "build", "--no-isolation", "-o", folder, source]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"CFLAGS": "-O0"})
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def run(wheel):
    """The dependencies are borrowed, but not the .pth file that finds the checkout."""
    venv.create(home := wheel.with_name("venv"))
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    zipfile.ZipFile(wheel).extractall(packages)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = Path(sysconfig.get_path("scripts", vars={"base": home}), "python")
    environment = {name: it for name, it in os.environ.items() if name != "PYTHONPATH"}

    def run(*arguments):
        how = {"cwd": wheel.parent, "env": environment, "text": True}
        return subprocess.check_output([python, "-m", "oido", *arguments], **how)

    return run


def test_pytorch_is_only_an_extra(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("/METADATA"))
        lines = archive.read(name).decode().splitlines()
    heavy = [it for it in lines if it.startswith(("Requires-Dist: torch", "Requires-Dist: dask"))]
    assert heavy
    assert all("extra ==" in line for line in heavy)


def test_the_commands_find_their_files(run, wheel, kitchen_folder):
    (wheel.parent / "c.txt").write_text("lights on\nstop\n")
    assert "Wrote c.oido" in run("compile", "c.txt", "-o", "c.oido")
    assert "\tstop\t" in run("recognize", "c.oido", kitchen_folder / "stop.wav", "--board", "sim")
    assert "from en-tiny" in run("compile", "c.txt", "--board", "uno", "-o", "u.oido")
    assert "Wrote t.oido" in run("train", kitchen_folder / "held-out", "-o", "t.oido")
    assert "16000 Hz" in run("doctor", kitchen_folder / "stream.wav")
    run("eval", "t.oido", kitchen_folder / "held-out", "--report", "r.html")
    for kind in ("c", "cmake", "arduino"):
        assert "oido_echo.c" in run("export", "t.oido", "--format", kind, "-o", kind)


@needs("microbit")
def test_firmware_builds(run, wheel):
    run("build", "blank", "--board", "microbit", "-o", "a.hex")
    assert (wheel.parent / "a.hex").read_text().startswith(":")


@needs("pico")
def test_the_picos_emulator_comes_with_its_scripts(run, kitchen_folder):
    heard = ["recognize", "commands-tiny", kitchen_folder / "stop.wav"]
    assert run(*heard, "--board", "pico") == run(*heard)
