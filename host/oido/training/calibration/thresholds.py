"""Setting the confidence's scale and the threshold on held-out audio."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize, minimize_scalar
from scipy.special import log_softmax

from oido._core import lib
from oido.audio import Samples
from oido.model import Model
from oido.runtime.recognizer import Recognizer
from oido.runtime.result import lead
from oido.training.augmentation import talk
from oido.training.data.takes import NO_WORD, Take

_TAIL_ALARMS = 20
_LEAST_BACKGROUND_SECONDS = 30
_LEAST_WORDS = 20
_LEAST_NOISE_SECONDS = 600
_NOISE_ALARMS_PER_HOUR = 4  # recordings of noise are all events, with none of a room's quiet hours
# The least, with no real talk to set it by.
_UNTESTED_THRESHOLD = lib.OIDO_SCORE_ONE
_REAL_TALK_NATS = (
    1  # real talk outscores the made-up kind, which a model has learnt, by this or more
)
_LEAST_THRESHOLD, _MOST_THRESHOLD = -2 * lib.OIDO_SCORE_ONE, 30 * lib.OIDO_SCORE_ONE

_log = logging.getLogger("oido")


def _losses(scores: NDArray[Any], words: NDArray[np.int32]) -> NDArray[np.float64]:
    """Each clip's cross-entropy. NO_WORD indexes the last column, which is "no command"."""
    logits = np.pad(np.maximum(scores, -100).astype(float), ((0, 0), (0, 1)))
    return np.array(-log_softmax(logits, 1)[np.arange(len(words)), np.maximum(words, NO_WORD)])


def best_scale(scores: NDArray[np.float32], words: NDArray[np.int32]) -> float:
    """The scale that makes word scores the truest log odds."""
    best = minimize_scalar(
        lambda scale: _losses(scores * scale, words).mean(),
        bounds=(0.25, 2),
        options={"xatol": 0.01},
    )
    return round(float(best.x), 2)


def least_loss(scores: NDArray[np.float32], words: NDArray[np.int32]) -> float:
    """The cross-entropy that no scale or offset can remove. Mining makes a model warier, which
    the threshold undoes, so that alone must not count against it."""
    best = minimize(
        lambda x: _losses(scores * x[0] + x[1], words).mean(), (1, 0), method="L-BFGS-B", tol=1e-5
    )
    return float(best.fun)


def level_exceeded(leads: Sequence[float], times: float) -> float:
    """The level that the leads can be expected to pass so many times.

    The highest few are too few to go by, so an exponential is fitted to the upper tail.
    """
    count = max(_TAIL_ALARMS, round(2 * times))
    tail = sorted(leads, reverse=True)[: count + 1]
    if len(tail) < 3 or len(tail) <= times:
        return max(tail[:1], default=-np.inf) if times < 1 else -np.inf
    *above, base = tail
    return float(base + (np.mean(above) - base) * np.log(len(above) / times))


def choose_threshold(
    model: Model,
    held_out: Sequence[Take],
    noises: Sequence[Samples],
    false_alarms: float,
    false_accepts: float,
    talk_scores: NDArray[np.float32] | None = None,
) -> tuple[int, dict[str, float]]:
    """The least threshold that keeps running speech to `false_alarms` an hour, other words to a
    share of `false_accepts`, and the noises to a few alarms an hour. `held_out` is real audio.

    `talk_scores`, the log odds in clips of made-up talk, stand in for running speech.
    """
    recognizer = Recognizer(model, reject=False, nbest=2, sensitivity=lib.OIDO_SENSITIVITY_MAX)

    def seconds(stream: Sequence[Samples]) -> float:
        return sum(map(len, stream)) / model.sample_rate

    def level(stream: Sequence[Samples], per_hour: float) -> float:
        alarms = [lead(result) for samples in stream for result in recognizer.feed(samples)]
        recognizer.finish()
        return level_exceeded(alarms, per_hour * seconds(stream) / 3600)

    running = [take.samples for take in held_out if take.running]
    words = [take.samples for take in held_out if take.word < 0 and not take.running]
    levels: list[float] = [_UNTESTED_THRESHOLD]
    record: dict[str, float] = {}
    if seconds(running) >= _LEAST_BACKGROUND_SECONDS:
        levels = [level(running, false_alarms)]
        record["false_alarms_per_hour"] = false_alarms
        record["held_out_background_s"] = round(seconds(running))
    elif talk_scores is not None:
        hours = len(talk_scores) * talk.CLIP_FRAMES * talk.FRONT.hop_seconds / 3600
        nats = level_exceeded(talk_scores.tolist(), false_alarms * hours) + _REAL_TALK_NATS
        levels.append(lib.OIDO_SCORE_ONE * nats)
    elif running:
        _log.warning("Too little background speech to set a false-alarm rate. Give 10 minutes.")
    if len(words) >= _LEAST_WORDS:
        guesses = [recognizer.recognize(samples) for samples in words]
        leads = [lead(guess) for guess in guesses if guess.choices]
        levels.append(level_exceeded(leads, false_accepts * len(words)))
        record |= {"false_accept_share": false_accepts, "held_out_other_words": len(words)}
    if seconds(noises) >= _LEAST_NOISE_SECONDS:
        levels.append(level(noises, _NOISE_ALARMS_PER_HOUR))
        record["noise_alarms_per_hour"] = _NOISE_ALARMS_PER_HOUR
    return round(float(np.clip(max(levels), _LEAST_THRESHOLD, _MOST_THRESHOLD))), record
