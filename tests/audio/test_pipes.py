import io

import numpy as np
import pytest
import soundfile

from oido.audio import Raw, read_audio, stream_pipe
from oido.errors import AudioError

SAMPLES = np.random.default_rng(0).integers(-20000, 20000, 6000).astype(np.int16)


class Trickle(io.BytesIO):
    """A pipe that cuts samples in half."""

    def read1(self, size):
        return super().read1(min(size, 333))


def wav(samples=SAMPLES, rate=8000, format="WAV", subtype="PCM_16"):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=format)
    return file.getvalue()


def drain(content, **how):
    return np.concatenate(list(stream_pipe(Trickle(content), 8000, **how)))


@pytest.mark.parametrize("format", ["WAV", "WAVEX"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "ULAW"])
def test_a_pipe_gives_what_the_file_gives(tmp_path, format, subtype):
    content = wav(np.stack([SAMPLES, -SAMPLES], axis=1) / 32768, 22050, format, subtype)
    (tmp_path / "a.wav").write_bytes(content)
    assert np.array_equal(drain(content), read_audio(tmp_path / "a.wav", 8000))


def test_chunks_around_the_samples_are_not_played():
    content, chunk = wav(), b"LIST\x03\0\0\0abc\0"
    assert np.array_equal(drain(content[:36] + chunk + content[36:] + chunk), SAMPLES)


def test_raw_samples_need_their_rate():
    raw = SAMPLES.astype("<i2").tobytes()
    assert np.array_equal(drain(raw + b"\1", raw=Raw(8000)), SAMPLES)
    assert len(drain(raw, raw=Raw(16000))) == 3000
    with pytest.raises(AudioError, match="--rate"):
        drain(raw)


def test_samples_come_out_before_the_pipe_ends():
    pipe = Trickle(wav())
    assert np.array_equal(next(stream_pipe(pipe, 8000)), SAMPLES[:166])
    assert pipe.tell() == 44 + 333


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (wav()[:30], "cut short"),
        (wav()[:44], "holds no audio"),
        (wav(subtype="IMA_ADPCM"), "cannot be streamed"),
    ],
    ids=["empty", "short", "header", "adpcm"],
)
def test_a_bad_stream_is_refused(content, cause):
    with pytest.raises(AudioError, match=f"standard input: .*{cause}"):
        drain(content)
