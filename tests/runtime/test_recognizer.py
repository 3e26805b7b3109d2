import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from board_rig import joined, streamed
from oido.audio import read_audio
from oido.errors import AudioError
from oido.runtime.recognizer import Recognizer
from toy_models import Toy, babble


@given(seed=st.integers(0, 999), chunk=st.integers(1, 700))
def test_a_stream_gives_the_same_results_however_it_is_cut(seed, chunk):
    model = Toy(seed, [(0, 1, 4), (0, 2, 3)], 1, ["a", "b"]).model
    recognizer = Recognizer(model, reject=False, nbest=2, sensitivity=100)
    samples = babble(seed, 20000)
    whole = streamed(recognizer, samples)
    assert whole
    assert streamed(recognizer, samples, chunk) == whole


def test_real_words_in_a_stream_come_once_each_in_order_and_on_time(corpora):
    words = [read_audio(corpora / f"fsdd/train/{d}_theo_10.wav", 8000) for d in range(10)]
    results = streamed(Recognizer("digits-en"), joined(words))
    assert [result.text for result in results] == list("0123456789")
    ends = np.cumsum([6400 + len(word) for word in words]) / 8000
    assert [result.end for result in results] == pytest.approx(ends, abs=0.15)


def test_silence_and_too_little_audio_are_no_command():
    recognizer = Recognizer("commands-tiny")
    for count in (0, 100, 300, 80000):
        assert recognizer.recognize(np.zeros(count, np.int16)).text is None
        assert streamed(recognizer, np.zeros(count, np.int16)) == []


@pytest.mark.parametrize("samples", [np.full(800, 0.5), np.zeros((800, 2), np.int16)])
def test_float_or_stereo_samples_are_refused(samples):
    with pytest.raises(AudioError, match="one-dimensional int16"):
        Recognizer("digits-en").feed(samples)
