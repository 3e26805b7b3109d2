"""CKY against brute force."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import random_grammars
from oido.grammar.jsgf import read_jsgf
from oido.methods.parsing.cky import Cky
from oido.methods.parsing.lattice import Lattice, Spotted
from oido.methods.parsing.normal_form import NormalForm
from oido.methods.parsing.tree import Tree, read_derivation
from random_grammars import WORDS

STEPS = 4
spans = st.sampled_from([(a, b) for a in range(STEPS) for b in range(a + 1, STEPS + 1)])
costs = st.floats(0, 8, width=32)
lattices = st.builds(
    Lattice,
    st.lists(
        st.builds(lambda w, span, c: Spotted(w, *span, c), st.sampled_from(WORDS), spans, costs),
        min_size=8,
        max_size=20,
    ),
    st.lists(costs, min_size=STEPS, max_size=STEPS).map(lambda it: np.array(it, np.float32)),
)


def strings_of(lattice, start=0):
    """Every string of words from `start` to the end, with its cost. Gaps are pauses."""
    yield (), lattice.pause_costs[start:].sum()
    for word, its_start, end, cost in lattice.words:
        if its_start >= start:
            for rest, more in strings_of(lattice, end):
                yield (word, *rest), lattice.pause_costs[start:its_start].sum() + cost + more


def parse(folder, text, lattice, **options):
    (folder / "cky.jsgf").write_text(text, encoding="utf-8")
    grammar = NormalForm.of(read_jsgf(folder / "cky.jsgf"))
    found = Cky(grammar).parse(lattice, **options)
    return found and (found, *read_derivation(found.rules, grammar))


@settings(max_examples=200)
@given(grammar=random_grammars.grammars, lattice=lattices)
def test_the_best_reading_is_that_of_brute_force(tmp_path_factory, grammar, lattice):
    readings, strings = random_grammars.sentences(grammar, STEPS), list(strings_of(lattice))
    totals = {
        key: min(cost for words, cost in strings if words == key[1]) - math.log(weight)
        for key, weight in readings.items()
        if any(words == key[1] for words, _ in strings)
    }
    parsed = parse(tmp_path_factory.getbasetemp(), random_grammars.written(grammar), lattice)
    assert bool(parsed) == bool(totals)
    if parsed:
        found, _, (label, slots) = parsed
        own = totals[label, tuple(w.word for w in found.words), tuple(sorted(slots.items()))]
        assert [found.cost_per_step * STEPS, own] == pytest.approx(
            [min(totals.values())] * 2, abs=1e-3
        )


bodies = st.lists(st.sampled_from([*WORDS, "<a>", "<b>"]), max_size=3).map(tuple)
rules = st.lists(bodies, min_size=1, max_size=3)


def language(grammar):
    """Each rule's sentences, by applying all rules until none gives a new one."""
    known = {word: {(word,)} for word in WORDS} | {name: set() for name in grammar}
    for _ in range(40):
        for name, its in grammar.items():
            for body in its:
                joined = {()}
                for symbol in body:
                    pairs = product(joined, known[symbol])
                    joined = {a + b for a, b in pairs if len(a + b) <= STEPS}
                known[name] |= joined
    return known


@settings(max_examples=200)
@given(grammar=st.fixed_dictionaries({"<a>": rules, "<b>": rules}), lattice=lattices)
def test_any_recursion_is_parsed_and_the_tree_is_in_the_users_rules(
    tmp_path_factory, grammar, lattice
):
    text = "#JSGF V1.0; grammar g; public " + "".join(
        f"{name} = {' | '.join(' '.join(body) or '<NULL>' for body in its)};"
        for name, its in sorted(grammar.items())
    )
    sentences = language(grammar)["<a>"] - {()}
    totals = [cost for words, cost in strings_of(lattice) if words in sentences]
    parsed = parse(tmp_path_factory.getbasetemp(), text, lattice)
    assert bool(parsed) == bool(totals)

    def leaves(tree):
        body = tuple(f"<{it.rule}>" if isinstance(it, Tree) else it for it in tree.children)
        assert body in grammar[f"<{tree.rule}>"]
        return sum((leaves(it) if isinstance(it, Tree) else (it,) for it in tree.children), ())

    if parsed:
        found, tree, _ = parsed
        assert found.cost_per_step * STEPS == pytest.approx(min(totals), abs=1e-3)
        assert leaves(tree) == tuple(word.word for word in found.words) in sentences


TWO_WORDS = "#JSGF V1.0; grammar g; public <a> = brew (tea | milk);"


def test_rounding_the_times_joins_words_that_overlap(tmp_path):
    lattice = Lattice([Spotted("brew", 0, 11, 11), Spotted("tea", 9, 20, 22)], np.ones(20, "f4"))
    assert not parse(tmp_path, TWO_WORDS, lattice)
    found, _, _ = parse(tmp_path, TWO_WORDS, lattice, quantum=5)
    assert found.cost_per_step == pytest.approx(1.5)  # each is scaled to its new length


def test_loose_ends_are_free_and_sentences_are_compared_by_their_mean_cost(tmp_path):
    words = [Spotted("brew", 1, 10, 9), Spotted("tea", 10, 18, 9), Spotted("milk", 10, 20, 10)]
    lattice = Lattice(words, np.full(20, 50, "f4"))
    found, _, _ = parse(tmp_path, TWO_WORDS, lattice, margin=0.1)
    assert (found.words[1].word, found.cost_per_step) == ("milk", pytest.approx(1))
    assert parse(tmp_path, TWO_WORDS, lattice)[0].cost_per_step == pytest.approx(69 / 20)
