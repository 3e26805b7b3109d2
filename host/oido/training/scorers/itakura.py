"""Codebooks of LPC spectra by the Linde-Buzo-Gray algorithm, under Itakura's distortion."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

_Rows = NDArray[np.float64]

_FFT_POINTS = 256
_LLOYD_PASSES = 6
_WHITE_NOISE = 1e-6  # keeps the equations of a sharp spectrum well-posed


def autocorrelations(cepstra: _Rows, order: int) -> _Rows:
    """Of the spectra that these cepstra describe, from c1 on. Their prediction error is one."""
    log_spectra = 2 * fft.rfft(np.pad(cepstra, ((0, 0), (1, 0))), _FFT_POINTS).real
    return np.array(fft.irfft(np.exp(log_spectra))[:, : order + 1])


def inverse_filters(correlations: _Rows) -> _Rows:
    """For each row, the filter 1, -a1, -a2 and so on, that whitens it best."""
    lifted = correlations * (1 + _WHITE_NOISE * (np.arange(correlations.shape[1]) == 0))
    return np.array([np.append(1, -linalg.solve_toeplitz(r[:-1], r[1:])) for r in lifted])


def cepstra_of(filters: _Rows, count: int) -> _Rows:
    log_spectra = -np.log(np.abs(fft.rfft(filters, 4 * _FFT_POINTS)))
    return np.array(2 * fft.irfft(log_spectra)[:, 1 : count + 1])


def distortions(correlations: _Rows, filters: _Rows) -> _Rows:
    """By frame and filter: the energy that the filter leaves of the frame."""
    size = filters.shape[1]
    own = np.array([np.correlate(each, each, "full")[size - 1 :] for each in filters])
    return np.array(correlations @ (own * np.where(np.arange(size) > 0, 2, 1)).T)


def itakura_lbg(cepstra: _Rows, order: int, size: int) -> _Rows:
    """The cepstra of so many codes, a power of two. A centroid is the mean autocorrelation."""
    frames = autocorrelations(cepstra, order)
    nearest, centres = np.zeros(len(frames), np.intp), frames.mean(0, keepdims=True)
    while len(centres) < size:
        # Each code is split toward the frame that it fits worst, and away from that.
        fits = distortions(frames, inverse_filters(centres))
        worst = np.where(nearest[:, None] == np.arange(len(centres)), fits, 0).argmax(0)
        toward = frames[worst] * centres[:, :1] / frames[worst, :1]
        centres = np.concatenate([centres, 0.95 * centres + 0.05 * toward])
        for _ in range(_LLOYD_PASSES):
            nearest = distortions(frames, inverse_filters(centres)).argmin(1)
            for code in np.unique(nearest):
                centres[code] = frames[nearest == code].mean(0)
    return cepstra_of(inverse_filters(centres), cepstra.shape[1])
