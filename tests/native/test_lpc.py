"""The LPC front end against scipy."""

import numpy as np
import pytest
from scipy import linalg, signal

import oido
from chip_rig import on_chips
from oido.model.sections import DB_PER_LEVEL, TAP_ONE, FrontEnd
from oido.runtime.features import frames_of
from oido.synthesis import Voice, synthesize, voices
from oido.training.scorers import itakura
from oido.training.scorers.codebooks import itakura_quantizer
from toy_models import Toy, babble

FRONTS = [
    FrontEnd(8000, 240, 120, lpc_order=8, range_db=47),
    FrontEnd(16000, 512, 256, cepstra=22, lpc_order=16, range_db=47),
]


def reference(samples, front, below_peak_db):
    """By way of the filter's spectrum, and not by the recursion that the core uses."""
    changes = np.diff(samples.astype(float), prepend=samples[0])
    windows = np.lib.stride_tricks.sliding_window_view(changes, front.window_samples)
    rows = []
    for window, below_db in zip(windows[:: front.hop_samples], below_peak_db, strict=True):
        tapered = window * signal.get_window("hamming", len(window), fftbins=False)
        lags = signal.correlate(tapered, tapered)[len(window) - 1 :][: front.lpc_order + 1]
        lags[0] *= 1 + max(10 ** ((below_db - front.range_db) / 10), 2**-14)
        predictor = (
            linalg.solve_toeplitz(lags[:-1] + 1e-9 * (lags[0] == 0), lags[1:]) if lags[0] else 0
        )
        spectrum = signal.freqz(1, np.append(1, -predictor), 2048, whole=True)[1]
        rows.append(2 * np.fft.ifft(np.log(np.abs(spectrum))).real[1 : front.cepstra + 1])
    return (np.array(rows) * front.lifter()).clip(-128, 127)


@pytest.mark.parametrize("front", FRONTS)
@pytest.mark.parametrize("gain", [1, 0.05])
def test_the_cepstra_are_scipys(front, gain):
    speech = synthesize("treinta y siete", Voice("es"), front.sample_rate)
    samples = np.rint(speech * gain).astype(np.int16)
    frames = frames_of(samples, front).astype(int)
    below_db = -2 * DB_PER_LEVEL * frames[:, 0]
    errors = np.abs(frames[:, 2:] - reference(samples, front, below_db))[below_db < 30]
    assert len(errors) > 30
    assert errors.mean() < 0.5
    assert errors.max() < 4


def test_its_energy_is_on_the_scale_of_the_mel_front_ends():
    speech = synthesize("treinta y siete", Voice("es"), 8000) // 600  # so the least peak counts
    mel, lpc = (frames_of(speech, FrontEnd(lpc_order=order))[:, 0].astype(int) for order in (0, 10))
    assert mel.max() < -8
    assert abs(np.median(mel - lpc)) <= 4


@on_chips("microbit", "hifive1", "stm32f4")
def test_a_chip_gives_the_pcs_result(chip):
    model = Toy(0, [(0, 1, 3), (0, 2, 4)], 1, ["a", "b"], front=FRONTS[0]).model
    options = {"reject": False, "nbest": 2}
    on_chip = oido.recognize(model, babble(0, 3000), board=chip, **options)
    assert on_chip == oido.recognize(model, babble(0, 3000), **options)
    assert (model.front, len(on_chip.choices)) == ("lpc", 2)


def filter_of(*hertz):
    poles = [0.9 * np.exp(sign * 2j * np.pi * f / 8000) for f in hertz for sign in (1, -1)]
    return np.poly(poles).real


def test_itakuras_distortion_is_the_energy_that_a_filter_leaves():
    own, other = filter_of(500, 1500), filter_of(700, 2400)
    lags = itakura.autocorrelations(itakura.cepstra_of(own[None], 100), 4)
    response = signal.lfilter(other, own, signal.unit_impulse(500))
    found = itakura.distortions(lags, np.array([own, other]))[0]
    assert found == pytest.approx([1, np.square(response).sum()], rel=1e-3)


def test_an_itakura_codebook_finds_the_spectra_that_made_the_frames():
    formants = np.array([(300, 2300), (700, 1200), (450, 800), (1500, 3000)])
    rng = np.random.default_rng(0)
    frames = [filter_of(*pair * rng.normal(1, 0.01, 2)) for pair in np.tile(formants, (50, 1))]
    codes = itakura.itakura_lbg(itakura.cepstra_of(np.array(frames), 40), 4, 4)
    wanted = itakura.cepstra_of(np.array([filter_of(*pair) for pair in formants]), 40)
    assert np.abs(wanted[:, None] - codes).max(2).min(1).max() < 0.05


def test_the_core_finds_the_code_that_itakuras_distortion_would():
    front, rng = FrontEnd(8000, 240, 120, lpc_order=12), np.random.default_rng(0)
    said = [synthesize("ciento treinta y ocho mil nueve", it, 8000) for it in voices(6, "es")]
    frames = np.concatenate([frames_of(speech, front) for speech in said])
    quantizer = itakura_quantizer([frames], front, 1, 32, rng)
    (stream,) = quantizer.section.streams
    spectra = stream.codebook / (front.lifter() * stream.taps.sum(1) / TAP_ONE)
    filters = itakura.inverse_filters(itakura.autocorrelations(spectra, 12))
    fits = itakura.distortions(
        itakura.autocorrelations(frames[:, 2:] / front.lifter(), 12), filters
    )
    assert np.mean(quantizer.encode(frames)[:, 0] == fits.argmin(1)) > 0.8
