import numpy as np
import pytest
from benchmarks.microphones import RATE, room
from scipy import signal

import oido
from chip_rig import tiny
from clear_takes import clear_take
from oido.synthesis import Voice, synthesize

TEXT = "Welcome to the kitchen. Please say which of the lights you want, or ask for the timer. "


@pytest.fixture(scope="module")
def prompt():
    return synthesize(TEXT * 4, Voice("en-gb", "f2"), RATE)[: 16 * RATE] // 2


def echo_of(prompt, seed):
    return signal.fftconvolve(prompt, room(0.15, np.random.default_rng(seed)))[: len(prompt)]


def removed_db(echo, near, prompt, start, end):
    heard = np.rint(echo + near).astype(np.int16)
    left, span = (
        oido.EchoCanceller(768).cancel(heard, prompt) - near,
        slice(start * RATE, end * RATE),
    )
    return 10 * np.log10(echo[span].var() / left[span].var())


def test_20_db_go_and_stay_gone_while_the_user_speaks(prompt):
    echo, near = echo_of(prompt, 0), np.random.default_rng(0).normal(0, 5, len(prompt))
    near[10 * RATE : 14 * RATE] += synthesize(TEXT[23:] * 2, Voice(), RATE)[: 4 * RATE] // 2
    assert min(removed_db(echo, near, prompt, *span) for span in [(7, 10), (10, 14), (14, 16)]) > 20


def test_it_learns_again_when_the_device_is_moved(prompt):
    echo = np.where(np.arange(len(prompt)) < 6 * RATE, echo_of(prompt, 0), echo_of(prompt, 1))
    assert removed_db(echo, 0, prompt, 13, 16) > 20


def test_chunks_change_nothing_and_silence_leaves_the_audio_alone(prompt):
    heard, played = echo_of(prompt, 0)[:9000].astype(np.int16), prompt[:9000]
    canceller = oido.EchoCanceller(100)
    parts = [canceller.cancel(heard[at : at + 7], played[at : at + 7]) for at in range(0, 9000, 7)]
    assert np.array_equal(np.concatenate(parts), oido.EchoCanceller(100).cancel(heard, played))
    assert np.array_equal(canceller.cancel(heard, 0 * played)[300:], heard[300:])


def test_a_command_is_heard_over_a_prompt(prompt, corpora):
    takes = (r.read(RATE) for r in oido.read_corpus(corpora / "commands/train") if r.text == "stop")
    stop, heard = clear_take(tiny(), "stop", takes), echo_of(prompt, 0)
    stop = stop * heard.std() / stop.std() / 3
    at = max(range(10 * RATE, 14 * RATE, 400), key=lambda at: np.median(np.abs(heard[at:][:RATE])))
    heard[at:][: len(stop)] += stop
    heard = heard.astype(np.int16)

    def late(**played):
        return [it.text for it in oido.listen(tiny(), heard, **played) if it.start > 8]

    assert late(played=prompt) == ["stop"] != late()
