"""The decoder for grammars."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oido
import random_grammars
import tones
from oido.compiler import Acoustics, Tuning, assemble
from oido.errors import ModelError
from oido.grammar import estimate, from_commands, read_grammar
from oido.model import sections
from oido.model.sections.units import Units, UnitState
from tones import say
from toy_models import BACKGROUNDS, Toy, babble

GARBAGE, FILLER, PENALTY = 10, 13, 2
UNITS = Units(
    "phone",
    "en",
    BACKGROUNDS,
    {
        "A": [UnitState(2, None, -1, -2), UnitState(3, 0, None, 0)],
        "B": [UnitState(4, -1, 0, None), UnitState(5, 0, None, -1)],
        "C": [UnitState(15, -2, None, 0)],
    },
)
SPELLINGS = {"brew": [("A", "B")], "milk": [("A", "C"), ("B",)], "tea": [("C", "B")]}
EXACT = Tuning(1, PENALTY, beam=200, tokens=16384, variants=8, garbage_per_second=GARBAGE * 50)
EXACT = replace(EXACT, restart_penalty=200)  # giving up a sentence is pruning too


def toy_model(toy, graph, tuning=EXACT):
    parts = toy.sections.only(sections.FrontEnd, sections.Quantizer, sections.Tables)
    scoring = {"bias": 0, "score_weight": 1 / 64, "worst_word_weight": 0, "stray_weight": 0}
    plain = replace(tuning, spoken_weight=0, **scoring)  # so a result's score is its path's
    return assemble(Acoustics(parts, UNITS, 1, 1, plain), graph, SPELLINGS)


def viterbi(words, scores):
    """One sentence's best score, anywhere in the frames, with pauses between its words."""
    quiet, best = scores[:, :BACKGROUNDS].max(1), scores.max(1)
    reference = np.maximum(quiet, best - GARBAGE)
    gains, pauses = scores - reference[:, None], np.maximum(quiet, best - FILLER) - reference

    def through(chain, entering):
        leaving, held = np.full(len(entering), -np.inf), np.full(len(chain), -np.inf)
        moves = np.array([[-np.inf if w is None else w for w in state[1:]] for state in chain])
        for frame, gain in enumerate(gains[:, [state.pdf for state in chain]]):
            arriving = np.append(entering[frame], (held + moves[:, 1])[:-1])
            held = np.maximum(held + moves[:, 0], arriving) + gain
            leaving[frame + 1] = (held + moves[:, 2]).max()
        return leaving

    ended = np.zeros(len(scores) + 1)
    for place, word in enumerate(words):
        for frame in range(len(scores) if place else 0):
            ended[frame + 1] = max(ended[frame + 1], ended[frame] + pauses[frame])
        ways = []
        for way in SPELLINGS[word]:
            ways.append(ended)
            for chain in UNITS.chains(way):
                ways[-1] = through(chain, ways[-1])
        ended = np.max(ways, 0) - PENALTY
    return ended.max()


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    commands=st.sets(
        st.lists(st.sampled_from(random_grammars.WORDS), min_size=1, max_size=3).map(" ".join),
        min_size=1,
        max_size=7,
    ),
)
def test_the_n_best_are_those_of_a_search_of_each_sentence_alone(seed, commands):
    toy, samples = Toy(seed, [(0, 1, 1)], 1, ["x"]), babble(seed, 3000)
    model = toy_model(toy, from_commands(sorted(commands)))
    choices = oido.Recognizer(model, nbest=8).recognize(samples).choices
    exact = {text: viterbi(text.split(), toy.frame_scores(samples)) for text in commands}
    best = max(exact.values())
    assert choices[0].score == best
    found = {choice.text: best + (choice.score - best) / 64 for choice in choices}
    assert len(found) == len(choices)
    assert {text: found.get(text) for text, score in exact.items() if score > best - 60} == {
        text: score for text, score in exact.items() if score > best - 60
    }


@pytest.mark.parametrize("tokens", [8, 11, 20])
def test_too_few_tokens_never_give_a_sentence_outside_the_grammar(tmp_path, tokens):
    rules = "public <a> = (brew (milk | tea)+ {x} | tea tea)+ brew;"
    (tmp_path / "g.jsgf").write_text("#JSGF V1.0; grammar g; " + rules)
    graph, heard = read_grammar(tmp_path / "g.jsgf"), 0
    for seed in range(20):
        model = toy_model(Toy(seed, [(0, 1, 1)], 1, ["x"]), graph, replace(EXACT, tokens=tokens))
        recognizer, samples = oido.Recognizer(model, reject=False, nbest=8), babble(seed, 30_000)
        for result in [recognizer.recognize(samples), *recognizer.feed(samples)]:
            for choice in result.choices:
                assert graph.read(choice.text.split()) == ("a", choice.slots)
                times = [time for word in choice.words for time in (word.start, word.end)]
                assert times == sorted(times)
                heard += 1
    assert heard > 100


