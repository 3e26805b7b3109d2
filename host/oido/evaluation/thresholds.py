"""The core's threshold at each sensitivity, so that results can be judged again at another."""

from oido.model import Model

_DEFAULT_SENSITIVITY = 50
_SCORE_PER_SENSITIVITY = 6


def threshold(model: Model, sensitivity: int = _DEFAULT_SENSITIVITY) -> int:
    """The least lead that is accepted."""
    return model.threshold + (_DEFAULT_SENSITIVITY - sensitivity) * _SCORE_PER_SENSITIVITY
