"""The streams, and their codebooks by the Linde-Buzo-Gray algorithm."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import vq

from oido.model.sections import ENERGY_FEATURES, TAP_ONE, FrontEnd, Stream
from oido.runtime.features import Frames, Quantizer, project
from oido.training.scorers.itakura import itakura_lbg

DELAY_FRAMES = 3  # the age of the frame that the filters are centred on
_POINT_LIMIT = 63
_SAMPLE_FRAMES = 6000
_LLOYD_PASSES = 6
_ENERGY_CODES = 16

_STATIC = (0, 0, 0, 1, 0, 0, 0, 0)
_DELTA = (0, 2, 1, 0, -1, -2, 0, 0)
_DELTA_DELTA = (1, 1, -1, -2, -1, 1, 1, 0)
# The same two, for a feature that is already a first difference.
_RISE_DELTA = (0, 2, 3, 3, 2, 0, 0, 0)
_RISE_DELTA_DELTA = (1, 2, 1, -1, -2, -1, 0, 0)
_ENERGY, _RISE = range(ENERGY_FEATURES)

_Dimension = tuple[int, tuple[int, ...]]
_Filters = tuple[NDArray[np.uint8], NDArray[np.int8]]


def _layout() -> list[tuple[_Dimension, ...]]:
    """Two dimensions to a stream. The most useful come first, for models with few streams."""

    def pair(order: int, taps: tuple[int, ...]) -> tuple[_Dimension, _Dimension]:
        return (ENERGY_FEATURES + order - 1, taps), (ENERGY_FEATURES + order, taps)

    return [
        ((_ENERGY, _STATIC), (_RISE, _RISE_DELTA)),
        *(pair(order, taps) for order in (1, 3, 5) for taps in (_STATIC, _DELTA)),
        ((_RISE, _RISE_DELTA_DELTA), (ENERGY_FEATURES, _DELTA_DELTA)),
        pair(7, _STATIC),
        pair(7, _DELTA),
        pair(2, _DELTA_DELTA),
        pair(9, _STATIC),
        pair(9, _DELTA),
        pair(4, _DELTA_DELTA),
        pair(11, _STATIC),
        pair(6, _DELTA_DELTA),
        pair(11, _DELTA),
        pair(8, _DELTA_DELTA),
    ]


def lbg(points: NDArray[np.float32], size: int) -> NDArray[np.float32]:
    """Split every code across the widest spread of its points, refine, and repeat."""
    codebook: NDArray[np.float32] = points.mean(0, keepdims=True)
    nearest = np.zeros(len(points), np.intp)
    while len(codebook) < size:
        spread = np.sqrt(_cell_means((points - codebook[nearest]) ** 2, nearest, codebook * 0))
        widest = np.arange(points.shape[1]) == spread.argmax(1)[:, None]
        nudge = widest * (0.5 * spread + 0.01)
        codebook = np.concatenate([codebook - nudge, codebook + nudge], dtype=np.float32)
        for _ in range(_LLOYD_PASSES):
            nearest = vq(points, codebook, check_finite=False)[0]
            codebook = _cell_means(points, nearest, codebook)
    return codebook


def _cell_means(
    values: NDArray[np.float32], cells: NDArray[np.intp], if_empty: NDArray[np.float32]
) -> NDArray[np.float32]:
    counts = np.bincount(cells, minlength=len(if_empty))[:, None]
    sums = np.stack([np.bincount(cells, column, len(if_empty)) for column in values.T], 1)
    return np.where(counts > 0, sums / np.maximum(counts, 1), if_empty).astype(np.float32)


def _scaled_taps(frames: Frames, dimensions: Sequence[_Dimension]) -> NDArray[np.int8]:
    """Gains that give a stream's dimensions one spread, as wide as 7 bits allow."""
    shapes = np.array([taps for _, taps in dimensions])
    values = np.stack([np.convolve(frames[:, f].astype(float), taps) for f, taps in dimensions])
    spread = values.std(1) + 1e-3
    reach = np.quantile(np.abs(values), 0.995, axis=1) + 1e-3
    gains = (_POINT_LIMIT * spread / reach).min() / spread
    gains = np.minimum(gains * TAP_ONE, 127 / np.abs(shapes).max(1))
    taps: NDArray[np.int8] = (shapes * np.maximum(1, np.floor(gains))[:, None]).astype(np.int8)
    return taps


