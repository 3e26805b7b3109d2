"""Spelled names in large directories."""

import random
import tempfile
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from scipy import signal

import oido
from benchmarks.corpora import corpus
from benchmarks.rejection import UNHEARD_NOISES
from benchmarks.running import run_parts, show
from benchmarks.sentences import show_errors
from oido.audio import Samples
from oido.corpora import Recording, load_recordings
from oido.evaluation import Share
from oido.inference import open_lookup
from oido.methods.lookup import ARCHITECTURES
from oido.model import ModelLike

RATE = 16000
SIZES = (1000, 5000, 10_000)
FOLDS = 3
_SPELLED = ("cen1", "cen2", "cen4", "cen5")

Spellings = Sequence[tuple[str, Samples]]


@cache
def an4() -> tuple[list[Recording], list[Recording]]:
    return oido.read_corpus(corpus("an4")), oido.read_corpus(corpus("an4"), "test")


def is_spelling(recording: Recording) -> bool:
    """A few of these prompts were answered with words or numbers."""
    letters = all(len(word) == 1 for word in recording.text.split())
    return letters and recording.path.name.startswith(_SPELLED)


def spellings(recordings: Sequence[Recording]) -> Spellings:
    loaded = load_recordings(filter(is_spelling, recordings), RATE)
    return [(recording.text.replace(" ", ""), samples) for recording, samples in loaded]


@cache
def census() -> list[str]:
    """The commonest first, with four surnames for each first name."""
    ranked = []
    for name, step in (("all.last", 1), ("female.first", 8), ("male.first", 8)):
        lines = files("names").joinpath(f"dist.{name}").read_text().splitlines()
        ranked += [(step * rank, line.split()[0]) for rank, line in enumerate(lines)]
    return list(dict.fromkeys(name for _, name in sorted(ranked)))


def directory(size: int, without: Sequence[str] = ()) -> list[str]:
    """All that AN4 spells, then the census. Past its end, made-up double names."""
    said = [r.text.replace(" ", "") for part in an4() for r in part if is_spelling(r)]
    chance = random.Random(0)
    doubles = ("".join(chance.sample(census(), 2)) for _ in range(size))
    left_out = set(without)
    return [it for it in dict.fromkeys([*said, *census(), *doubles]) if it not in left_out][:size]


def heard_noises() -> list[Path]:
    kinds = sorted(corpus("noise").iterdir())
    skipped = (*UNHEARD_NOISES, "pink_noise.opus", "white_noise.opus")
    return [kind for kind in kinds if kind.name not in skipped and kind.suffix in ("", ".opus")]


def folds() -> Iterator[tuple[oido.Model, Spellings]]:
    """The recipe of `letters-en` without a third of its speakers, and what those spell."""
    training = an4()[0]
    speakers = sorted({str(recording.speaker) for recording in training})
    for fold in range(FOLDS):
        held = speakers[fold::FOLDS]
        kept = [r for r in training if r.speaker not in held]
        base = oido.train(kept, base="en", noise=heard_noises())
        yield base, spellings([r for r in training if r.speaker in held])


def outcomes(base: ModelLike, said: Spellings) -> dict[str, list[bool]]:
    found = {}
    for size in SIZES:
        model = oido.compile_names(directory(size), base).model
        for name in ARCHITECTURES:
            search = open_lookup(model, name, reject=False) or oido.Recognizer(model, reject=False)
            found[f"{size:,}, {name}"] = [search.recognize(a).text == text for text, a in said]
    recognizer = oido.Recognizer(model)
    found["accepted and right"] = [recognizer.recognize(a).text == text for text, a in said]
    others = directory(SIZES[-1], without=[text for text, _ in said])
    recognizer = oido.Recognizer(oido.compile_names(others, base).model)
    unlisted = [(text, recognizer.recognize(audio)) for text, audio in said]
    found["unlisted, rejected"] = [result.text is None for _, result in unlisted]
    found["unlisted, letters right"] = [result.letters == text for text, result in unlisted]
    return found


