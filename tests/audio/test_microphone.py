import itertools
import sys
from unittest import mock

import numpy as np
import pytest

from oido.audio import stream_microphone
from oido.errors import AudioError


class PortAudioError(Exception):
    pass


@pytest.fixture
def sounddevice(monkeypatch):
    module = mock.MagicMock(PortAudioError=PortAudioError)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    return module


def test_it_records_at_the_devices_rate_and_reports_lost_audio(sounddevice, caplog):
    sounddevice.query_devices.return_value = {"default_samplerate": 48000.0}
    stream = sounddevice.InputStream.return_value.__enter__.return_value
    stream.read.side_effect = lambda frames: (np.full((frames, 1), 0.25, np.float32), True)
    samples = np.concatenate(list(itertools.islice(stream_microphone(8000), 10)))
    assert sounddevice.InputStream.call_args.kwargs["samplerate"] == 48000
    assert len(samples) == pytest.approx(stream.read.call_count * 400, abs=1000)
    assert set(samples[-500:]) == {8192}
    assert "audio was lost" in caplog.text


def test_no_device(sounddevice):
    sounddevice.query_devices.side_effect = PortAudioError("Error querying device -1")
    with pytest.raises(AudioError, match="Connect one"):
        next(stream_microphone(8000))


@pytest.mark.parametrize(
    ("error", "remedy"), [("ImportError", r"pip install sounddevice"), ("OSError", "libportaudio2")]
)
def test_a_missing_library_gets_its_remedy(tmp_path, monkeypatch, error, remedy):
    (tmp_path / "sounddevice.py").write_text(f"raise {error}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    with pytest.raises(AudioError, match=remedy):
        next(stream_microphone(8000))
