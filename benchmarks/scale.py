"""Training on commands/train, and on ten times as much. Linux only."""

import contextlib
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import oido
from benchmarks.corpora import corpus
from benchmarks.running import run_parts


def train(times: int) -> None:
    """The recordings are listed so many times over, each time under new speakers' names."""
    with tempfile.TemporaryDirectory() as name:
        folder, recordings = Path(name), oido.read_corpus(corpus("commands/train"))
        with (folder / "manifest.csv").open("w", newline="") as file:
            rows = [(r.path, r.text, f"{r.speaker} {n}") for n in range(times) for r in recordings]
            csv.writer(file).writerows([("path", "text", "speaker"), *rows])
        command = [sys.executable, "-m", "oido", "train", name, "-o", f"{name}/model.oido"]
        began, peak = time.monotonic(), 0
        with subprocess.Popen(
            [*command, "--cache", f"{name}/.cache"], stderr=subprocess.DEVNULL
        ) as run:
            while run.poll() is None:
                peak = max(peak, _kilobytes(run.pid))
                time.sleep(0.2)
        seconds = time.monotonic() - began
        cached = sum(path.stat().st_size for path in (folder / ".cache").iterdir())
        right = oido.evaluate(folder / "model.oido", corpus("commands")).accuracy
    print(
        f"  {len(rows):,} recordings: {seconds:.0f} s, {peak >> 10} MB of memory at most, "
        f"{cached >> 20} MB of features on disk; {right:.1%} forced choice"
    )


def _kilobytes(pid: int) -> int:
    """Of a process and its children."""
    with contextlib.suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/status").read_text().split("VmRSS:")[1].split()[0])
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return own + sum(_kilobytes(int(it)) for path in lists for it in path.read_text().split())
    return 0


def once() -> None:
    train(1)


def tenfold() -> None:
    train(10)


if __name__ == "__main__":
    run_parts(__doc__, once, tenfold)