def stream_filters(frames: Frames) -> Iterator[_Filters]:
    """For each stream, the features that it reads and their taps, scaled to suit these frames."""
    return (_filters(frames, dimensions) for dimensions in _layout())


def _filters(frames: Frames, dimensions: Sequence[_Dimension]) -> _Filters:
    features = np.array([feature for feature, _ in dimensions], np.uint8)
    return features, _scaled_taps(frames, dimensions)


def whole_quantizer(words: Sequence[Frames], codes: int, rng: np.random.Generator) -> Quantizer:
    """The layout of the 1990s: codebooks of all the cepstra, of their deltas, and of the rise in
    energy."""
    frames, chosen = _sampled(words, rng)
    streams = [_stream(frames, chosen, _cepstra(frames, it), codes) for it in (_STATIC, _DELTA)]
    rise = _stream(frames, chosen, [(_RISE, _RISE_DELTA)], codes // 2)
    return Quantizer([*streams, rise], DELAY_FRAMES)


def itakura_quantizer(
    words: Sequence[Frames],
    front: FrontEnd,
    stream_count: int,
    codes: int,
    rng: np.random.Generator,
) -> Quantizer:
    """A codebook of LPC spectra. Up to two more streams have the energy, and the deltas."""
    frames, chosen = _sampled(words, rng)
    lifter = front.lifter()
    spectra = itakura_lbg(frames[chosen, ENERGY_FEATURES:] / lifter, front.lpc_order, codes)
    # The core measures Euclid's distance. That is close to Itakura's distortion only between
    # plain cepstra, so the taps undo the lifter.
    gain = _POINT_LIMIT / max(1, np.abs(spectra).max())
    taps = np.rint(gain * TAP_ONE / lifter).clip(1, 127)
    codebook = np.rint(spectra * lifter * taps / TAP_ONE).clip(-_POINT_LIMIT, _POINT_LIMIT)
    features = np.arange(ENERGY_FEATURES, front.frame_size, dtype=np.uint8)
    first = Stream(features, np.outer(taps, _STATIC).astype(np.int8), codebook.astype(np.int8))
    others = [(_layout()[0], _ENERGY_CODES), (_cepstra(frames, _DELTA), codes)]
    streams = [_stream(frames, chosen, *other) for other in others[: stream_count - 1]]
    return Quantizer([first, *streams], DELAY_FRAMES)


def train_quantizer(
    words: Sequence[Frames], stream_count: int, codes: int, rng: np.random.Generator
) -> Quantizer:
    """`words` are stretches of speech, with little silence to waste codes on."""
    frames, chosen = _sampled(words, rng)
    streams = [_stream(frames, chosen, pair, codes) for pair in _layout()[:stream_count]]
    return Quantizer(streams, DELAY_FRAMES)


def _sampled(words: Sequence[Frames], rng: np.random.Generator) -> tuple[Frames, NDArray[np.intp]]:
    """All their frames, and which of those to cluster."""
    frames = np.concatenate(words)
    return frames, rng.permutation(len(frames))[:_SAMPLE_FRAMES]


def _cepstra(frames: Frames, taps: tuple[int, ...]) -> list[_Dimension]:
    return [(feature, taps) for feature in range(ENERGY_FEATURES, frames.shape[1])]


def _stream(
    frames: Frames, chosen: NDArray[np.intp], dimensions: Sequence[_Dimension], codes: int
) -> Stream:
    features, taps = _filters(frames, dimensions)
    points = project(frames, features, taps, DELAY_FRAMES)[chosen].astype(np.float32)
    return Stream(features, taps, np.rint(lbg(points, codes)).astype(np.int8))
