import numpy as np
import pytest
import soundfile

from oido.errors import CorpusError, ModelError
from oido.runtime.recognizer import Recognizer
from oido.synthesis import synthesize, voices
from oido.training import Settings, train
from oido.training.data.takes import Take, hold_out

WORDS = ["lights", "lights off", "ñandú"]
QUICK = Settings(most_copies=20, rounds=6)


def write_corpus(folder, speakers, words=WORDS):
    for word in words:
        (folder / word).mkdir()
        for number, voice in enumerate(speakers):
            samples = synthesize(word, voice, 8000)
            soundfile.write(folder / word / f"v{number}_nohash_0.wav", samples, 8000)
    return folder


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("corpus"), voices(46)[:40])


@pytest.fixture(scope="module")
def model(corpus):
    return train(corpus, settings=QUICK, jobs=1)


def test_it_recognises_unheard_voices_even_where_one_command_begins_another(model):
    recognizer, right = Recognizer(model), 0
    for word in WORDS:
        for voice in voices(46)[40:]:
            samples = np.pad(synthesize(word, voice, 8000), 4000)
            heard = [result.text for result in recognizer.feed(samples) + recognizer.finish()]
            right += heard == [word] and recognizer.recognize(samples).text == word
    assert right >= 16


def test_the_seed_alone_decides_the_file(corpus, model):
    assert train(corpus, settings=QUICK, jobs=2).to_bytes() == model.to_bytes()
    assert train(corpus, settings=QUICK, seed=1).chip_bytes != model.chip_bytes


def test_budgets_are_met_or_refused_with_the_numbers(corpus, model):
    flash, memory = len(model.chip_bytes) * 2 // 3, model.memory_bytes - 40
    small = train(corpus, settings=QUICK, max_bytes=flash, max_memory_bytes=memory)
    assert len(small.chip_bytes) <= flash
    assert small.memory_bytes <= memory
    with pytest.raises(ModelError, match=r"needs \d+ bytes of flash, where 900"):
        train(corpus, max_bytes=900)


def test_one_take_of_one_word_is_enough_to_train(tmp_path):
    model = train(write_corpus(tmp_path, voices(1), ["hello"]), settings=QUICK)
    assert Recognizer(model).recognize(synthesize("hello", voices(1)[0], 8000)).text == "hello"


def test_bad_recordings_are_named_and_a_word_without_good_ones_stops_it(tmp_path, caplog):
    write_corpus(tmp_path, voices(2), ["yes"])
    (tmp_path / "no").mkdir()
    (tmp_path / "no" / "broken.wav").write_bytes(b"not audio")
    soundfile.write(tmp_path / "no" / "mute.wav", np.zeros(8000), 8000)
    soundfile.write(tmp_path / "no" / "click.wav", [0, 0.5, 0], 8000)
    with pytest.raises(CorpusError, match='"no" has no usable recordings'):
        train(tmp_path)
    assert all(text in caplog.text for text in ("broken.wav", "mute.wav: is silent", "too short"))


def test_held_out_speakers_are_whole_and_leave_every_word_in_training():
    takes = [Take.of([], word, f"s{s}") for s in range(9) for word in (0, 0, 1)]
    takes.append(Take.of([], 2, "s0"))
    for seed in range(20):
        held = hold_out(takes, 0.2, np.random.default_rng(seed))
        kept = [take for index, take in enumerate(takes) if index not in held]
        assert len(held) == 6
        assert not {takes[index].speaker for index in held} & {take.speaker for take in kept}
        assert {take.word for take in kept} == {0, 1, 2}
