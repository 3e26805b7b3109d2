"""Words enrolled on the PC."""

import subprocess

import numpy as np
import pytest
import soundfile

import oido
import sayings
import tones
from board_rig import streamed
from chip_rig import on_chips, tiny
from clear_takes import clear_synthetic_take
from oido.errors import EnrolmentError, ModelError
from sayings import RATE, WORDS, stream, take


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    return sayings.corpus(tmp_path_factory.mktemp("words"))


@pytest.fixture(scope="module")
def model(recordings):
    return oido.enroll(recordings).model


def test_new_takes_are_heard_and_other_sounds_are_not(model):
    assert model.labels == model.enrolled == tuple(sorted(WORDS))
    assert [oido.recognize(model, take(word, 3)).text for word in WORDS] == WORDS
    noise = np.random.default_rng(0).integers(-9000, 9000, RATE, np.int16)
    for other in (take("window", 3), take("seven", 3), noise, 0 * noise, noise[:9]):
        assert oido.recognize(model, other).text is None


@pytest.mark.parametrize("chunk", [1 << 30, 97])
def test_a_stream_gives_each_word_once_with_its_time(model, chunk):
    first, *rest = streamed(oido.Recognizer(model), stream([*WORDS, "window", "fish"]), chunk)
    assert [result.text for result in (first, *rest)] == [*WORDS, "fish"]
    assert first.start == pytest.approx(0.4, abs=0.1)
    assert first.end == pytest.approx(len(take("lumos", 3)) / RATE - 0.8, abs=0.15)


def test_the_word_is_found_in_a_long_file(model):
    hiss = np.resize(take("fish", 3)[:2000], 5 * RATE)
    result = oido.recognize(model, np.concatenate([hiss, take("banana", 3), hiss]))
    assert (result.text, round(result.start)) == ("banana", 5)


def test_they_work_beside_a_models_commands(recordings):
    model, stop = oido.enroll(recordings, tiny()).model, clear_synthetic_take(tiny(), "stop")
    assert model.labels == (*tiny().labels, *sorted(WORDS))
    audio = np.concatenate([take("banana", 3), stop, take("lumos", 4)])
    assert [result.text for result in oido.listen(model, audio)] == ["banana", "stop", "lumos"]
    assert oido.recognize(model, stop) == oido.recognize(tiny(), stop)


def test_one_can_wake_a_grammar(recordings, tmp_path):
    model = oido.enroll(recordings, tones.orders(tmp_path)).model.with_wake(["lumos"])
    audio = np.concatenate([tones.say("stop 1"), take("lumos", 3), tones.say("brew tea 2")])
    assert [(it.text, it.intent) for it in oido.listen(model, audio)] == [("brew tea", "order")]


def test_a_word_like_an_old_one_is_warned_of_and_an_old_name_is_replaced(model, recordings):
    bananas = [r for r in recordings if r.text == "banana"]
    twin, same = ([oido.Recording(r.path, name) for r in bananas] for name in ("ñam", "banana"))
    assert [word.like for word in oido.enroll(recordings).words] == [None] * 4
    assert "sounds like 'banana'" in oido.enroll(twin, model).words[0].warnings[0]
    again = oido.enroll(same, model)
    assert (again.words[0].like, again.model.to_bytes()) == (None, model.to_bytes())


def test_silence_cannot_be_enrolled(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(RATE), RATE)
    with pytest.raises(EnrolmentError, match="'hush': no take holds a word"):
        oido.enroll([oido.Recording(tmp_path / "a.wav", "hush")] * 3)


def test_exported_c_hears_them_and_an_uno_is_refused(model, tmp_path):
    files = oido.export_model(model, "c", tmp_path)
    subprocess.run(["cc", *(f for f in files if f.suffix == ".c")], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "a.out", input=stream(WORDS).tobytes()).decode()
    assert [line.split("\t")[-1] for line in printed.splitlines()] == WORDS
    with pytest.raises(ModelError, match="enrolled words, which an AVR has no room for"):
        oido.build(model, "uno", tmp_path / "a.elf")


@on_chips("microbit", "hifive1", "stm32f4")
def test_a_chip_gives_the_pcs_results(model, chip):
    audio, options = stream(["fish", "window"]), {"reject": False, "nbest": 3}
    on_chip = list(oido.listen(model, audio, board=chip, **options))
    assert on_chip == list(oido.listen(model, audio, **options)) != []


def test_real_digits_from_three_takes(corpora):
    own = [r for r in oido.read_corpus(corpora / "fsdd/test") if r.speaker == "lucas"]
    first = [r for r in own if r.path.stem[-1] in "012"]
    others = [r for r in own if r not in first]
    assert oido.evaluate(oido.enroll(first).model, others).forced_choice.count >= 19
