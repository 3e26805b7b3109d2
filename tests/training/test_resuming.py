"""The same model comes of a cache, a resumed training, a full disk and a cluster."""

import errno
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

import oido
from oido.errors import OidoError
from oido.training import DEFAULTS, SENTENCE_DEFAULTS

QUICK = replace(DEFAULTS["tables"], most_copies=4, rounds=2)
SMALL = {"width": 48, "blocks": 1, "most_copies": 2}
NETS = {
    "commands": replace(DEFAULTS["net"], rounds=6, **SMALL),
    "sentences": replace(SENTENCE_DEFAULTS["net"], least_steps=1, **SMALL),
}


@pytest.fixture(scope="module")
def recordings(kitchen_folder):
    return oido.read_corpus(kitchen_folder / "recordings")[::2]


@pytest.fixture(scope="module")
def plain(recordings):
    return oido.train(recordings, settings=QUICK, jobs=1).to_bytes()


def test_the_model_does_not_depend_on_the_threads_of_blas(recordings):
    models = set()
    for threads in (1, 3):
        with threadpool_limits(threads):
            models.add(oido.train(recordings, settings=QUICK, jobs=1).to_bytes())
    assert len(models) == 1


def test_cached_features_are_used_unless_they_are_damaged_or_for_another_seed(
    recordings, plain, tmp_path
):
    def train(seed=0):
        model = oido.train(recordings, settings=QUICK, jobs=1, cache=tmp_path, seed=seed)
        return model.to_bytes(), {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}

    model, written = train()
    assert model == plain
    min(written).write_bytes(min(written).read_bytes()[:99])
    model, again = train()
    assert model == plain
    assert [path for path in written if written[path] != again[path]] == [min(written)]
    assert len(train(seed=1)[1]) > len(written) > 1


def test_a_full_disk_loses_no_file_and_stops_no_training(
    recordings, plain, tmp_path, monkeypatch, caplog
):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "old.oido").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    model = oido.train(recordings, settings=QUICK, jobs=1, cache=tmp_path)
    assert (model.to_bytes(), caplog.text.count("cannot be resumed")) == (plain, 1)
    with pytest.raises(OidoError, match="No space left"):
        model.save(tmp_path / "old.oido")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old.oido": b"old"}


@pytest.mark.parametrize("kind", NETS)
def test_a_net_resumes_and_ends_as_if_never_stopped(
    kind, recordings, tmp_path, monkeypatch, caplog
):
    torch = pytest.importorskip("torch")
    named = [replace(r, text=r.text.replace("[b]ñandú", "banana")) for r in recordings]
    options = {"scorer": "net", "settings": NETS[kind], "jobs": 1}
    clip, steps = torch.nn.utils.clip_grad_norm_, []

    def counted(*arguments, stop_at=None, **keywords):
        steps.append(1)
        if len(steps) == stop_at:
            raise KeyboardInterrupt
        return clip(*arguments, **keywords)

    monkeypatch.setattr(torch.nn.utils, "clip_grad_norm_", counted)
    unbroken, total = oido.train(named, **options), len(steps)
    monkeypatch.setattr(
        torch.nn.utils, "clip_grad_norm_", lambda *a, **k: counted(*a, stop_at=total * 9 // 5, **k)
    )
    with pytest.raises(KeyboardInterrupt):
        oido.train(named, cache=tmp_path, **options)
    assert oido.train(named, cache=tmp_path, **options).to_bytes() == unbroken.to_bytes()
    assert "Resuming" in caplog.text
    assert len(steps) < total * 2.25


def test_a_local_dask_cluster_gives_the_same_model(recordings, plain):
    distributed = pytest.importorskip("distributed")
    shape = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **shape) as cluster:
        model = oido.train(recordings, settings=QUICK, cluster=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert model.to_bytes() == plain


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_leaves_the_old_model_and_the_features_for_next_time(kitchen, tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")
    Path("m.oido").write_bytes(b"old")
    command = [sys.executable, "-m", "oido", "train", "recordings", "-o", "m.oido", "--jobs", "1"]
    how = {
        "env": os.environ | {"OIDO_CACHE": str(cache)},
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen(command, stderr=subprocess.PIPE, **how) as run:
        while not list(cache.rglob("*.pickle")) and run.poll() is None:
            time.sleep(0.02)
        run.send_signal(signal.SIGINT)
        assert b"Traceback" not in run.stderr.read()
    assert (run.returncode, Path("m.oido").read_bytes()) == (130, b"old")
    subprocess.run(command, check=True, **how)
    assert Path("m.oido").read_bytes() == Path("kitchen.oido").read_bytes()
    assert not list(cache.iterdir())
