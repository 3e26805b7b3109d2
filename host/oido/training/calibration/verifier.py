"""Fitting the verifier, its threshold, and how often talk will pass that."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from oido._core import lib
from oido.model.sections import VERIFIER_INPUTS, AlarmRates, Calibration
from oido.training.calibration.trials import Features, Talk, Utterances

UNFITTED = Calibration(0, 0, [[0] * (2 + VERIFIER_INPUTS)])

_ONE, _Q8 = lib.OIDO_SCORE_ONE, 256
_HIDDEN, _ITERATIONS, _FIRST_SPREAD = 12, 200, 0.2
# Of the prior on each weight. It grows with the trials, since users' speech is unlike all of them.
_LEAST_PRECISION, _PRECISION_PER_TRIAL = 1.0, 0.002
# In all, where the right texts weigh one. In use, near misses are rarer, and talk is commoner.
_WRONG_WEIGHT, _TALK_WEIGHT = 0.5, 10
_MOST_TALK = 70_000
_IMPOSTORS_ACCEPTED = 0.24
_LEAST_TALK_HOURS = 0.15
_RATE_NATS = np.arange(-3, 3)  # around the threshold: where false alarms are counted
_UNIT_PRECISION = 30.0

_Floats = NDArray[np.float64]


def log_odds(calibration: Calibration, features: Features) -> NDArray[np.int64]:
    """In 1/64ths, as the core works them out."""
    rows = np.array(calibration.hidden, np.int64)
    sums = (features.astype(np.int64) @ rows[:, 2:].T + _Q8 // 2) // _Q8 + rows[:, 0]
    terms = (sums.clip(0, 8000) * rows[:, 1] + _Q8 // 2) // _Q8
    return np.array(terms.sum(1) + calibration.bias)


def fit_verifier(
    trials: Utterances, talk: Talk | None, start: Calibration | None, rng: np.random.Generator
) -> Calibration:
    """Few trials leave it near `start` or, with none, nearly linear."""
    classes = [(trials.right, 1.0), (trials.wrong, _WRONG_WEIGHT)]
    if talk and len(talk.features):
        classes.append((rng.permutation(talk.features)[:_MOST_TALK], _TALK_WEIGHT))
    features = np.concatenate([its for its, _ in classes])
    weights = np.concatenate(
        [np.full(len(its), w * len(trials.right) / len(its)) for its, w in classes]
    )
    fitted = _network(features, np.arange(len(features)) < len(trials.right), weights, start, rng)

    impostors = np.sort(log_odds(fitted, trials.wrong))[::-1]
    passing = min(int(_IMPOSTORS_ACCEPTED * trials.wrong_trials), len(impostors) - 1)
    # Where impostors are all easily told, even odds are enough.
    fitted = replace(fitted, threshold=max(0, int(impostors[passing]) + 1))
    if talk and talk.hours >= _LEAST_TALK_HOURS:
        margins = log_odds(fitted, talk.features) - fitted.threshold
        spelled = [sum(phrase, ()) for phrase in talk.phrases]
        return replace(fitted, alarms=alarm_rates(spelled, talk.phrase_of, margins, talk.hours))
    return replace(fitted, alarms=start.alarms if start else None)


def _network(
    features: Features,
    is_right: NDArray[np.bool_],
    weights: _Floats,
    start: Calibration | None,
    rng: np.random.Generator,
) -> Calibration:
    """Logistic regression through one layer of rectified units, on standardized inputs."""
    mean, spread = features.mean(0), features.std(0) + 1
    inputs = np.column_stack([np.ones(len(features)), (features - mean) / spread]).astype("f4")
    if start:
        rows = np.array(start.hidden, float)
        slopes = rows[:, 2:] / _Q8 / _ONE
        layer = np.column_stack([rows[:, 0] / _ONE + slopes @ mean, slopes * spread])
        first = prior = np.concatenate([[start.bias / _ONE], rows[:, 1] / _Q8, layer.ravel()])
    else:
        first = rng.normal(0, _FIRST_SPREAD, 1 + _HIDDEN * (2 + VERIFIER_INPUTS))
        prior = np.zeros_like(first)
    precision = _LEAST_PRECISION + _PRECISION_PER_TRIAL * is_right.sum()
    hidden = (len(first) - 1) // (2 + VERIFIER_INPUTS)

    def parts(vector: NDArray[Any]) -> tuple[Any, Any, Any]:
        return vector[0], vector[1 : 1 + hidden], vector[1 + hidden :].reshape(hidden, -1)

    def loss(vector: _Floats) -> tuple[float, _Floats]:
        bias, outputs, layer = parts(vector.astype(np.float32))
        active = np.maximum(inputs @ layer.T, 0)
        logits = (active @ outputs + bias).astype(float)
        errors = (weights * (expit(logits) - is_right)).astype(np.float32)
        by_layer = ((active > 0) * errors[:, None]).T @ inputs * outputs[:, None]
        gradient = np.concatenate([[errors.sum()], errors @ active, by_layer.ravel()])
        value = weights @ np.logaddexp(0, np.where(is_right, -logits, logits))
        drift = vector - prior
        return value + precision * (drift @ drift) / 2, gradient + precision * drift

    best = minimize(loss, first, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}).x
    bias, outputs, layer = parts(best)
    slopes = layer[:, 1:] / spread
    rows = np.column_stack(
        [(layer[:, 0] - slopes @ mean) * _ONE, outputs * _Q8, slopes * _ONE * _Q8]
    )
    return Calibration(
        0, round(bias * _ONE), np.rint(rows).clip(-0x7FFF, 0x7FFF).astype(int).tolist()
    )


def alarm_rates(
    spelled: Sequence[tuple[str, ...]], phrase_of: NDArray[Any], margins: NDArray[Any], hours: float
) -> AlarmRates:
    """From what so many hours of talk set off: each one's phrase, and its margin."""
    units = sorted({unit for its in spelled for unit in its})
    lengths = np.array([len(its) for its in spelled])
    sounds = (
        np.array([[its.count(unit) for unit in units] for its in spelled])
        / np.sqrt(lengths)[:, None]
    )
    design = np.concatenate(
        [
            np.column_stack(
                [
                    np.ones(len(spelled)),
                    np.log(lengths),
                    np.full(len(spelled), -nats),
                    -nats * np.log(lengths),
                    sounds,
                ]
            )
            for nats in _RATE_NATS
        ]
    )
    counts = np.concatenate(
        [
            np.bincount(phrase_of[margins >= nats * _ONE], minlength=len(spelled))
            for nats in _RATE_NATS
        ]
    )
    precision = np.append(np.full(4, 0.1), np.full(len(units), _UNIT_PRECISION))

    def loss(weights: _Floats) -> tuple[float, _Floats]:
        log_means = np.minimum(design @ weights, 20) + np.log(hours)
        value = np.exp(log_means).sum() - counts @ log_means + precision @ weights**2 / 2
        return value, (np.exp(log_means) - counts) @ design + precision * weights

    best = minimize(loss, np.zeros(len(precision)), jac=True, method="L-BFGS-B").x.round(3).tolist()
    log_rate, by_log_length, decay, decay_by_log_length, *of_units = best
    by_unit = dict(zip(units, of_units, strict=True))
    return AlarmRates(log_rate, by_log_length, decay, decay_by_log_length, by_unit)
