"""Measuring a model on a labelled corpus."""

from oido.evaluation.figures import Evaluation, Outcome, Share
from oido.evaluation.run import evaluate

__all__ = ["Evaluation", "Outcome", "Share", "evaluate"]
