import numpy as np
import pytest

from oido.features import frames_of, project
from oido.sections import DB_PER_LEVEL, FrontEnd
from toy_models import Toy, babble

FRONTS = [FrontEnd(), FrontEnd(16000, 512, 320, bands=32, cepstra=16)]


def float_frames(samples, front):
    emphasised = np.diff(samples.astype(float), prepend=samples[0])
    windows = np.lib.stride_tricks.sliding_window_view(emphasised, front.window_samples)
    spectrum = np.fft.rfft(windows[:: front.hop_samples] * front.window() / 65536)
    power = np.abs(spectrum / (front.window_samples / 2)) ** 2
    centres, bins = front.band_centres(), np.arange(power.shape[1])
    triangles = [
        np.where(bins < mid, bins - low, high - bins).clip(0)
        for low, mid, high in zip(centres, centres[1:], centres[2:], strict=False)
    ]
    bands = 16 * np.log2(power @ np.transpose(triangles))
    energy = 16 * np.log2(power[:, centres[0] : centres[-1]].sum(1))
    decay = front.peak_decay_db_per_second * front.hop_seconds / DB_PER_LEVEL
    peaks = [front.least_peak_db / DB_PER_LEVEL]
    for level in energy:
        peaks.append(max(level, peaks[-1] - decay, peaks[0]))
    floor = np.array(peaks[1:]) - front.range_db / DB_PER_LEVEL
    energy = np.maximum(energy, floor)
    cepstra = (bands - floor[:, None]).clip(0, 255) @ front.cosines().T / 256
    frames = np.c_[(energy - peaks[1:]) / 2, np.diff(energy, prepend=energy[0]), cepstra]
    return frames.clip(-128, 127)


@pytest.mark.parametrize("front", FRONTS)
def test_features_follow_the_floating_point_recipe(front):
    samples = babble(1, 16000)
    error = frames_of(samples, front) - float_frames(samples, front)
    assert np.abs(error).mean() < 0.8
    assert np.quantile(np.abs(error), 0.99) < 4
    assert np.abs(error).max() < 12


@pytest.mark.parametrize("front", FRONTS)
def test_a_dc_offset_changes_nothing(front):
    samples = babble(2, 4000) // 2
    assert np.array_equal(frames_of(samples + 9000, front), frames_of(samples, front))


def test_the_level_is_normalised():
    samples = np.concatenate([np.tile([9000, 0, -9000, 0], 100), babble(3, 4000) // 2])
    quiet = (samples // 8).astype(np.int16)
    assert np.array_equal(frames_of(quiet * 8, FrontEnd()), frames_of(quiet, FrontEnd()))


def test_silence_gives_constant_features():
    assert len(np.unique(frames_of(np.zeros(4000, np.int16), FrontEnd()), axis=0)) == 1


def test_codes_are_the_nearest_to_the_filtered_features():
    toy = Toy(0, [(0, 1, 2)], 1, ["a"], streams=8)
    frames = frames_of(babble(4, 8000), toy.front)
    history = np.pad(frames.astype(int), ((5, 2), (0, 0)), "edge")
    for stream, codes in zip(toy.streams, toy.quantizer.encode(frames).T, strict=True):
        pairs = zip(stream.features, stream.taps, strict=True)
        filtered = np.transpose([np.convolve(history[:, f], taps, "valid") for f, taps in pairs])
        points = ((filtered + 32) >> 6).clip(-64, 63)
        assert np.array_equal(project(frames, stream.features, stream.taps, 2), points)
        assert np.array_equal(codes, np.square(points[:, None] - stream.codebook).sum(2).argmin(1))
