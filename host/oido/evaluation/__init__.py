"""Measuring a model: on a labelled corpus, in noise, and on audio that holds no commands."""

from oido.evaluation.background import Alarm, FalseAlarms
from oido.evaluation.estimates import Rate, Share
from oido.evaluation.figures import Evaluation, Outcome
from oido.evaluation.inclusion import Inclusion
from oido.evaluation.report import write_report
from oido.evaluation.run import evaluate
from oido.evaluation.tradeoff import OperatingPoint, operating_points
from oido.evaluation.word_errors import WordErrors

__all__ = [
    "Alarm",
    "Evaluation",
    "FalseAlarms",
    "Inclusion",
    "OperatingPoint",
    "Outcome",
    "Rate",
    "Share",
    "WordErrors",
    "evaluate",
    "operating_points",
    "write_report",
]
