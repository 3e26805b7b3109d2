import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

import oido
from oido.cli import app
from oido.methods.lookup import EditCosts, Lookup
from oido.methods.variants import Study
from oido.methods.variants.selection import FILTERS, Policy, Production, filtered, generated
from oido.synthesis import synthesize, voices

CANONICAL = {"ab": [tuple("ab")], "cd": [tuple("cd")]}
HEARD = [("ab", "ab", 1)] * 9 + [("ab", "ad", 1)] * 4 + [("ab", "ccc", 2), ("cd", "bd", 2)]
PRODUCTIONS = [Production(word, tuple(heard), rank) for word, heard, rank in HEARD]


def strings(entries):
    return {"".join(way) for ways in entries.values() for way in ways} - CANONICAL.keys()


@pytest.mark.parametrize(
    ("generator", "expected"),
    [
        ("all", {"ad", "ccc", "bd"}),
        ("min-count", {"ad"}),
        ("max-errors", {"ad", "bd"}),
        ("positive", {"ad"}),
        ("negative", {"ccc", "bd"}),
    ],
)
def test_each_way_to_generate(generator, expected):
    assert strings(generated(PRODUCTIONS, CANONICAL, Policy(generator))) == expected


def test_n_best_adds_the_runners_up_and_gain_does_not_credit_one_with_its_own_take():
    productions = [Production("ab", tuple("xx"), 2, [tuple("xxx")]), *PRODUCTIONS[:9]]
    assert strings(generated(productions, CANONICAL, Policy())) == {"xx"}
    variants = generated(productions, CANONICAL, policy := Policy("n-best"))
    assert strings(variants) == {"xx", "xxx"}
    assert filtered(productions, CANONICAL, variants, EditCosts.plain("abcdx"), policy) == CANONICAL


@pytest.mark.parametrize("name", [name for name in FILTERS if name != "gain"])
def test_a_filter_keeps_to_the_budget_and_a_partial_one_serves_rare_words(name):
    def kept(growth):
        policy = Policy(filter=name, growth=growth)
        variants = generated(PRODUCTIONS, CANONICAL, policy)
        return strings(filtered(PRODUCTIONS, CANONICAL, variants, EditCosts.plain("abcd"), policy))

    assert [len(kept(growth)) for growth in (0, 0.5, 1, 9)] == [0, 1, 2, 3]
    if name.endswith("probability"):
        assert kept(0.5) == {"bd" if name.startswith("partial") else "ad"}


def test_gain_keeps_a_variant_that_wins_takes_and_not_one_that_steals_them_or_is_heard_once():
    canonical = {"one": [tuple("abc")], "two": [tuple("def")]}
    heard = {
        "one": ["abc"] * 3 + ["def"] * 2 + ["ggh"] * 3 + ["ggg", ""],
        "two": ["def"] * 9 + ["iiii"],
    }
    productions = [Production(word, tuple(it), 1) for word, its in heard.items() for it in its]
    variants = generated(productions, canonical, Policy())
    kept = filtered(productions, canonical, variants, EditCosts.plain("abcdefghi"), Policy())
    assert kept == {"one": [tuple("abc"), tuple("ggh")], "two": [tuple("def")]}


def test_a_word_that_is_not_said_as_written_is_learnt_and_then_heard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sayings = {"quay": "banana", "manana": "manana", "window": "window"}
    for word, said in sayings.items():
        (tmp_path / "words" / word).mkdir(parents=True)
        for number, voice in enumerate(voices(15)):
            take = np.pad(synthesize(said, voice, 16000), 3000)
            soundfile.write(tmp_path / "words" / word / f"v{number}_nohash_0.wav", take, 16000)
    done = CliRunner().invoke(app, "variants words -o learnt.dict --json", catch_exceptions=False)
    report = json.loads(done.stdout)
    assert report["before"]["accuracy"]["total"] == 9
    assert report["after"]["accuracy"]["count"] > report["before"]["accuracy"]["count"]
    assert len(oido.Lexicon("en", ["learnt.dict"]).pronounce("quay")) > len(
        oido.Lexicon().pronounce("quay")
    )


def test_the_preselection_that_is_reported_is_that_of_the_compiled_list():
    # Learnt edit costs would put these right, but no lexicon can carry them.
    sayings = {"sheep": "keep", "ship": "kip", "shoe": "coo", "deep": "deep", "tip": "tip"}
    takes = [
        (oido.Recording(Path(word), word), np.pad(synthesize(said, voice, 16000), 3000))
        for word, said in sayings.items()
        for voice in voices(4)
    ]
    study = Study(oido.Model.load("en"), oido.Lexicon(), takes, takes)
    words = sorted(sayings)
    lookup = Lookup(oido.compile_grammar(words).model)
    ranks = tuple(lookup.preselect(samples).rank_of(words.index(r.text)) for r, samples in takes)
    assert study.figures(study.canonical).inclusion.ranks == ranks
    assert sum(study.inclusion_with_learnt_costs(study.canonical).ranks) < sum(ranks)
