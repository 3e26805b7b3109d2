import json

import jiwer
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import oido
import tones
from oido.errors import CorpusError
from oido.evaluation import WordErrors, write_report


def sentences(least_words):
    return st.lists(st.sampled_from("abcd"), min_size=least_words, max_size=8).map(" ".join)


@given(st.lists(st.tuples(sentences(1), sentences(0)), min_size=1, max_size=5))
def test_the_counts_are_jiwers(pairs):
    ours, theirs = WordErrors.of(pairs), jiwer.process_words(*map(list, zip(*pairs, strict=True)))
    for name in ("substitutions", "insertions", "deletions"):
        assert getattr(ours, name) == getattr(theirs, name)
    assert ours.value == pytest.approx(theirs.wer)


def test_the_interval_is_that_of_a_share_when_each_utterance_is_a_word():
    errors = WordErrors.of([("Yes.", "yes")] * 320 + [("yes", "no")] * 80)
    assert (errors.value, *errors.interval) == pytest.approx((0.2, 0.161, 0.239), abs=0.005)


def recorded(folder, name, text):
    soundfile.write(folder / name, tones.say(text), tones.RATE)
    return folder / name


def test_transcripts_give_word_errors_and_sentence_accuracy(tmp_path):
    model = tones.orders(tmp_path)
    labelled = {"brew tea": "Brew tea!", "brew large tea": "brew café with milk", "milk": "_other"}
    corpus = [oido.Recording(recorded(tmp_path, f"{s}.wav", s), t) for s, t in labelled.items()]
    evaluation = oido.evaluate(model, corpus)
    figures = evaluation.to_json()
    assert (figures["wer"]["value"], figures["wer"]["words"]) == (3 / 6, 6)
    assert (figures["sentence_accuracy"]["value"], figures["intent_accuracy"]) == (0.5, None)
    assert figures["false_accepts"]["_other"]["count"] == 0
    write_report(model, evaluation, tmp_path / "report.html")
    assert "Word error rate<b>50.0%" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_order_is_right_when_its_intent_and_all_its_slots_are(tmp_path):
    (tmp_path / "audio").mkdir()
    labels = {
        "brew large tea": {"intent": "order", "slots": {"drink": "Tea", "size": "L"}},
        "brew tea with milk": {"intent": "order", "slots": {"drink": "tea"}},
        "brew café": {"intent": "halt", "slots": {"drink": "café"}},
        "stop": {"intent": "halt"},
    }
    named = {recorded(tmp_path / "audio", f"{s}.wav", s).name: it for s, it in labels.items()}
    (tmp_path / "labels.json").write_text(json.dumps(named))
    evaluation = oido.evaluate(tones.orders(tmp_path), tmp_path)
    assert [outcome.guessed_right for outcome in evaluation.outcomes] == [True, False, False, True]
    assert (evaluation.intent_accuracy.value, evaluation.word_errors) == (0.5, None)
    (tmp_path / "labels.json").write_text('{"a.wav": {}}')
    with pytest.raises(CorpusError, match=r"labels\.json: .*incomplete"):
        oido.read_corpus(tmp_path)


def test_a_typed_list_gets_the_figures_of_commands_whatever_its_case(tmp_path):
    model = oido.compile_grammar(["Large Tea", "Stop"], tones.base()).model
    corpus = [oido.Recording(recorded(tmp_path, f"{s}.wav", s), s) for s in ("large tea", "milk")]
    evaluation = oido.evaluate(model, corpus)
    assert evaluation.confusion == {"Large Tea": {"Large Tea": 1, "Stop": 0}}
    assert evaluation.unknown_labels["milk"].count == 0
    with pytest.raises(CorpusError, match="has none of the model's commands"):
        oido.evaluate(model, corpus[1:])
