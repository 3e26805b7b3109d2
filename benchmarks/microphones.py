"""The doctor on real recordings, and the echo canceller in simulated rooms."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import oido
from benchmarks.corpora import corpus
from benchmarks.faults import FAULTS, with_fault
from benchmarks.running import run_parts, show
from oido.audio import Samples
from oido.corpora import load_recordings
from oido.evaluation import Share
from oido.microphones.doctor import Signal, examine

SETS = {"an4": 16000, "librispeech": 16000, "fsdd": 8000, "commands": 16000}
RECORDINGS, FAULTY = 130, 40  # of each set
RATE, TAPS = 8000, 1024


def recordings(name: str, count: int, split: str = "test") -> list[Samples]:
    listed = oido.read_corpus(corpus(name), "test" if split == "test" else "train")
    listed = [recording for recording in listed if recording.is_command]
    chosen = [listed[at] for at in np.random.default_rng(0).permutation(len(listed))[:count]]
    return [samples[: 5 * SETS[name]] for _, samples in load_recordings(chosen, SETS[name])]


def doctor(split: str = "test") -> None:
    def faults(audio: Signal) -> list[str]:
        return [finding.fault for finding in examine(audio).findings]

    sets = {name: recordings(name, RECORDINGS, split) for name in SETS}
    pooled = []
    for name, clips in sets.items():
        found = [faults(Signal(clip.astype(float)[:, None], SETS[name])) for clip in clips]
        pooled += found
        show(f"{name}: no alarm", Share.of(not its for its in found))
        print("   ", dict(Counter(fault for its in found for fault in its)))
    show("all: no alarm", Share.of(not its for its in pooled))
    for (fault, how), inject in FAULTS.items():
        named = {
            name: Share.of(
                fault in faults(with_fault(inject, clip, SETS[name], seed))
                for seed, clip in enumerate(clips[:FAULTY])
            )
            for name, clips in sets.items()
        }
        print(f"  {fault}, {how}:", ", ".join(f"{n} {s.value:.0%}" for n, s in named.items()))


def room(seconds: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """A direct path after 3 ms, and as much again in a tail that falls 60 dB in so many seconds."""
    time = np.arange(round(seconds * RATE)) / RATE
    tail = rng.standard_normal(len(time)) * 10 ** (-3 * time / seconds) * (time > 0.005)
    tail /= np.linalg.norm(tail)
    tail[round(0.003 * RATE)] = 1
    return np.array(tail / 2)


def talks(split: str) -> Iterator[tuple[Samples, Samples]]:
    """A prompt of 20 s, and another reader's 4 s."""
    readers: dict[str | None, list[oido.Recording]] = {}
    for recording in oido.read_corpus(corpus(f"librispeech/{split}")):
        readers.setdefault(recording.speaker, []).append(recording)
    speech = [np.concatenate([r.read(RATE) for r in its[:6]]) for its in [*readers.values()][:5]]
    for prompt, user in zip(speech, speech[1:] + speech[:1], strict=True):
        yield prompt[: 20 * RATE] // 2, user[: 4 * RATE] // 2


def echo(split: str = "test") -> None:
    spans = {
        "2 to 4 s": (2, 4),
        "8 to 12 s": (8, 12),
        "under the user": (12, 16),
        "after": (16, 20),
    }
    for seconds in (0.15, 0.25):
        removed = []
        for seed, (prompt, user) in enumerate(talks(split)):
            rng = np.random.default_rng(seed)
            echoed = signal.fftconvolve(prompt, room(seconds, rng))[: len(prompt)]
            near = rng.normal(0, echoed.std() / 100, len(prompt))
            near[12 * RATE : 16 * RATE] += user * echoed.std() / user.std()
            heard = np.rint(echoed + near).clip(-32768, 32767).astype(np.int16)
            left = oido.EchoCanceller(TAPS).cancel(heard, prompt) - near
            parts = [slice(a * RATE, b * RATE) for a, b in spans.values()]
            removed.append([10 * np.log10(echoed[at].var() / left[at].var()) for at in parts])
        print(f"  reverberation of {seconds} s; dB removed, the mean and the least of five rooms")
        for name, decibels in zip(spans, np.transpose(removed), strict=True):
            print(f"    {name}: {decibels.mean():.1f}, {decibels.min():.1f}")


if __name__ == "__main__":
    run_parts(__doc__, doctor, echo)
