import struct
import tracemalloc

import numpy as np
import pytest
import soundfile

from oido.audio import read_audio, resample, stream_file
from oido.errors import AudioError


def tone(rate, seconds=1.0, hz=440, level=0.5):
    return level * np.sin(2 * np.pi * hz * np.arange(round(rate * seconds)) / rate)


def noise(length):
    return np.random.default_rng(0).integers(-32768, 32768, length).astype(np.int16)


@pytest.fixture
def save(tmp_path):
    def save(samples, rate=8000, name="a.wav", **how):
        soundfile.write(tmp_path / name, samples, rate, **how)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff", "A.WAV", "ñandú y.wav", "a.nist"])
def test_a_file_at_the_rate_is_bit_exact(save, name):
    samples = noise(150_000)
    read = read_audio(save(samples, name=name), 8000)
    assert read.dtype == np.int16
    assert np.array_equal(read, samples)


@pytest.mark.parametrize(
    ("name", "subtype", "rate", "snr_db"),
    [
        ("a.wav", "PCM_U8", 11025, 30),
        ("a.wav", "PCM_24", 96000, 70),
        ("a.wav", "PCM_32", 44100, 70),
        ("a.wav", "FLOAT", 22050, 70),
        ("a.wavex", "PCM_16", 48000, 70),
        ("a.wav", "ULAW", 8000, 30),
        ("a.wav", "IMA_ADPCM", 8000, 20),
        ("a.wav", "GSM610", 8000, 15),
        ("a.ogg", "VORBIS", 44100, 25),
        ("a.ogg", "OPUS", 48000, 25),
        ("a.mp3", "MPEG_LAYER_III", 44100, 25),
    ],
)
def test_every_encoding_gives_the_same_tone(save, name, subtype, rate, snr_db):
    path = save(tone(rate, 4), rate, name, subtype=subtype)
    inner = slice(800, 31200)
    expected = tone(8000, 4)[inner] * 32768
    error = read_audio(path, 8000)[inner] - expected
    assert 10 * np.log10(np.sum(expected**2) / np.sum(error**2)) > snr_db


def test_reading_resamples_as_resample_does_and_repeats(save):
    samples = noise(200_000)
    path = save(samples, 44100)
    assert np.array_equal(read_audio(path, 8000), resample(samples, 44100, 8000))


def test_resampling_removes_what_would_alias():
    whistle = (tone(16000, hz=6000) * 32767).astype(np.int16)
    assert np.abs(resample(whistle, 16000, 8000)[200:-200]).max() <= 2


def test_floats_are_rounded_and_clipped(save):
    path = save(np.array([1.0, -1.0, 3e38, -7.0, 0.6 / 32768, -0.4 / 32768]), subtype="FLOAT")
    assert read_audio(path, 8000).tolist() == [32767, -32768, 32767, -32768, 1, 0]


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0.001, 1), (0, 1, -1, 0)])
def test_a_dead_or_inverted_channel_costs_nothing(save, gains):
    samples = noise(100_000) // 2
    channels = np.stack([(samples * gain).astype(np.int16) for gain in gains], axis=1)
    assert np.array_equal(read_audio(save(channels), 8000), samples)


def test_two_live_channels_are_averaged(save):
    left, right = tone(8000), tone(8000, hz=700)
    mixed = read_audio(save(np.stack([left, right], axis=1)), 8000)
    assert np.abs(mixed - (left + right) * 16384).max() < 2


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_a_part_is_cut_by_seconds(save, name):
    samples = noise(16000)
    path = save(samples, name=name)
    assert np.array_equal(read_audio(path, 8000, 0.5, 1.25), samples[4000:10000])
    assert np.array_equal(read_audio(path, 8000, 1.5, 9), samples[12000:])
    with pytest.raises(AudioError, match="no audio from 3 s to its end"):
        read_audio(path, 8000, 3)


@pytest.mark.parametrize("length", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_an_unfinished_header_is_read_to_the_end(save, length):
    samples = noise(5000)
    path = save(samples)
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, 4, min(length + 36, 0xFFFFFFFF))
    struct.pack_into("<I", content, 40, length)
    path.write_bytes(content)
    assert np.array_equal(read_audio(path, 8000), samples)
    assert np.array_equal(read_audio(path, 8000, 0.125, 0.25), samples[1000:2000])


def test_a_long_file_streams_in_constant_memory(save):
    path = save(np.zeros(16000 * 300, np.int16), 16000, "a.flac")
    tracemalloc.start()
    try:
        assert sum(map(len, stream_file(path, 8000))) == 8000 * 300
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_bad_files_are_named_with_the_cause(save, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not audio at all")
    (tmp_path / "a.raw").write_bytes(bytes(100))
    save(np.zeros(0), name="header.wav")
    save(np.array([0, np.nan]), name="nan.wav", subtype="FLOAT")
    save(np.zeros(10), 2, "slow.wav")
    causes = {
        "missing.wav": "No such file",
        "empty.wav": "empty file",
        "text.wav": "not audio",
        "a.raw": "--rate",
        "header.wav": "holds no audio",
        "nan.wav": "NaN",
        "slow.wav": "2 Hz",
    }
    for name, cause in causes.items():
        with pytest.raises(AudioError, match=f"{name}: .*{cause}"):
            read_audio(tmp_path / name, 8000)
