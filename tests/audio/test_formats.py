"""Audio as people save it gives the clean file's result."""

import io
import json
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

import oido
from chip_rig import tiny
from oido.audio import resample
from oido.cli import app
from oido.errors import AudioError

RATE = 16000
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


@pytest.fixture(scope="module")
def clean(corpora):
    takes = [r.read(RATE) for r in oido.read_corpus(corpora / "commands/train")[-30:]]
    return max(takes, key=lambda it: oido.recognize(tiny(), resample(it, RATE, 8000)).score or 0)


def check(path, clean, **options):
    wanted, heard = (
        oido.recognize(tiny(), resample(clean, RATE, 8000)),
        oido.recognize(tiny(), path, **options),
    )
    assert heard.text == wanted.text == "yes"
    assert heard.start == pytest.approx(wanted.start, abs=0.1)


def wav(samples, subtype="PCM_16"):
    soundfile.write(buffer := io.BytesIO(), samples, RATE, subtype, format="WAV")
    return buffer.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        *(f"a.wav WAV {it} 16000" for it in ("PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *(f"a.wav WAV {it} 8000" for it in ("ULAW", "ALAW", "IMA_ADPCM", "MS_ADPCM", "GSM610")),
        *(f"A.WAV WAVEX PCM_24 {rate}" for rate in (11025, 22050, 44100, 48000, 96000)),
        *("a.FLAC FLAC PCM_16 44100", "a.ogg OGG VORBIS 44100", "a.opus OGG OPUS 48000"),
        *("a.MP3 MP3 MPEG_LAYER_III 44100", "a.aiff AIFF PCM_16 22050", "a.sph NIST PCM_16 16000"),
        *("a.sph NIST ULAW 8000", "a.GSM RAW GSM610 8000", "renamed.wav FLAC PCM_16 16000"),
    ],
)
def test_each_format(clean, tmp_path, saved):
    name, kind, subtype, rate = saved.split()
    samples = resample(clean, RATE, int(rate)) / 32768
    soundfile.write(tmp_path / name, samples, int(rate), subtype, format=kind)
    check(tmp_path / name, clean)


@pytest.mark.parametrize("other", [0, -1])
def test_a_dead_or_inverted_channel(clean, tmp_path, other):
    soundfile.write(tmp_path / "a.wav", np.c_[other * clean, clean] / 32768, RATE)
    check(tmp_path / "a.wav", clean)


@pytest.mark.parametrize("subtype", ["PCM_16", "FLOAT", "IMA_ADPCM"])
@pytest.mark.parametrize("length", [None, 0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_extra_chunks_and_a_header_that_was_never_finished(clean, tmp_path, length, subtype):
    head, tail = wav(clean / 32768, subtype).split(b"data", 1)
    sizes = [struct.pack("<I", length or 0)] * 2 if length is not None else [head[4:8], tail[:4]]
    parts = [b"RIFF", sizes[0], head[8:], b"junk\3\0\0\0odd\0data", sizes[1], tail[4:]]
    (tmp_path / "a.wav").write_bytes(b"".join(parts))
    check(tmp_path / "a.wav", clean)


@pytest.mark.parametrize(
    ("encoding", "subtype"),
    [
        ("s16le", "PCM_16"),
        ("s24be", "PCM_24"),
        ("u8", "PCM_U8"),
        ("f32le", "FLOAT"),
        ("mulaw", "ULAW"),
    ],
)
def test_raw_samples_by_flags(clean, tmp_path, encoding, subtype):
    path, endian = tmp_path / "a.pcm", "BIG" if encoding.endswith("be") else "LITTLE"
    soundfile.write(path, np.c_[clean, clean] / 32768, RATE, subtype, endian, "RAW")
    flags = f"{path} --rate {RATE} --encoding {encoding} --channels 2 --json"
    for command in ("recognize", "listen"):
        printed = CliRunner().invoke(app, f"{command} commands-tiny {flags}").stdout
        assert json.loads(printed)["text"] == "yes"
    with pytest.raises(AudioError, match="give its --rate"):
        oido.recognize(tiny(), path)


@needs_ffmpeg
@pytest.mark.parametrize("name", ["-a b.M4A", "renamed.wav"])
def test_a_phones_recording_goes_through_ffmpeg(clean, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    command = ["ffmpeg", "-v", "error", "-i", "-", "-ar", "44100", "-f", "ipod", f"./{name}"]
    subprocess.run(command, input=wav(clean), check=True)
    check(name, clean)
    assert len(oido.read_audio(name, 8000, 0.25, 0.5)) == 2000
    (tmp_path / "cut.m4a").write_bytes((tmp_path / name).read_bytes()[:500])
    with pytest.raises(AudioError, match=r"cut\.m4a: is damaged"):
        oido.read_audio("cut.m4a", 8000)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(AudioError, match="needs ffmpeg, which is not installed"):
        oido.read_audio(name, 8000)


@pytest.mark.parametrize(
    ("rates", "warnings"), [((8000, 8000), 1), ((8000, 48000), 1), ((RATE, 48000), 0)]
)
def test_narrow_band_audio_is_warned_of_once_and_only_for_a_wide_model(
    clean, tmp_path, caplog, rates, warnings
):
    soundfile.write(tmp_path / "a.wav", resample(resample(clean, RATE, rates[0]), *rates), rates[1])
    oido.recognize(tiny(), tmp_path / "a.wav")
    assert not caplog.text
    list(oido.recognize_each("commands", [tmp_path / "a.wav"] * 2))
    assert caplog.text.count("a.wav: is narrow-band") == warnings
