"""Misses against false accepts and false alarms, as the threshold moves."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass

from oido.evaluation.estimates import Rate, Share
from oido.evaluation.figures import Evaluation
from oido.runtime.result import lead


@dataclass(frozen=True)
class OperatingPoint:
    threshold: int
    misses: Share
    false_accepts: Share | None  # of all the recordings that are not the model's commands
    false_alarms: Rate | None


def operating_points(evaluation: Evaluation, thresholds: Iterable[int]) -> list[OperatingPoint]:
    """The figures at each threshold, from the scores of one run."""
    commands, stream = evaluation.commands, evaluation.false_alarms
    right = sorted(lead(o.result) for o in commands if o.guessed_right)
    others = sorted(lead(outcome.result) for outcome in evaluation.others)
    alarms = sorted(stream.leads if stream else ())
    # A stream makes no guess whose score is below both zero and the threshold it was run at.
    lowest_heard = min(1, stream.threshold) if stream else 0
    return [
        OperatingPoint(
            threshold,
            Share(len(commands) - _reaching(right, threshold), len(commands)),
            Share(_reaching(others, threshold), len(others)) if others else None,
            Rate(_reaching(alarms, threshold), stream.seconds)
            if stream and threshold >= lowest_heard
            else None,
        )
        for threshold in thresholds
    ]


def _reaching(sorted_leads: list[float], threshold: int) -> int:
    return len(sorted_leads) - bisect_left(sorted_leads, threshold)
