"""Giving a base its verifier, from speech that its scorer has not learnt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oido.compiler import Acoustics
from oido.model.sections import Calibration
from oido.progress import track
from oido.runtime.steps import Steps, StepScorer
from oido.training.augmentation.augmenter import Augmenter
from oido.training.calibration.impostors import Impostors
from oido.training.calibration.trials import Talk, Trials, Utterances
from oido.training.calibration.verifier import UNFITTED, fit_verifier
from oido.training.units.pieces import Piece
from oido.training.units.scenes import EXCERPT_PACE, PACE, Stage

_MOST_TRIALS, _MOST_COPIES = 7000, 6
_LEAST_PIECES = 10
_LEAST_TRIALS = 20  # of right texts, and of wrong ones
_EXCERPT_SHARE = 0.55  # commands are shorter than the phrases of a corpus
_HARSHNESS, _TALK_HARSHNESS = 0.6, 0
_MOST_TALK_PIECES = 1200


def calibrate(
    acoustics: Acoustics,
    held_out: Sequence[Piece],
    learnt: Sequence[Piece],
    stage: Stage,
    rng: np.random.Generator,
    progress: bool,
) -> Calibration | None:
    """With little held out, a base keeps its own. A new one hears its speech in new scenes."""
    if len(held_out) < _LEAST_PIECES:
        if acoustics.calibration:
            return acoustics.calibration
        held_out = [*held_out, *learnt]
    trials, talk = run_trials(acoustics, held_out, learnt, stage, rng, progress)
    if min(len(trials.right), len(trials.wrong)) < _LEAST_TRIALS:
        return acoustics.calibration
    return fit_verifier(trials, talk, acoustics.calibration, rng)


def run_trials(
    acoustics: Acoustics,
    pieces: Sequence[Piece],
    learnt: Sequence[Piece],
    stage: Stage,
    rng: np.random.Generator,
    progress: bool,
) -> tuple[Utterances, Talk | None]:
    front, unfitted = acoustics.front, replace(acoustics, calibration=UNFITTED)
    trials = Trials(unfitted, Impostors([piece.words for piece in learnt], rng))
    scorer = StepScorer(trials.model([learnt[0].words])[0])

    def heard(piece: Piece, pace: float, harshness: float) -> Steps:
        augmenter = Augmenter(front, stage.home, harshness, rng)
        return scorer.of_frames(stage.hear(augmenter, piece, pace, augmenter.draws_talker())[0])

    count, utterances = min(_MOST_TRIALS, _MOST_COPIES * len(pieces)), []
    for at in track(
        np.resize(rng.permutation(len(pieces)), count).tolist(), "Trying impostors", count, progress
    ):
        excerpt = (
            pieces[at].excerpt(front.sample_rate, rng) if rng.random() < _EXCERPT_SHARE else None
        )
        piece, pace = (excerpt, EXCERPT_PACE) if excerpt else (pieces[at], PACE)
        utterances.append((piece.words, heard(piece, pace, _HARSHNESS)))
    fluent = [piece for piece in pieces if piece.is_talk(front.sample_rate)]
    fluent = fluent[:: 1 + len(fluent) // _MOST_TALK_PIECES]
    talk = [heard(piece, 0, _TALK_HARSHNESS) for piece in fluent]
    of_talk = trials.of_talk(Steps.joined(talk), [it.words for it in fluent]) if talk else None
    return trials.of_utterances(utterances), of_talk
