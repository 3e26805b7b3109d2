"""Preselection in a long list of words, before and after learning their pronunciations."""

import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import oido
from benchmarks.corpora import corpus
from benchmarks.running import run_parts, show
from oido.audio import Samples
from oido.compiler import Acoustics
from oido.corpora import Recording, load_recordings
from oido.methods.variants import Figures, Policy, Study
from oido.methods.variants.cutting import single_words
from oido.methods.variants.selection import FILTERS, GENERATORS
from oido.text import format_lexicon
from oido.text.english.alignment import trained_without

WORDS = 1000
LEAST_LETTERS = 4  # shorter words, cut from fluent speech, are a sound or two
MOST_TAKES = 12  # of a word, to learn from
MOST_TEST_TAKES = 2

Takes = list[tuple[Recording, Samples]]


def cut(name: str, base: oido.Model) -> Takes:
    speech = load_recordings(oido.read_corpus(corpus(name)), base.sample_rate)
    words = single_words(speech, Acoustics.of(base), oido.Lexicon(), base.sample_rate)
    return [(r, samples) for r, samples in words if len(r.text) >= LEAST_LETTERS]


def spread(takes: Takes, words: set[str], most: int) -> Takes:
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


@cache
def cut_words() -> tuple[Takes, Takes]:
    """To learn from, and by unheard readers."""
    base = oido.Model.load("en")
    heard, unheard = cut("librispeech/train", base), cut("librispeech/test", base)
    words = {word for word, _ in Counter(r.text for r, _ in heard).most_common(WORDS)}
    both = spread(heard, words, MOST_TAKES), spread(unheard, words, MOST_TEST_TAKES)
    print(f"{len(both[0])} takes to learn from, and {len(both[1])} by unheard readers")
    return both


def compare(lexicon: oido.Lexicon, policies: list[Policy]) -> None:
    study = Study(oido.Model.load("en"), lexicon, *cut_words())
    report("canonical", study.figures(study.canonical))
    for policy in policies:
        report(f"{policy.generate}, {policy.filter}", study.figures(study.lexicon(policy)))


def dictionary() -> None:
    policies = [Policy(filter=name) for name in FILTERS]
    policies += [Policy(name, "partial-probability") for name in GENERATORS[1:]]
    compare(oido.Lexicon(), policies)


def guessed() -> None:
    """As if the dictionary lacked every one of the words, as it does most products' names."""
    words = {recording.text.lower() for recording, _ in cut_words()[0]}
    guess = trained_without(words).guess
    guesses = {word: [guess(word.replace("'", ""))] for word in words}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "guessed.dict")).write_text("\n".join(format_lexicon(guesses)))
        compare(oido.Lexicon("en", [path]), [Policy(), Policy(filter="partial-probability")])


if __name__ == "__main__":
    run_parts(__doc__, dictionary, guessed)
