"""Forced-choice accuracy of the quantized models in the C core, and what quantizing costs."""

import multiprocessing
import time
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
from joblib import cpu_count

import oido
from benchmarks.corpora import corpus, spoken_commands
from benchmarks.rejection import Benchmark
from benchmarks.running import run_parts, show
from oido.evaluation import Share
from oido.runtime.features import frames_of
from oido.training import Settings
from oido.training.calibration.thresholds import choose_threshold
from oido.training.commands.fit import Trainer
from oido.training.commands.quantize import chip_sections
from oido.training.data.cache import Workers
from oido.training.data.clips import Clips
from oido.training.data.takes import load_takes


def digits() -> None:
    show("digits-en on fsdd/test", oido.evaluate("digits-en", corpus("fsdd/test")).forced_choice)


def speakers() -> None:
    recordings = oido.read_corpus(corpus("fsdd/train")) + oido.read_corpus(corpus("fsdd/test"))
    shares = []
    for speaker in sorted({str(recording.speaker) for recording in recordings}):
        model = oido.train([r for r in recordings if r.speaker != speaker])
        unheard = [r for r in recordings if r.speaker == speaker]
        shares.append(oido.evaluate(model, unheard).forced_choice)
        show(f"FSDD, {speaker} left out", shares[-1])
    print(f"FSDD, mean over speakers left out: {mean(share.value for share in shares):.2%}")


def defaults() -> None:
    """Training on the commands alone, as `oido.train` does it, but keeping the float tables."""
    rate = Settings().front.sample_rate
    for name in ("fsdd", "commands"):
        began = time.monotonic()
        labels, takes = load_takes(oido.read_corpus(corpus(f"{name}/train")), rate, Workers())
        trainer = Trainer(takes, [], [], [], Settings(), 0, Workers(cpu_count()))
        fitted, settings = trainer.fit_tables(), trainer.settings
        parts = partial(chip_sections, fitted.scorer, labels, settings, fitted.calibration)
        threshold, _ = choose_threshold(oido.Model.of(parts()), [], [], 10, 1, fitted.talk_scores)
        model = oido.Model.of(parts(threshold))
        print(f"{name}/train: {time.monotonic() - began:.0f} s, {peak_megabytes()} MB at most")

        assert fitted.unrounded
        quantizer, hmms = fitted.unrounded
        test = spoken_commands(f"{name}/test", rate)
        codes = (quantizer.encode(frames_of(samples, settings.front)) for _, samples in test)
        scores = hmms.word_scores(Clips.of([(c, 0, 0, 0) for c in codes]))
        guesses = (labels[word] for word in np.argmax(scores, 1))
        right = (guess == text for guess, (text, _) in zip(guesses, test, strict=True))
        show(f"{name}/test, float tables", Share.of(right))
        show(f"{name}/test, 4-bit tables", oido.evaluate(model, corpus(name)).forced_choice)

        benchmark = Benchmark(model, every=1)
        if name == "commands":
            benchmark.clips()
        benchmark.speech()
        benchmark.noise()


def peak_megabytes() -> int:
    """The peaks of this process and of its workers, added up. Linux only."""
    pids = ["self", *(worker.pid for worker in multiprocessing.active_children())]
    statuses = (Path(f"/proc/{pid}/status").read_text() for pid in pids)
    return sum(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) // 1024


if __name__ == "__main__":
    run_parts(__doc__, digits, speakers, defaults)
