"""False alarms: what a listening recognizer reports in audio that holds no commands."""

import logging
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from oido.audio import stream_file
from oido.corpora import Recording
from oido.errors import AudioError, CorpusError
from oido.evaluation.estimates import Rate
from oido.evaluation.thresholds import threshold
from oido.link import Device
from oido.model import Model
from oido.progress import track
from oido.runtime.recognizer import Recognizer
from oido.runtime.result import Result, lead

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class Alarm:
    recording: Recording
    start: float  # seconds into the recording's file; `result` counts from the stream's start
    end: float
    result: Result

    def to_json(self) -> dict[str, Any]:
        place = {"file": str(self.recording.path), "start": self.start, "end": self.end}
        return {**self.result.to_json(), **place}


@dataclass(frozen=True)
class FalseAlarms:
    seconds: float  # of audio heard
    alarms: tuple[Alarm, ...]
    leads: tuple[float, ...]  # of every guess in the stream, accepted or not
    threshold: int  # at which the stream was heard

    @property
    def rate(self) -> Rate:
        return Rate(len(self.alarms), self.seconds)

    def to_json(self) -> dict[str, Any]:
        return {**self.rate.to_json(), "alarms": [alarm.to_json() for alarm in self.alarms]}


def find_false_alarms(
    recognizer: Recognizer | Device,
    model: Model,
    sensitivity: int,
    recordings: Sequence[Recording],
    progress: bool,
    on_skip: Callable[[Recording, AudioError], None],
) -> FalseAlarms:
    """Listen to the recordings end to end. Of a damaged one, the part that decodes is counted."""
    # A twin that rejects nothing tells what other thresholds would have let through.
    twin = Recognizer(model, reject=False, nbest=2, sensitivity=sensitivity)
    rate, heard_samples = model.sample_rate, 0
    starts: list[float] = []
    results: list[Result] = []
    leads: list[float] = []
    for recording in track(recordings, "Listening", len(recordings), progress):
        starts.append(heard_samples / rate)
        try:
            for block in stream_file(recording.path, rate, recording.start, recording.end):
                heard_samples += len(block)
                results += recognizer.feed(block)
                leads += map(lead, twin.feed(block))
        except AudioError as error:
            _log.warning("Skipped %s", error)
            on_skip(recording, error)
    if not heard_samples:
        raise CorpusError("None of the background audio can be read. Mend the skipped files.")
    results += recognizer.finish()
    leads += map(lead, twin.finish())
    starts.append(heard_samples / rate)
    alarms = tuple(_locate(result, recordings, starts) for result in results)
    return FalseAlarms(starts[-1], alarms, tuple(leads), threshold(model, sensitivity))


def _locate(result: Result, recordings: Sequence[Recording], starts: list[float]) -> Alarm:
    """An alarm that straddles two recordings goes to the one that holds its middle."""
    word = result.choices[0]
    index = bisect_right(starts, (word.start + word.end) / 2, hi=len(recordings)) - 1
    first, last = starts[index : index + 2]
    shift = (recordings[index].start or 0) - first
    start, end = max(word.start, first) + shift, min(word.end, last) + shift
    return Alarm(recordings[index], round(start, 3), round(end, 3), result)
