import tracemalloc

import numpy as np
import pytest
import soundfile

import oido
from kitchen import LABELS, RATE
from oido.errors import CorpusError

pytestmark = pytest.mark.usefixtures("kitchen")

CORPUS = [oido.Recording("stop.wav", "stop")]


def test_each_alarm_is_placed_in_its_file():
    background = ["quiet.wav", "stream.wav", oido.Recording("gone.wav", "_"), "stop.wav"]
    evaluation = oido.evaluate("kitchen.oido", CORPUS, background=background)
    found = evaluation.false_alarms
    assert [(alarm.recording.path.name, alarm.result.text) for alarm in found.alarms] == [
        *(("stream.wav", label) for label in LABELS),
        ("stop.wav", "stop"),
    ]
    (alone,) = oido.listen("kitchen.oido", "stop.wav")
    last = found.to_json()["alarms"][-1]
    assert (last["start"], last["end"]) == pytest.approx((alone.start, alone.end), abs=0.1)
    seconds = sum(soundfile.info(f"{name}.wav").duration for name in ("quiet", "stream", "stop"))
    assert found.rate.per_hour == pytest.approx(4 * 3600 / seconds, rel=1e-3)
    assert [recording.path.name for recording, _ in evaluation.skipped] == ["gone.wav"]
    assert oido.evaluate("kitchen.oido", CORPUS, background=background, board="sim") == evaluation


def test_files_are_one_stream_and_times_count_from_the_files_start():
    (word,) = oido.listen("kitchen.oido", "stop.wav")
    cut = word.start + (word.end - word.start) / 4
    halves = [oido.Recording("stop.wav", "_", end=cut), oido.Recording("stop.wav", "_", start=cut)]
    (alarm,) = oido.evaluate("kitchen.oido", CORPUS, background=halves).false_alarms.alarms
    assert (alarm.recording, alarm.result.text) == (halves[1], "stop")
    assert (alarm.start, alarm.end) == pytest.approx((cut, word.end), abs=0.05)


def test_a_long_file_is_never_held_whole():
    samples = np.zeros(300 * RATE, np.int16)
    soundfile.write("long.flac", samples, RATE)
    oido.evaluate("kitchen.oido", CORPUS)  # so that no import is counted
    tracemalloc.start()
    found = oido.evaluate("kitchen.oido", CORPUS, background="long.flac").false_alarms
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (found.seconds, found.alarms) == (300, ())
    assert peak_bytes < samples.nbytes / 4


def test_a_background_that_cannot_be_read_is_refused():
    with pytest.raises(CorpusError, match="None of the background"):
        oido.evaluate("kitchen.oido", CORPUS, background="kitchen.oido")
