"""CPU time beside PocketSphinx and hmmlearn, in one run, on one thread. Needs the `bench` extra.

Audio is decoded and resampled beforehand for both sides.
"""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from hmmlearn.hmm import GaussianHMM
from numpy.typing import NDArray
from pocketsphinx import Decoder
from threadpoolctl import threadpool_limits

import oido
from benchmarks.corpora import corpus, spoken_commands
from oido.audio import Samples
from oido.runtime.features import frames_of
from oido.training import Settings
from oido.training.commands.analysis import Analysis
from oido.training.commands.word_models import fit_words
from oido.training.data.cache import Workers
from oido.training.data.takes import load_takes

_Value = TypeVar("_Value")
_GAUSSIAN_STATES = 8


def timed(work: Callable[[], _Value]) -> tuple[_Value, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def time_recognition(name: str, rate: int, recognize: Callable[[Samples], str | None]) -> float:
    clips = spoken_commands("commands/test", rate)
    right, seconds = timed(lambda: sum(recognize(samples) == text for text, samples in clips))
    audio_seconds = sum(len(samples) for _, samples in clips) / rate
    print(
        f"{name}: {right / len(clips):.1%} of {len(clips)} clips right, {seconds:.2f} CPU s, "
        f"{seconds / audio_seconds:.5f} x real time"
    )
    return seconds


def recognition() -> None:
    ours = oido.Recognizer("commands-tiny", reject=False)
    decoder = Decoder(lm=None, samprate=16000, bestpath=False, loglevel="FATAL")
    grammar = f"#JSGF V1.0; grammar commands; public <command> = {' | '.join(ours.labels)};"
    decoder.add_jsgf_string("commands", grammar)
    decoder.activate_search("commands")

    def sphinx(samples: Samples) -> str | None:
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)
        decoder.end_utt()
        hypothesis = decoder.hyp()
        return str(hypothesis.hypstr) if hypothesis else None

    theirs = time_recognition("PocketSphinx", 16000, sphinx)
    seconds = time_recognition("Oído", ours.sample_rate, lambda clip: ours.recognize(clip).text)
    print(f"Recognition takes 1/{theirs / seconds:.0f} of PocketSphinx's CPU time")


def fit_gaussian_word(takes: list[NDArray[np.float64]], passes: int) -> GaussianHMM:
    """Left to right, from the same even segmentation that Oído starts from."""
    states = _GAUSSIAN_STATES
    model = GaussianHMM(states, "diag", n_iter=passes, tol=-np.inf, init_params="", params="tmc")
    model.startprob_ = np.eye(states)[0]
    moves = np.eye(states) + np.eye(states, k=1)
    model.transmat_ = moves / moves.sum(1, keepdims=True)
    pieces = zip(*(np.array_split(take, states) for take in takes), strict=True)
    by_state = [np.concatenate(piece) for piece in pieces]
    model.means_ = np.array([frames.mean(0) for frames in by_state])
    model.covars_ = np.array([frames.var(0) + 1 for frames in by_state])
    return model.fit(np.concatenate(takes), [len(take) for take in takes])


def training() -> None:
    settings = Settings()
    recordings = oido.read_corpus(corpus("fsdd/train"))
    labels, takes = load_takes(recordings, settings.front.sample_rate, Workers())
    passes = settings.baum_welch_passes
    (_, clips, words), whole = timed(
        lambda: Analysis(takes, settings.front, np.random.default_rng(0)).maximum_likelihood(
            settings
        )
    )
    _, ours = timed(lambda: fit_words(clips, words.lengths, words.tables.sizes, passes))
    print(f"Oído: {passes} passes in {ours:.2f} CPU s; {whole:.2f} with features and codebooks")

    by_word: list[list[NDArray[np.float64]]] = [[] for _ in labels]
    for take in takes:
        static = frames_of(take.samples, settings.front).astype(np.float64)
        deltas = np.gradient(static, axis=0)
        by_word[take.word].append(np.hstack([static, deltas, np.gradient(deltas, axis=0)]))
    _, theirs = timed(lambda: [fit_gaussian_word(word, passes) for word in by_word])
    print(f"hmmlearn: the same {passes} passes, on features made beforehand, in {theirs:.2f} CPU s")
    print(f"Baum-Welch takes 1/{theirs / ours:.1f} of hmmlearn's; 1/{theirs / whole:.1f} with them")


if __name__ == "__main__":
    with threadpool_limits(1):
        recognition()
        training()
