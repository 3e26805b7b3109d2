import numpy as np
import pytest

from oido.corpora import Recording
from oido.errors import CorpusError
from oido.evaluation.noise import Noise, mix

RATE = 8000
FILE = Recording("noise.wav", "_")


def tone(amplitude, pause_seconds=0):
    wave = amplitude * np.sin(2 * np.pi * 500 * np.arange(RATE // 2) / RATE)
    return np.pad(wave, pause_seconds * RATE).astype(np.int16)


def hiss(length):
    return np.random.default_rng(0).normal(0, 300, length)


@pytest.mark.parametrize(("pause_seconds", "offset"), [(0, 0), (2, 0), (2, 4000)])
@pytest.mark.parametrize("snr_db", [20, -5])
def test_the_snr_ignores_pauses_and_dc(pause_seconds, offset, snr_db):
    speech = tone(1000, pause_seconds) + np.int16(offset)
    added = mix(speech, hiss(len(speech)), snr_db, RATE) - speech
    assert 10 * np.log10(1000**2 / 2 / added.var()) == pytest.approx(snr_db, abs=0.02)


def test_a_loud_mix_is_turned_down_and_keeps_its_snr():
    speech, noise = tone(32000), hiss(RATE // 2)
    mixed = mix(speech, noise, 0, RATE)
    gains, (residue,), *_ = np.linalg.lstsq(np.c_[speech, noise], mixed, rcond=None)
    assert np.abs(mixed.astype(int)).max() == 32767
    assert residue / len(mixed) < 0.1  # rounding alone
    assert np.var(gains[0] * speech) == pytest.approx(np.var(gains[1] * noise), rel=1e-3)


def test_no_stretch_is_digitally_silent():
    bark = np.pad(hiss(800), 4 * RATE).astype(np.int16)
    noise = Noise([(FILE, bark), (FILE, np.zeros(RATE, np.int16))], RATE)
    random = np.random.default_rng(0)
    for _ in range(50):
        assert noise.stretch(RATE, random).reshape(-1, 160).std(axis=1).min() > 200


def test_silence_is_not_noise_and_gets_none():
    with pytest.raises(CorpusError, match="all silent"):
        Noise([(FILE, np.full(RATE, 7, np.int16))], RATE)
    assert not mix(np.zeros(100, np.int16), hiss(100), 10, RATE).any()
    assert mix(np.array([5], np.int16), np.zeros(1), 10, RATE).tolist() == [5]