def test() -> None:
    for name, right in outcomes("letters-en", spellings(an4()[1])).items():
        show(name, Share.of(right))


def folded() -> None:
    pooled: dict[str, list[bool]] = defaultdict(list)
    for base, said in folds():
        for name, right in outcomes(base, said).items():
            pooled[name] += right
    for name, right in pooled.items():
        show(name, Share.of(right))


def cost() -> None:
    said = spellings(an4()[1])
    seconds = sum(len(samples) for _, samples in said) / RATE
    for size in (10_000, 100_000):
        names, began = directory(size), time.process_time()
        model = oido.compile_names(names).model
        print(
            f"  {size:,} names: compiled in {time.process_time() - began:.1f} s to "
            f"{len(model.chip_bytes):,} bytes, and {model.memory_bytes:,} of working memory"
        )
        for name in ARCHITECTURES:
            tracemalloc.start()
            search = open_lookup(model, name, reject=False) or oido.Recognizer(model, reject=False)
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            began = time.process_time()
            right = Share.of(search.recognize(samples).text == text for text, samples in said)
            share = (time.process_time() - began) / seconds
            show(f"{name}: {share:.4f} of real time, {megabytes:.0f} MB to open; right", right)


def chip() -> None:
    model = oido.compile_names(directory(10_000)).model
    audio = [samples for _, samples in spellings(an4()[1])[::5]]
    on_chip = oido.recognize_each(model, audio, board="stm32f4", nbest=3)
    on_pc = oido.recognize_each(model, audio, nbest=3)
    show("the PC's three best", Share.of(a == b for a, b in zip(on_chip, on_pc, strict=True)))
    profile = oido.profile(model, np.concatenate(audio[:2]), "stm32f4")
    print(" ", profile)

    recognizer, hop, waits = oido.Recognizer(model), RATE * model.info()["hop_ms"] // 1000, []
    for _, samples in spellings(an4()[1]):
        stream = np.concatenate([samples, np.resize(samples[-RATE // 10 :], 4 * RATE)])
        for at in range(hop, len(stream), hop):
            waits += [at / RATE - (it.end or 0) for it in recognizer.feed(stream[at - hop : at])]
        recognizer.finish()
    most = max(waits) * RATE / hop * profile.worst_frame
    print(
        f"  in a stream, {len(waits)} answers came {np.median(waits):.2f} s after the last letter, "
        f"and {max(waits):.2f} s at worst: {most / 1e6:.0f} M instructions at the very most"
    )


def letters() -> None:
    """Whole letters as Gaussian mixtures, as in the paper, with no directory."""
    training, unheard = an4()
    systems: dict[str, dict[str, Any]] = {
        "mel": {"units": "letter"},
        "RASTA-PLP": {"units": "letter", "front": "plp"},
        "mel, with no silences of their own": {"units": "word"},
    }
    spelled = list(filter(is_spelling, unheard))
    grammar = Path(__file__).parents[1] / "quantized_models/letters-en/letters.jsgf"
    with tempfile.TemporaryDirectory() as folder:
        muffled = [_muffled(recording, Path(folder)) for recording in spelled]
        for name, options in systems.items():
            model = oido.train(training, scorer="gmm", grammar=grammar, **options)
            show_errors(name, oido.evaluate(model, spelled))
            show_errors("  through another microphone", oido.evaluate(model, muffled))
        show_errors("letters-en", oido.evaluate("letters-en", spelled))
        show_errors("  through another microphone", oido.evaluate("letters-en", muffled))


def _muffled(recording: Recording, folder: Path) -> Recording:
    """Through a first-order low-pass at 500 Hz."""
    sound = signal.lfilter(*signal.butter(1, 500, fs=RATE), recording.read(RATE))
    soundfile.write(path := folder / f"{recording.path.stem}.wav", sound / 32768, RATE)
    return Recording(path, recording.text, recording.speaker)


if __name__ == "__main__":
    run_parts(__doc__, test, folded, cost, chip, letters)
