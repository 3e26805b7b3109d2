"""The core's rule of acceptance, so that results can be judged again at other thresholds."""

import math

from oido.model import Model
from oido.result import Result

_DEFAULT_SENSITIVITY = 50
_SCORE_PER_SENSITIVITY = 6


def lead(result: Result) -> float:
    """How far the best guess is ahead of the runner-up and of "no command". Needs `nbest=2`."""
    if not result.choices:
        return -math.inf
    best, *rivals = (choice.score for choice in result.choices)
    return best - max([0, *rivals])


def threshold(model: Model, sensitivity: int = _DEFAULT_SENSITIVITY) -> int:
    """The least lead that is accepted."""
    return model.threshold + (_DEFAULT_SENSITIVITY - sensitivity) * _SCORE_PER_SENSITIVITY
