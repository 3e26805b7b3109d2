"""Measuring a tiny base on held-out speech: its accuracy, its thresholds and its false alarms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.compiler.tiny.assembly import TinyBase
from oido.compiler.tiny.network import Sounds, States, predict, sounds_of, split_stress
from oido.model.sections import Resolution
from oido.model.sections.predictor import GAP, MARKS
from oido.training.calibration.thresholds import level_exceeded
from oido.training.calibration.verifier import alarm_rates
from oido.training.data.clips import Clips
from oido.training.tiny.examples import Phrases
from oido.training.tiny.lists import Lists, spelled, word_hmms

_LIST_CLIPS, _LISTS = 12, 200
_TALK_PHRASES, _PHRASES_AT_ONCE, _MOST_TALK_PIECES = 320, 16, 1500
# The threshold is where talk sets off a command of a usual length so often: five times an hour
# for a list of three.
_USUAL_PHONES, _USUAL_PER_HOUR = range(6, 9), 5 / 3
_MOST_PHONES = 14


def forced_choice(base: TinyBase, phrases: Phrases) -> float:
    """In lists of about ten, at the second resolution, which a few commands get on an Uno."""
    lists, rng, right = Lists(phrases, _LIST_CLIPS), np.random.default_rng(0), []
    for clips, listed in (lists.draw(rng) for _ in range(_LISTS)):
        said = clips[clips.rows["word"] >= 0]
        scores = _scores(base, base.predictor.resolutions[:2][-1], listed, said)
        right += (scores.argmax(1) == said.rows["word"]).tolist()
    return float(np.mean(right))


def calibrated(
    base: TinyBase, talk: Phrases, phrases: Sequence[Sounds], rng: np.random.Generator
) -> TinyBase:
    """Commands are made of the words of `phrases`. One that is really said is no false alarm."""
    words = sorted({tuple(w.split()) for it in phrases for w in " ".join(it[1:-1]).split(GAP)})
    drawn = [rng.integers(len(words), size=1 + at % 2) for at in range(3 * _TALK_PHRASES)]
    commands = [sounds_of([words[at] for at in chosen]) for chosen in drawn]
    commands = [it for it in commands if len(_phones(it)) <= _MOST_PHONES][:_TALK_PHRASES]
    chosen = rng.permutation(len(talk.clips))[:_MOST_TALK_PIECES]
    clips, said = talk.clips[chosen], [spelled(talk.sounds[at]) for at in chosen]
    hours = clips.rows["frames"].sum() * base.front.hop_seconds / 3600
    is_said = np.array([[it in text for it in map(spelled, commands)] for text in said])
    units = [*map(_phones, commands)]
    is_usual = np.array([len(it) in _USUAL_PHONES for it in units])

    def measured(resolution: Resolution) -> Resolution:
        lists = (
            commands[at : at + _PHRASES_AT_ONCE] for at in range(0, len(units), _PHRASES_AT_ONCE)
        )
        scores = np.hstack([_scores(base, resolution, listed, clips) for listed in lists])
        scores[is_said] = -np.inf
        usual = scores[:, is_usual] if is_usual.any() else scores
        threshold = level_exceeded(usual.ravel().tolist(), _USUAL_PER_HOUR * hours * usual.shape[1])
        margins = (scores - threshold).ravel() * lib.OIDO_SCORE_ONE
        phrase_of = np.tile(np.arange(len(units)), len(scores))
        rates = alarm_rates(units, phrase_of, margins, hours)
        return Resolution(resolution.state_seconds, round(threshold, 2), rates)

    resolutions = [*map(measured, base.predictor.resolutions)]
    return replace(base, predictor=replace(base.predictor, resolutions=resolutions))


def _phones(sounds: Sounds) -> tuple[str, ...]:
    return tuple(split_stress(it)[0] for it in sounds if it not in MARKS)


def _scores(
    base: TinyBase, resolution: Resolution, listed: Sequence[Sounds], clips: Clips
) -> NDArray[np.float32]:
    states = States.of(listed, base.predictor, resolution.state_seconds, base.front.hop_seconds)
    codes = np.array([len(stream.codebook) for stream in base.quantizer.streams])
    return word_hmms(predict(base.predictor.weights, states), states, codes).word_scores(clips)
