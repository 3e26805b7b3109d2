"""A day of audio through the core, with its clocks about to wrap, and an hour through `listen`."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

import oido
from benchmarks.corpora import corpus, spoken_commands
from benchmarks.running import run_parts
from oido.audio import Samples

LAP_MS = 57_600  # a whole number of steps for every model, and 1,500 laps a day
NEAR_WRAP = 2**32 - 1000  # frames. The clock in milliseconds wraps with them.


class Soak:
    def __init__(
        self, model: oido.Model, audio: Samples, folder: Path, flags: Sequence[str] = ("-O2",)
    ) -> None:
        files = oido.export_model(model, "c", folder, "soaked")
        sources = [file for file in files if file.suffix == ".c" and file.stem != "example"]
        sources.append(Path(__file__).with_suffix(".c"))
        subprocess.run(["cc", *flags, "-I.", *sources, "-o", "soak"], cwd=folder, check=True)
        np.resize(audio, LAP_MS * model.sample_rate // 1000).tofile(folder / "lap.raw")
        self._command = [folder / "soak", folder / "lap.raw"]

    def results(self, laps: int, first_frame: int) -> NDArray[np.int64]:
        """Each one's start, end, label and score."""
        printed = subprocess.check_output([*self._command, str(laps), str(first_frame)])
        return np.array(printed.split(), np.int64).reshape(-1, 4)


def in_lap(results: NDArray[np.int64], lap: int) -> list[list[int]]:
    own = results[results[:, 1] // LAP_MS == lap]
    return list((own - [lap * LAP_MS, lap * LAP_MS, 0, 0]).tolist())


def day() -> None:
    digits = [r for r in oido.read_corpus(corpus("fsdd/test")) if r.speaker == "lucas"]
    models = {
        "commands-tiny, with ten enrolled words": oido.enroll(digits, "commands-tiny").model,
        "commands": oido.Model.load("commands"),
        "the eight commands, typed": oido.compile_grammar(oido.Model.load("commands").labels).model,
    }
    for name, model in models.items():
        rate, laps = model.sample_rate, 24 * 3_600_000 // LAP_MS
        clips = [samples for _, samples in spoken_commands("commands/test", rate)[::40]]
        clips += [recording.read(rate) for recording in digits[::10]]
        audio = np.concatenate([np.pad(clip, (0, rate // 2)) for clip in clips[::-1]])
        with tempfile.TemporaryDirectory() as folder:
            soak = Soak(model, audio, Path(folder))
            wrapped, plain = soak.results(laps, NEAR_WRAP), soak.results(60, 0)
        same = np.array_equal(wrapped[: len(plain)], plain)
        steady = sum(in_lap(wrapped, lap) == in_lap(plain, 58) for lap in range(58, laps - 1))
        print(
            f"  {name}: {len(wrapped):,} results in 24 h. As from a clock started at 0: {same}. "
            f"Laps after the first hour that are identical: {steady} of {laps - 59}",
            flush=True,
        )


def listen() -> None:
    clips = np.concatenate([samples for _, samples in spoken_commands("commands/test", 16000)[:60]])
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (1, 60):
            soundfile.write(
                path := Path(folder, "a.wav"), np.resize(clips, minutes * 960_000), 16000
            )
            print(f"  {minutes} minutes: {peak_megabytes('listen', 'commands', path)} MB at most")


def peak_megabytes(*arguments: str | Path) -> int:
    """Of the command, by way of a small parent: a child starts with its parent's peak."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, "
        "check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [
        sys.executable,
        "-c",
        script,
        sys.executable,
        "-m",
        "oido",
        *map(str, arguments),
    ]
    return int(subprocess.check_output(command)) >> (20 if sys.platform == "darwin" else 10)


if __name__ == "__main__":
    run_parts(__doc__, day, listen)