@pytest.fixture
def orders(tmp_path):
    return oido.Recognizer(tones.orders(tmp_path), nbest=3)


def test_a_sentence_has_its_intent_slots_and_times(orders):
    result = orders.recognize(say("brew large 0.2 café with milk tea"))
    assert (result.text, result.intent) == ("brew large café with milk tea", "order")
    assert result.slots == {"size": "L", "drink": "café", "extra": "milk tea"}
    starts = [0.4, 0.7, 1.2, 1.5, 1.8, 2.1]
    assert [word.start for word in result.words] == pytest.approx(starts, abs=0.04)
    assert (result.start, result.end) == pytest.approx((0.4, 2.4), abs=0.04)
    assert result.choices[1].text == "brew large café with milk"
    assert result.confidence > 0.99 > 0.01 > result.choices[1].confidence


def test_a_slot_may_be_added_to_and_outgrow_a_label(tmp_path):
    rules = f"public <n> = (tea {{n+=1}} | milk {{n+={'2' * 200}}})+ {{all}};"
    model = tones.orders(tmp_path, "#JSGF V1.0; grammar g; " + rules)
    slots = oido.recognize(model, say("milk tea milk")).slots
    assert slots == {"n": "2" * 200 + "1" + "2" * 200, "all": "milk tea milk"}


@pytest.mark.parametrize("text", ["milk large with", "brew", "large stop milk café with milk", "1"])
def test_what_is_outside_the_grammar_is_rejected_and_still_has_a_best_guess(orders, text):
    result = orders.recognize(say(text))
    assert (result.text, result.intent, result.slots) == (None, None, {})
    assert result.choices[0].intent in orders.labels
    assert result.confidence < 0.5


def test_a_stream_waits_for_what_may_follow_and_for_no_more(orders):
    def heard_at(text):
        samples, found = say(text, after=3), []
        for at in range(0, len(samples), 80):
            found += [(r.text, at / tones.RATE - r.end) for r in orders.feed(samples[at : at + 80])]
        assert not orders.finish()
        return found

    assert heard_at("stop") == [("stop", pytest.approx(0.15, abs=0.06))]
    assert heard_at("brew tea") == [("brew tea", pytest.approx(0.7, abs=0.1))]
    assert [text for text, _ in heard_at("brew 1 tea 0.4 with milk")] == ["brew tea with milk"]
    assert heard_at("brew 2 tea") == []
    texts = [text for text, _ in heard_at("stop 0.1 brew café 0.9 stop 5 brew tea")]
    assert texts == ["stop", "brew café", "stop", "brew tea"]
    orders.feed(say("brew tea", after=3))
    assert orders.idle


def test_times_hold_after_the_frame_counters_low_half_wraps(orders):
    results = orders.feed(say("brew tea 1 stop", before=65_520 * 0.02)) + orders.finish()
    assert [(r.text, r.start) for r in results] == [
        ("brew tea", pytest.approx(1310.4, abs=0.04)),
        ("stop", pytest.approx(1312, abs=0.04)),
    ]


def test_rules_are_switched_while_it_listens(orders):
    both = say("brew tea 1 stop", after=1)
    for rules, intents in [(["halt"], ["halt"]), ("order", ["order"]), ([], [])]:
        orders.enable(rules)
        assert [result.intent for result in orders.feed(both)] == intents
    orders.enable(None)
    assert len(orders.feed(both)) == 2
    with pytest.raises(ModelError, match="no rule 'other'"):
        orders.enable(["other"])
    with pytest.raises(ModelError, match="no rules to switch"):
        oido.Recognizer("digits-en").enable(["1"])


def test_a_rule_may_be_the_wake_phrase(tmp_path):
    model = tones.orders(tmp_path).with_wake(["halt"], window_seconds=2)
    stream = say("brew tea 2 stop 1.7 brew café 4 brew large tea", after=1)
    assert [result.text for result in oido.listen(model, stream)] == ["brew café"]


def test_an_ngram_backs_off_to_words_never_seen_together():
    graph = estimate([["brew", "tea"], ["large", "milk"], ["stop"]], 3).to_graph()
    result = oido.recognize(tones.model_of(graph), say("milk brew stop large tea"))
    assert (result.text, result.intent) == ("milk brew stop large tea", None)
