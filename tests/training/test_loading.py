import numpy as np
import soundfile

from oido.corpora import Recording
from oido.text import Lexicon
from oido.training.data.cache import Workers
from oido.training.data.takes import load_takes
from oido.training.data.utterances import load_utterances

RATE = 8000


def bursts(path, count):
    levels = np.repeat([*[0.001, 0.001, 0.1] * count, 0.001], RATE // 2)
    soundfile.write(path, np.random.default_rng(0).normal(0, levels), RATE)
    return path


def test_a_file_of_several_takes_gives_each_and_the_count_is_reported(tmp_path, caplog):
    given = [Recording(bursts(tmp_path / f"{n}.wav", n), it) for n, it in [(9, "go"), (1, "no")]]
    with caplog.at_level("INFO", "oido"):
        labels, takes = load_takes(given, RATE, Workers())
    assert [labels[take.word] for take in takes] == [*["go"] * 9, "no"]
    assert "Understood 2 commands, in 10 takes" in caplog.text


def test_one_transcript_that_cannot_be_pronounced_is_skipped(tmp_path):
    given = [Recording(bursts(tmp_path / "a.wav", 1), it) for it in ("go - on", "свет", "no")]
    utterances = load_utterances(given, RATE, Workers(), Lexicon())
    assert [it.words for it in utterances] == [("go", "on"), ("no",)]
