"""Preselection in a long list of words, before and after learning their pronunciations."""

import tempfile
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import oido
from benchmarks.corpora import corpus, more_corpus
from benchmarks.running import run_parts, show
from oido.audio import Samples
from oido.compiler import Acoustics
from oido.corpora import Recording, load_recordings
from oido.evaluation import Inclusion
from oido.evaluation.inclusion import AIM
from oido.methods.variants import Figures, Policy, Study
from oido.methods.variants.cutting import single_words
from oido.methods.variants.selection import FILTERS, GENERATORS
from oido.text import format_lexicon
from oido.text.english.alignment import trained_without
from oido.training import SENTENCE_DEFAULTS
from oido.training.data.cache import Workers
from oido.training.data.utterances import load_utterances, phones
from oido.training.units.layout import align_from_nothing

WORDS = 1000
LEAST_LETTERS = 4  # shorter words, cut from fluent speech, are a sound or two
MOST_TAKES = 12  # of a word, to learn from
MOST_TEST_TAKES = 2
RATE, MARGIN_SAMPLES = 16000, 480
# Phones out of context, as in the paper's preselection.
WEAK = replace(SENTENCE_DEFAULTS["tables"], tied_pdfs=0, scene_hours=2, harshness=0.1, epochs=2)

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


def aligned_words(recordings: list[Recording]) -> Takes:
    """Cut by Gaussians that are trained on these recordings, so that no ready model has a say."""
    lexicon, rng = oido.Lexicon(), np.random.default_rng(0)
    utterances = load_utterances(recordings, RATE, Workers(), lexicon)
    spellings = phones([utterance.words for utterance in utterances], lexicon)
    return [
        (
            Recording(said.path, word.text.lower(), said.speaker),
            said.samples[max(0, word.edges[0] - MARGIN_SAMPLES) : word.edges[-1] + MARGIN_SAMPLES],
        )
        for each in align_from_nothing(utterances, spellings, "phone", WEAK, rng, Workers())
        for said in [each.utterance]
        for word in each.words
        if len(word.text) >= LEAST_LETTERS
    ]


def show_shortening(before: Inclusion, after: Inclusion, takes: Takes) -> None:
    """The intervals are from drawing the speakers again."""
    speakers = np.array([recording.speaker for recording, _ in takes])
    groups = [np.flatnonzero(speakers == name) for name in np.unique(speakers)]
    draws = np.random.default_rng(0).integers(len(groups), size=(1000, len(groups)))
    ranks = np.array([before.ranks, after.ranks])
    for rate in (AIM, 0.9):
        drawn = (ranks[:, np.concatenate([groups[at] for at in draw])] for draw in draws)
        old, new = np.transpose([np.quantile(it, rate, 1, method="inverted_cdf") for it in drawn])
        low, high = np.quantile(1 - new / old, [0.025, 0.975])
        was, now = before.length_for(rate), after.length_for(rate)
        print(f"  {rate:.0%} in {now}, from {was}: {1 - now / was:.0%} ({low:.0%} to {high:.0%})")


def accented() -> None:
    """As in the paper, the phone decoder learns from the speakers that the variants do."""
    recordings = oido.read_corpus(more_corpus("en/speechocean762"))
    unheard = set(sorted({str(r.speaker) for r in recordings})[4::5])
    sentences = [r for r in recordings if r.speaker not in unheard][::4]
    base = oido.train(sentences, units="phone", bare_units=True, settings=WEAK, jobs=1)
    takes = aligned_words(recordings)
    counts = Counter(r.text for r, _ in takes if r.speaker not in unheard)
    takes = [(r, samples) for r, samples in takes if counts[r.text] > 1]
    learning = [(r, samples) for r, samples in takes if r.speaker not in unheard]
    held_out = [(r, samples) for r, samples in takes if r.speaker in unheard]
    study = Study(base, oido.Lexicon(), learning, held_out)
    print(f"{len(study.canonical)} words; {len(learning)} takes, and {len(held_out)} held out")
    report("canonical", canonical := study.figures(study.canonical))
    lexicons = {name: study.lexicon(Policy(filter=name)) for name in FILTERS}
    for name in ("all", "n-best"):
        lexicons[f"{name}, unfiltered"] = study.lexicon(Policy(name, "global-probability", 1000))
    for name, lexicon in lexicons.items():
        report(name, figures := study.figures(lexicon))
        show_shortening(canonical.inclusion, figures.inclusion, held_out)
    lexicons["canonical"] = study.canonical
    for name in ("canonical", "all, unfiltered", "n-best, unfiltered"):
        print(f"{name}, with learnt edit costs")
        inclusion = study.inclusion_with_learnt_costs(lexicons[name])
        show_shortening(canonical.inclusion, inclusion, held_out)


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
    run_parts(__doc__, accented, dictionary, guessed)
