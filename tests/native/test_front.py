import numpy as np
import pytest

from oido.model.sections import DB_PER_LEVEL, FrontEnd
from oido.runtime.features import frames_of, project
from toy_models import Toy, babble

FRONTS = [FrontEnd(noise_depth_db=0), FrontEnd(16000, 512, 320, 32, 16, noise_depth_db=0)]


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


def tone_in_hiss(seconds, hiss_from=0):
    """A 1 kHz tone for the last 0.3 s."""
    time = np.arange(seconds * 8000) / 8000
    hiss = np.random.default_rng(5).normal(0, 300, len(time)) * np.where(time < hiss_from, 0.1, 1)
    return (hiss + 4000 * np.sin(2000 * np.pi * time) * (time > seconds - 0.3)).astype(np.int16)


@pytest.mark.parametrize("hiss_from", [0, 1])
def test_steady_noise_is_turned_down_even_if_it_starts_late(hiss_from):
    def gap_to_clean(depth_db):
        front, samples = FrontEnd(noise_depth_db=depth_db), tone_in_hiss(8, hiss_from)
        clean = frames_of(tone_in_hiss(8, hiss_from=9), front)[-10:].mean(0)
        return np.abs(frames_of(samples, front)[-10:].mean(0) - clean).sum()

    assert gap_to_clean(6) < 0.7 * gap_to_clean(0)


def test_a_microphones_colour_fades_from_the_first_cepstra():
    speech = babble(6, 480_000) // 4 * (np.arange(480_000) % 8000 > 5000).astype(np.int16)
    muffled = np.convolve(speech, [0.6, 0.4], "same").astype(np.int16)

    def means(samples, front):
        frames = frames_of(samples, front)[-1000:]
        return frames[frames[:, 0] > -32, 2:6].mean(0)

    trained = means(speech, FrontEnd())
    normalising = FrontEnd(channel_means=tuple(round(mean) for mean in trained))
    shift = np.abs(means(muffled, FrontEnd()) - trained).max()
    assert shift > 15
    assert np.abs(means(muffled, normalising) - trained).max() < shift / 2
