"""Corpora as people and their tools leave them."""

import json
import logging

import numpy as np
import pytest

from oido.corpora import (
    Recording,
    cut_into_takes,
    in_one_case,
    pronounceable,
    read_corpus,
    report_takes,
    words_of,
)
from oido.errors import CorpusError, LexiconError
from oido.text import Lexicon


def texts(corpus, *split):
    return [recording.text for recording in read_corpus(corpus, *split)]


@pytest.mark.parametrize(
    "names",
    [
        ("training", "testing"),
        ("Train", "Val", "Test"),
        ("train_set", "validation"),
        ("TrainData", "TestData"),
        ("train-clean-100", "dev-clean", "test-clean"),
        ("entrenamiento", "validación", "prueba"),
    ],
)
def test_sets_in_any_spelling(make, names):
    corpus = make(*(f"{name}/word{at}/a.wav" for at, name in enumerate(names)), "docs/read.me")
    assert (texts(corpus), texts(corpus, "test")) == (["word0"], [f"word{len(names) - 1}"])


def test_lists_of_sets_in_any_spelling(make):
    lists = {f"{name}.csv": f"path,text\na.wav,{name}" for name in ("training", "val_manifest")}
    corpus = make("a.wav", texts=lists)
    assert (texts(corpus), texts(corpus, "test")) == (["training"], ["val_manifest"])


def test_train_and_test_may_be_commands(make, caplog):
    assert texts(make("stop/a.wav", "test/a.wav", "train/a.wav")) == ["stop", "test", "train"]
    assert "test and train are not taken for sets, since stop" in caplog.text


def test_edge_impulse(make):
    names = "training/go_on.1a.s1.wav", "training/noise.x.wav", "testing/stop.ana_b_2.wav"
    corpus = make(*names)
    assert (texts(corpus), texts(corpus, "test")) == (["go on", "_noise_"], ["stop"])
    files = [
        {"path": name, "category": name.split("/")[0], "label": {"type": "label", "label": label}}
        for name, label in zip(names, ["yes", "unknown", "no"], strict=True)
    ]
    make(texts={"info.labels": json.dumps({"version": 1, "files": files})})
    assert (texts(corpus), texts(corpus, "test")) == (["yes", "_unknown_"], ["no"])
    with pytest.raises(CorpusError, match=r"info\.labels: does not give"):
        read_corpus(make(texts={"info.labels": '{"files": [{}]}'}))


@pytest.mark.parametrize(
    ("stems", "commands", "is_sure"),
    [
        ("fan_start fan_stop", "fan start,fan stop", False),
        ("fan_on fan_off lamp_on lamp_off", "fan off,fan on,lamp off,lamp on", False),
        ("pump_prime pump_purge", "pump prime,pump purge", False),
        ("stop open_the_gate", "open the gate,stop", False),
        ("no yes", "no,yes", True),
        ("no_bob no_mark yes_bob yes_mark", "no,yes", True),
        ("fan_on_ana fan_off_ana", "fan_off,fan_on", True),
        ("alexa_ana alexa_luis", "alexa", False),
    ],
)
def test_underscores_in_names(make, caplog, stems, commands, is_sure):
    corpus = make(*(f"{stem}_0{take}.wav" for stem in stems.split() for take in range(2)))
    assert sorted(set(texts(corpus))) == commands.split(",")
    assert ("If that is wrong" in caplog.text) != is_sure


def test_a_recorders_own_names_are_no_commands(make):
    with pytest.raises(CorpusError, match="no labelled"):
        read_corpus(make("rec_001.wav", "rec_002.wav", "rec_003.wav"))


def test_speech_commands_lists(make):
    lists = {"testing_list.txt": "go/b.wav\r\n", "validation_list.txt": "go\\c.wav"}
    corpus = make("go/a.flac", "go/b.flac", "go/c.flac", texts=lists)
    for path, split, stem in [
        ("", "train", "a"),
        ("", "test", "b"),
        ("testing_list.txt", "train", "b"),
    ]:
        assert [it.path.stem for it in read_corpus(corpus / path, split)] == [stem]


@pytest.mark.parametrize(
    ("text", "read"), [("-", "go"), ("_", "go"), ("", "go"), (None, "go"), ("hi", "hi")]
)
def test_a_label_counts_where_the_text_is_a_placeholder(make, text, read):
    row = {"audio_filepath": "a.wav", "duration": None, "label": "go", "text": text}
    assert texts(make("a.wav", texts={"manifest.json": json.dumps(row)})) == [read]


