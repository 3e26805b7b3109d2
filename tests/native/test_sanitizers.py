import subprocess
from pathlib import Path

import pytest

import oido
import tones
from fuzzing import EFFORT, KERNELS, sanitized
from oido.model import Model, ready_models
from oido.model.sections import FrontEnd
from toy_models import Toy, random_net, with_net


def counts(program, rounds, data):
    done = subprocess.run([program, str(rounds * EFFORT)], input=data, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return [int(count) for count in done.stdout.split()]


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    sources = [Path(__file__).with_name("mutate_and_run.c"), KERNELS / "gmm.c", KERNELS / "plp.c"]
    program = sanitized(tmp_path_factory.mktemp("sanitized") / "run", *sources)

    def run(model, mutants):
        return counts(program, mutants, model.to_bytes() if model.pc_only else model.chip_bytes)

    return run


RELEASED = Path(__file__).parents[1] / "compatibility/0.1"
FRONTS = [FrontEnd(channel_means=(5, -9)), FrontEnd(16000, 512, 320, bands=32)]
LPC = FrontEnd(8000, 24, 16, lpc_order=16)


@pytest.mark.parametrize(
    ("front", "net"), [(FRONTS[0], False), (FRONTS[1], False), (FRONTS[0], True), (LPC, False)]
)
def test_a_mutant_with_a_valid_crc_is_refused_or_runs_cleanly(runner, front, net):
    toy = Toy(0, [(0, 1, 3), (1, 2, 2), (0, 3, 4)], 2, ["a b", "ñ"], front=front, idle_frames=2)
    model = with_net(toy, random_net(0, front, width=16, blocks=1)) if net else toy.model
    accepted, refused = runner(model.with_wake(["ñ", "a b"]), 6000)
    assert accepted > 1000
    assert refused > 1000


def test_a_mutant_of_a_grammar_is_refused_or_runs_cleanly(runner, tmp_path):
    model = tones.orders(tmp_path, tokens=10, garbage_per_second=300).with_wake(["halt"])
    accepted, refused = runner(model, 8000)
    assert accepted > 1000
    assert refused > 1000


def test_a_mutant_of_a_verifier_and_thresholds_is_refused_or_runs_cleanly(runner):
    base = tones.verified_base(300, [[0x7FFF] * 26, [-0x7FFF] * 26])
    model = oido.compile_grammar(["brew tea"], base, wake="stop", tokens=10).model
    accepted, refused = runner(model, 3000)
    assert min(accepted, refused) > 300


def test_a_mutant_of_a_directory_is_refused_or_runs_cleanly(runner):
    names = ["Abel", "O'Neal", "Léon", "Leo"]
    accepted, refused = runner(oido.compile_names(names, tones.letters_base()).model, 3000)
    assert accepted > 500
    assert refused > 500


@pytest.mark.parametrize("name", ["gmm-plp", "enrolled"])
def test_a_mutant_of_another_kind_is_refused_or_runs_cleanly(runner, name):
    accepted, refused = runner(Model.load(RELEASED / f"{name}.oido"), 2000)
    assert accepted > 500
    assert refused > 10


def test_a_mutant_of_a_store_is_refused_or_used_cleanly(tmp_path):
    program = sanitized(tmp_path / "fuzz", Path(__file__).with_name("fuzz_store.c"))
    assert min(counts(program, 600, Model.load("blank").chip_bytes)) > 100


@pytest.mark.parametrize("name", ready_models())
def test_a_ready_model_runs_cleanly_on_extreme_audio(runner, name):
    assert runner(Model.load(name), 40)[0] > 10
