"""The tables of the RASTA-PLP front end, which kernels/plp.c runs."""

import numpy as np
from numpy.typing import NDArray


def critical_bands(rate: int, window: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Hermansky's masking curves about a bark apart, by band and bin, and each band's loudness."""
    barks = 6 * np.arcsinh(np.arange(window // 2) * rate / window / 600)
    top = 6 * np.arcsinh(rate / 2 / 600)
    centres = np.linspace(0, top, int(np.ceil(top)) + 1)
    above = barks - centres[:, None]
    curves = 10 ** np.minimum(0, np.minimum(above + 0.5, -2.5 * (above - 0.5)))
    squares = (600 * np.sinh(centres / 6)) ** 2
    return curves, (squares / (squares + 1.6e5)) ** 2 * (squares + 1.44e6) / (squares + 9.61e6)


def plp_lifter(cepstra: int) -> NDArray[np.float64]:
    """What each cepstrum is multiplied by, so that it makes use of its 8 bits."""
    return np.array(60 + 70 * np.arange(1, cepstra + 1), np.float64)


def plp_tables(rate: int, window: int, cepstra: int) -> tuple[int, bytes]:
    """The number of bands, and what follows the section's head."""
    turns = 2 * np.pi * np.arange(window // 2) / window
    bands = np.column_stack(critical_bands(rate, window))
    parts = [np.hamming(window), np.cos(turns), np.sin(turns), bands.ravel(), plp_lifter(cepstra)]
    return len(bands), np.concatenate(parts).astype("<f4").tobytes()
