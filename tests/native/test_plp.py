"""RASTA-PLP against numpy and scipy."""

import numpy as np
from scipy import linalg, signal

from oido.model.sections import DB_PER_LEVEL, FrontEnd
from oido.model.sections.plp import critical_bands, plp_lifter
from oido.runtime.features import frames_of
from toy_models import babble

FRONT = FrontEnd(16000, 512, 256, lpc_order=12, rasta_plp=True, range_db=47.9)


def reference(samples, below_peak_db):
    changes = np.diff(samples.astype(float), prepend=samples[0])
    windows = np.lib.stride_tricks.sliding_window_view(changes, 512)[::256]
    curves, loudness = critical_bands(16000, 512)
    powers = np.abs(np.fft.rfft(windows * np.hamming(512))[:, :-1]) ** 2
    floors = powers.sum(1) * 10 ** ((below_peak_db - FRONT.range_db) / 10)
    levels = np.log(powers @ curves.T + floors[:, None])
    filtered = signal.lfilter([0.2, 0.1, 0, -0.1, -0.2], [1, -0.94], levels - levels[0], axis=0)
    spectra = np.pad(np.cbrt(loudness * np.exp(filtered))[:, 1:-1], ((0, 0), (1, 1)), "edge")
    rows = []
    for lags in np.fft.irfft(spectra)[:, :13]:
        predictor = linalg.solve_toeplitz(lags[:-1], lags[1:])
        spectrum = signal.freqz(1, np.append(1, -predictor), 2048, whole=True)[1]
        rows.append(2 * np.fft.ifft(np.log(np.abs(spectrum))).real[1:13])
    return (np.array(rows) * plp_lifter(12)).clip(-127, 127)


def test_the_cepstra_are_scipys():
    samples = babble(0, 16000) // 4 + np.random.default_rng(0).integers(-900, 900, 16000, "i2")
    frames = frames_of(samples, FRONT)
    errors = np.abs(frames[:, 2:] - reference(samples, -2 * DB_PER_LEVEL * frames[:, 0]))
    assert np.quantile(errors, 0.99) < 2


def test_a_microphones_colour_is_filtered_out():
    samples = np.random.default_rng(0).normal(0, 2000, 48000)
    coloured = signal.lfilter([1, 0.7], [1], samples)

    def change(front):
        plain, other = (frames_of(it.astype("i2"), front)[:, 2:] for it in (samples, coloured))
        return np.abs(plain.astype(int) - other).mean() / plain.std(0).mean()

    assert change(FRONT) < 0.3 * change(FrontEnd(16000, 512, 256))
