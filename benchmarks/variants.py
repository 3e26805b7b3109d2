"""Preselection in a long list of words, before and after learning their pronunciations."""

from collections import Counter
from dataclasses import replace

import oido
from benchmarks.corpora import corpus
from benchmarks.running import show
from oido.audio import Samples
from oido.compiler import Acoustics
from oido.corpora import Recording, load_recordings
from oido.variants import Figures, Policy, Study
from oido.variants.cutting import single_words
from oido.variants.selection import FILTERS, GENERATORS

WORDS = 1000
LEAST_LETTERS = 4  # shorter words, cut from fluent speech, are a sound or two
MOST_TAKES = 12  # of a word, to learn from
MOST_TEST_TAKES = 2


def cut(name: str, base: oido.Model) -> list[tuple[Recording, Samples]]:
    speech = load_recordings(oido.read_corpus(corpus(name)), base.sample_rate)
    words = single_words(speech, Acoustics.of(base), oido.Lexicon(), base.sample_rate)
    return [(r, samples) for r, samples in words if len(r.text) >= LEAST_LETTERS]


def spread(
    takes: list[tuple[Recording, Samples]], words: set[str], most: int
) -> list[tuple[Recording, Samples]]:
    """Up to so many takes of each word, from as many readers as there are."""
    said, turns, kept = Counter[tuple[str, str | None]](), [], []
    for recording, _ in takes:
        turns.append(said[recording.text, recording.speaker])
        said[recording.text, recording.speaker] += 1
    counts = Counter[str]()
    for _, (recording, samples) in sorted(zip(turns, takes, strict=True), key=lambda it: it[0]):
        counts[recording.text] += 1
        if recording.text in words and counts[recording.text] <= most:
            kept.append((recording, samples))
    return kept


def report(name: str, figures: Figures) -> None:
    inclusion = figures.inclusion
    curve = ", ".join(f"{n}: {share.value:.1%}" for n, share in inclusion.curve.items())
    print(f"{name}: {figures.pronunciations} pronunciations; 98% in {inclusion.length_for()}")
    print(f"  included in {curve}")
    show("integrated search", figures.accuracy)


def main() -> None:
    base = oido.Model.load("en")
    heard, unheard = cut("librispeech/train", base), cut("librispeech/test", base)
    words = {word for word, _ in Counter(r.text for r, _ in heard).most_common(WORDS)}
    takes = spread(heard, words, MOST_TAKES), spread(unheard, words, MOST_TEST_TAKES)
    print(f"{len(takes[0])} takes to learn from, and {len(takes[1])} by unheard readers")
    study = Study(base, oido.Lexicon(), *takes)
    report("canonical", study.figures(study.canonical))
    policies = [Policy(generate=name) for name in GENERATORS]
    policies += [replace(Policy(), filter=name) for name in FILTERS[1:]]
    for policy in policies:
        report(f"{policy.generate}, {policy.filter}", study.figures(study.lexicon(policy)))


if __name__ == "__main__":
    main()
