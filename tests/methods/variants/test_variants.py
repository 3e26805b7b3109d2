import json

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

import oido
from oido.cli import app
from oido.methods.lookup import EditCosts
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
