import numpy as np
import pytest
from oido._core import ffi, lib


def decimated(samples, chunk=1 << 30):
    decimator = ffi.new("oido_decimator_t *")
    parts = []
    for at in range(0, len(samples), chunk):
        part = samples[at : at + chunk].astype(np.int16)
        count = lib.oido_decimate(decimator, ffi.from_buffer("int16_t[]", part), len(part))
        parts.append(part[:count])
    return np.concatenate(parts)


def gain_db(hz):
    tone = 30000 * np.sin(2 * np.pi * hz * np.arange(16200) / 16000 + 1)
    return 20 * np.log10((decimated(tone)[100:].std() + 1e-9) / tone.std())


def test_adc_readings_span_the_samples():
    assert [lib.oido_sample_from_adc10(r) for r in (0, 512, 513, 1023)] == [-32768, 0, 64, 32704]
    assert [lib.oido_sample_from_adc12(r) for r in (0, 2047, 2048, 4095)] == [-32768, -16, 0, 32752]


@pytest.mark.parametrize(
    ("word", "gain_bits", "sample"),
    [
        (0x123456FF, 0, 0x1234),
        (-0x80000000, 0, -32768),
        (0x00123400, 4, 0x0123),
        (0x001234FF, 8, 0x1234),
        (0x001234FF, 255, 0x1234),
        (0x40000000, 1, 32767),
        (-0x40010000, 1, -32768),
    ],
)
def test_i2s_words_are_amplified_and_clipped(word, gain_bits, sample):
    assert lib.oido_sample_from_i2s24(word, gain_bits) == sample


def test_decimation_keeps_speech_and_stops_aliases():
    assert max(abs(gain_db(hz)) for hz in range(100, 3301, 100)) < 0.1
    assert max(gain_db(hz) for hz in range(4200, 8000, 50)) < -50


def test_decimation_clips_rather_than_wraps():
    output = decimated(np.repeat([-32768, 32767], 200))
    assert set(output[40:100]) == {-32768}
    assert output[117:].min() > 28000
    assert output[-1] == 32767


@pytest.mark.parametrize("chunk", [1, 3, 64])
def test_decimation_is_the_same_whatever_the_chunk(chunk):
    noise = np.random.default_rng(0).integers(-32768, 32768, 1001)
    assert len(decimated(noise)) == 500
    assert np.array_equal(decimated(noise, chunk), decimated(noise))
