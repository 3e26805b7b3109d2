"""The core's files call each other one way, and its stages in the pipeline's order."""

import graphlib
import subprocess

import pytest

from oido.resources import NATIVE

SOURCES = sorted((NATIVE / "src").rglob("*.c"))
# Each may call those before it. The loose files hold the container below, and the pipeline above.
FOLDERS = ["kernels", "front", "score", "search", "decide", "enrol"]


@pytest.fixture(scope="module")
def callees(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objects")
    subprocess.run(["cc", "-c", f"-I{NATIVE / 'include'}", *SOURCES], cwd=folder, check=True)

    def symbols(source, *flags):
        listing = subprocess.check_output(["nm", *flags, folder / f"{source.stem}.o"], text=True)
        return {line.split()[-1] for line in listing.splitlines()}

    homes = {name: file for file in SOURCES for name in symbols(file, "-g", "--defined-only")}
    return {file: {homes[name] for name in symbols(file, "-u") & set(homes)} for file in SOURCES}


def test_no_files_call_each_other_in_a_circle(callees):
    assert len(list(graphlib.TopologicalSorter(callees).static_order())) == len(SOURCES)


def test_no_stage_calls_a_later_one(callees):
    calls = {(file.parent.name, other.parent.name) for file in SOURCES for other in callees[file]}
    between = {call for call in calls if "src" not in call}
    assert ("decide", "front") in between
    assert [(a, b) for a, b in between if FOLDERS.index(a) < FOLDERS.index(b)] == []
