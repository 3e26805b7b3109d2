"""The worst of a model's errors, as audio that a page can play."""

import base64
import io
from collections.abc import Iterable
from dataclasses import dataclass, replace

import soundfile

from oido.corpora import Recording
from oido.errors import AudioError
from oido.evaluation.background import Alarm
from oido.evaluation.figures import Evaluation, Outcome
from oido.runtime.result import Result, lead

_PER_KIND = 6
_MAX_SECONDS = 10
_CONTEXT_SECONDS = 1


@dataclass(frozen=True)
class Excerpt:
    recording: Recording
    result: Result
    seconds: float | None  # into the file, where the excerpt is not the whole of it
    audio_uri: str | None  # None if the file can no longer be read


def worst_excerpts(evaluation: Evaluation, rate: int) -> dict[str, list[Excerpt]]:
    """By kind of error: the most confident wrong answers, and the most decided rejections."""

    def worst(outcomes: Iterable[Outcome], sign: int) -> list[Excerpt]:
        ranked = sorted(outcomes, key=lambda outcome: -sign * lead(outcome.result))[:_PER_KIND]
        return [
            Excerpt(o.recording, o.result, o.recording.start, _audio_uri(o.recording, rate))
            for o in ranked
        ]

    commands = evaluation.commands
    alarms = evaluation.false_alarms.alarms if evaluation.false_alarms else ()
    kinds = {
        "Mistaken": worst((o for o in commands if o.accepted and not o.guessed_right), 1),
        "Rejected": worst((o for o in commands if not o.accepted), -1),
        "False accepts": worst((o for o in evaluation.others if o.accepted), 1),
        "False alarms": [
            Excerpt(alarm.recording, alarm.result, alarm.start, _audio_uri(_around(alarm), rate))
            for alarm in sorted(alarms, key=lambda alarm: -lead(alarm.result))[:_PER_KIND]
        ],
    }
    return {kind: excerpts for kind, excerpts in kinds.items() if excerpts}


def _around(alarm: Alarm) -> Recording:
    start = max(0, alarm.start - _CONTEXT_SECONDS)
    return replace(alarm.recording, start=start, end=alarm.end + _CONTEXT_SECONDS)


def _audio_uri(recording: Recording, rate: int) -> str | None:
    end = (recording.start or 0) + _MAX_SECONDS
    try:
        samples = replace(recording, end=min(end, recording.end or end)).read(rate)
    except AudioError:
        return None
    wav = io.BytesIO()
    soundfile.write(wav, samples, rate, format="WAV")
    return f"data:audio/wav;base64,{base64.b64encode(wav.getvalue()).decode()}"
