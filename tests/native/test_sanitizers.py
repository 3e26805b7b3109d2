import subprocess
from pathlib import Path

import pytest

from oido.model import Model
from oido.resources import NATIVE
from oido.sections import FrontEnd
from toy_models import Toy


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    program = tmp_path_factory.mktemp("sanitized") / "run"
    sources = [Path(__file__).with_name("mutate_and_run.c"), *NATIVE.glob("src/*.c")]
    flags = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    include = [f"-I{NATIVE / 'include'}", "-DSCORER=oido_scorer_tables"]
    subprocess.run(["cc", *flags, *include, *sources, "-o", program], check=True)

    def run(model, mutants):
        done = subprocess.run([program, str(mutants)], input=model.chip_bytes, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return [int(count) for count in done.stdout.split()]

    return run


@pytest.mark.parametrize("front", [FrontEnd(), FrontEnd(16000, 512, 320, bands=32)])
def test_a_mutant_with_a_valid_crc_is_refused_or_runs_cleanly(runner, front):
    toy = Toy(0, [(0, 1, 3), (1, 2, 2), (0, 3, 4)], 2, ["one two", "ñ"], front=front)
    accepted, refused = runner(toy.model, 6000)
    assert accepted > 1000
    assert refused > 1000


def test_a_ready_model_runs_cleanly_on_extreme_audio(runner):
    assert runner(Model.load("commands-tiny"), 100)[0] > 50