@pytest.mark.parametrize(
    ("rows", "text", "speaker"),
    [
        ('a|"Go 2, now|go two, now', "go two, now", None),
        ("a|go|go", "go", None),
        ("a|go on", "go on", None),
        ("wavs/a.wav|ana|go", "go", "ana"),
        ('a.wav,"go, now"', "go, now", None),
        ("a.wav\tgo\tana", "go", "ana"),
        ("a go, now", "go, now", None),
    ],
)
def test_a_listing_with_no_header(make, rows, text, speaker):
    corpus = make("wavs/a.wav", texts={"metadata.csv": rows})
    assert read_corpus(corpus) == [Recording(corpus / "wavs/a.wav", text, speaker)]


TRACK = "0.500000\t1,250000\tgo\n\\\t100.0\t900.0\n2.000000\t2.000000\t{}\n3.000000\t3.000000\tgo\n"


@pytest.mark.parametrize("given", ["", "long.wav", "Label Track.txt"])
def test_audacitys_labels(make, given):
    corpus = make("long.wav", texts={"Label Track.txt": TRACK.format("stop")})
    found = [(it.text, it.start, it.end) for it in read_corpus(corpus / given)]
    assert found == [("go", 0.5, 1.25), ("stop", 2, 3), ("go", 3, None)]


def test_labels_with_no_words_mark_takes_of_their_folders_word(make):
    corpus = make("go/long.wav", "go/other.wav", texts={"go/long.txt": TRACK.format("2")})
    assert [(it.text, it.start) for it in read_corpus(corpus)] == [
        ("go", it) for it in (0.5, 2, 3, None)
    ]
    with pytest.raises(CorpusError, match=r"long\.txt:2: is not a start"):
        read_corpus(make(texts={"go/long.txt": "0.0\t1.0\nnext"}))


def test_a_transcript_beside_each_recording(make):
    assert texts(make("a.wav", "b.wav", texts={"a.txt": "go on\n", "b.lab": "stop"})) == [
        "go on",
        "stop",
    ]


def test_labels_match_without_their_punctuation():
    given = ["Left.", "¡LEFT!", "go, now", "go_now", "1.5", "_left_"]
    found = in_one_case([Recording("a.wav", text) for text in given], ["left", "go now", "15"])
    assert [it.text for it in found] == ["left", "left", "go now", "go now", "1.5", "_left_"]


@pytest.mark.parametrize(
    ("text", "seconds", "count"),
    [
        ("go", [0.5, 0.6, 0.45, 0.5], 4),
        ("go", [0.5, 0.04, 0.5], 2),  # with a click
        ("go", [0.5, 0.5, 0.15, 0.5], 3),  # with a cough
        ("go", [1.5], 1),
        ("open the garage", [0.4, 0.3, 0.45], 1),  # said slowly
        ("_noise_", [0.5, 0.5, 0.5], 1),
    ],
)
def test_several_takes_in_one_file_are_cut_apart(caplog, text, seconds, count):
    rng, rate = np.random.default_rng(0), 8000
    spans = [span for length in seconds for span in ((20, 0.7), (3000, length))]
    samples = np.concatenate(
        [rng.normal(0, level, int(s * rate)) for level, s in [*spans, (20, 0.7)]]
    )
    takes = [
        it for _, it in cut_into_takes([(Recording("a.wav", text), samples.astype("i2"))], rate)
    ]
    assert (len(takes), bool(caplog.text)) == (count, count > 1)
    for take in takes if count > 1 else ():
        assert np.abs(take[np.r_[:800, -800:0]]).max() < 200 < take.std()


def test_a_transcript_that_cannot_be_pronounced_is_named_and_skipped(caplog):
    given = [
        Recording(f"{at}.wav", it) for at, it in enumerate(["fan - on …", "свет on", "go", "_"])
    ]
    assert pronounceable(given, Lexicon()) == [given[0], *given[2:]]
    assert "Skipped 1.wav: in its transcript, 'свет'" in caplog.text
    assert (words_of(given[0].text), words_of("trim - 5")) == (("fan", "on"), ("trim", "-", "5"))
    with pytest.raises(LexiconError, match="check --lang"):
        pronounceable([given[1], given[1], given[2]], Lexicon())


def test_what_was_understood_is_reported(caplog):
    caplog.set_level(logging.INFO, "oido")
    report_takes([("go", "ana"), ("go", "luis"), ("noise", "ana")], 1)
    assert caplog.messages == [
        "Understood 2 commands, in 3 takes by 2 speakers: 'go' (2), 'noise' (1). "
        "Also 1 recording of other sounds.",
        "'noise' is taken as a command. If it is sounds to ignore, name it _noise_.",
    ]
