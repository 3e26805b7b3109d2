"""Typed commands, connected speech, and the compiler."""

import random
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from rapidfuzz.distance import Levenshtein

import oido
from benchmarks.corpora import corpus
from benchmarks.rejection import UNHEARD_NOISES, decoded, listen
from benchmarks.running import run_parts, show, show_rate
from oido.corpora import load_recordings
from oido.errors import GrammarError
from oido.evaluation import Evaluation, Outcome, Rate, Share
from oido.text.english.alignment import trained_without
from oido.text.english.dictionary import Dictionary, cmu_text
from oido.training import SEMI_CONTINUOUS

RATE = 16000
SNR_DB = 12


@cache
def coffee() -> oido.Model:
    return oido.compile_grammar(corpus("grammars", beside=True) / "coffee.jsgf").model


def orders() -> None:
    noises = {
        "unheard noises": [corpus("noise") / kind for kind in UNHEARD_NOISES],
        "all of noise/": [corpus("noise")],
        "read speech": [corpus("librispeech/test")],
    }
    for name, noise in noises.items():
        evaluation = oido.evaluate(coffee(), corpus("orders"), noise=noise, snr_db=[SNR_DB])
        show(
            f"at {SNR_DB} dB in {name}, wholly right", evaluation.by_snr[SNR_DB].accepted_and_right
        )

    streamed = []
    for recording, samples in load_recordings(oido.read_corpus(corpus("orders")), RATE):
        heard = [Outcome(recording, result) for result in oido.listen(coffee(), samples)]
        streamed.append(len(heard) == 1 and heard[0].guessed_right)
    show("clean, by `listen`, wholly right and heard once", Share.of(streamed))

    recognizer, speech = oido.Recognizer(coffee()), decoded("librispeech", RATE, 1)
    accepted = (recognizer.recognize(samples).text is not None for _, samples in speech)
    show("librispeech/test sentences accepted", Share.of(accepted))
    alarms, seconds = listen(coffee(), (samples for _, samples in speech))
    show_rate("false alarms in librispeech/test", Rate(len(alarms), seconds))


def lists() -> None:
    """Short commands are far easier to set off than orders are."""
    speech = [samples for _, samples in decoded("librispeech", RATE, 1)]
    words = oido.compile_grammar(oido.Model.load("commands").labels).model
    evaluation = oido.evaluate(words, corpus("commands/test"))
    show("the eight words, typed: forced choice", evaluation.forced_choice)
    show("accepted and right", evaluation.accepted_and_right)
    show("_unknown_ accepted", evaluation.false_accepts["_unknown_"])
    alarms, seconds = listen(words, speech)
    show_rate("false alarms in librispeech/test", Rate(len(alarms), seconds))


def chip() -> None:
    recordings = oido.read_corpus(corpus("orders"))[::32]
    audio = [samples for _, samples in load_recordings(recordings, RATE)]
    on_chip = oido.recognize_each(coffee(), audio, board="stm32f4", nbest=3)
    on_pc = oido.recognize_each(coffee(), audio, nbest=3)
    show("the PC's three best", Share.of(a == b for a, b in zip(on_chip, on_pc, strict=True)))
    sentence = next(r for r in oido.read_corpus(corpus("an4"), "test") if len(r.text) > 20)
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(path := Path(folder, "orders.wav"), np.concatenate(audio[:2]), RATE)
        print(" ", oido.profile(coffee(), path, "stm32f4"))
    print(" ", oido.profile("alphanumeric-en", sentence.path, "stm32f4"))


def show_errors(name: str, evaluation: Evaluation) -> None:
    errors, right = evaluation.word_errors, evaluation.sentence_accuracy
    assert errors and right
    low, high = errors.interval
    print(
        f"  {name}: WER {errors.value:.1%} ({low:.1%} to {high:.1%}); {right.value:.1%} of "
        f"sentences right; {evaluation.rejected.value:.1%} rejected",
        flush=True,
    )


def an4() -> None:
    show_errors("alphanumeric-en", oido.evaluate("alphanumeric-en", corpus("an4")))
    for name, scorer, settings in (
        ("tables", "tables", None),
        ("gmm", "gmm", None),
        ("gmm, semi-continuous", "gmm", SEMI_CONTINUOUS),
    ):
        model = oido.train(corpus("an4"), scorer=scorer, settings=settings)
        show_errors(f"{name}, {len(model.to_bytes()):,} bytes", oido.evaluate(model, corpus("an4")))


def compiling() -> None:
    entries = [line for line in cmu_text().splitlines() if line.split()[0].isalpha()]
    chance = random.Random(0)
    words = [line.split()[0] for line in chance.sample(entries, 3000)]
    for count in (1000, 10_000):
        commands = [" ".join(chance.choices(words, k=chance.randint(2, 5))) for _ in range(count)]
        began = time.process_time()
        size = len(oido.compile_grammar(commands).model.chip_bytes)
        print(f"  {count:,} random commands: {time.process_time() - began:.1f} s, {size:,} bytes")

    doubling = "".join(f"<r{n}> = <r{n + 1}> <r{n + 1}>;" for n in range(60))
    with tempfile.TemporaryDirectory() as folder:
        path, began = Path(folder, "huge.jsgf"), time.process_time()
        path.write_text(f"#JSGF V1.0; grammar g; public <a> = <r0>; {doubling} <r60> = x;")
        try:
            oido.compile_grammar(path)
        except GrammarError:
            print(f"  a sentence of 2^60 words: refused in {time.process_time() - began:.1f} s")

    unknown = [first + second for first, second in zip(words[:400], words[400:], strict=False)]
    began = time.process_time()
    guessed = oido.compile_grammar(unknown).guessed
    print(f"  {len(guessed)} words that must be guessed: {time.process_time() - began:.1f} s")

    held = set(words[:500])
    whole = Dictionary("\n".join(entries))
    guess = trained_without(held).guess
    pairs = [
        [[phone.rstrip("012") for phone in way] for way in (whole.ways(w)[0], guess(w))]
        for w in sorted(held)
    ]
    show("held-out words guessed with a wrong sound", Share.of(a != b for a, b in pairs))
    errors = sum(Levenshtein.distance(*pair) for pair in pairs)
    print(f"  phone error rate: {errors / sum(len(right) for right, _ in pairs):.1%}")


if __name__ == "__main__":
    run_parts(__doc__, orders, lists, chip, an4, compiling)
