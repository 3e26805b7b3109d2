"""From floating-point word models to the sections of a model file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oido._core import lib
from oido.model import Sections, sections
from oido.model.sections import Arc, State
from oido.runtime.features import Quantizer
from oido.training.commands.settings import Settings
from oido.training.scorers.tables import BIAS_LIMIT
from oido.training.trellis.word_hmms import WordHmms

_RIVAL_LOG_ODDS = 2.0  # a longer command this close behind the leader is waited for
_PATIENCE_SECONDS = 1.0


@dataclass(frozen=True)
class Scorer:
    sections: Sections
    hmms: WordHmms  # the chains that its scores are for
    step: float  # the log odds that one unit of its scores stands for


def table_scorer(hmms: WordHmms, quantizer: Quantizer) -> Scorer:
    tables, step = hmms.tables.quantized()
    return Scorer(Sections.of(quantizer.section, tables), hmms, step)


def _command_arcs(hmms: WordHmms, step: float) -> list[Arc]:
    """One arc for each word, from the graph's only node to its label."""
    stay, skip = (np.rint(w / step).clip(-128, 127).astype(int) for w in (hmms.stay, hmms.skip))
    states = [
        State(hmms.backgrounds + index, *weights)
        for index, weights in enumerate(zip(stay, skip, hmms.longest.astype(int), strict=True))
    ]
    entries = np.rint(hmms.entry / step).clip(-BIAS_LIMIT, BIAS_LIMIT).astype(int)
    return [
        Arc(0, 1 + word, entry, states[hmms.first[word] : hmms.first[word + 1]])
        for word, entry in enumerate(entries)
    ]


def chip_sections(
    scorer: Scorer,
    labels: Sequence[str],
    settings: Settings,
    calibration: float = 1,
    threshold: int = 0,
) -> Sections:
    """`calibration` scales the scores to log odds that held-out speech bears out."""
    hmms, step = scorer.hmms, scorer.step
    hop_seconds = settings.front.hop_seconds
    max_frames = int(np.add.reduceat(hmms.longest, hmms.first[:-1]).max())
    return Sections.of(settings.front).plus(
        scorer.sections,
        sections.Graph(_command_arcs(hmms, step), 1, hmms.backgrounds, max_frames),
        sections.Decision(
            scale=max(step * calibration * lib.OIDO_SCORE_ONE, 1 / 256),
            threshold=threshold,
            rival_beam=min(round(_RIVAL_LOG_ODDS / step), BIAS_LIMIT),
            hangover_frames=round(settings.hangover_seconds / hop_seconds),
            patience_frames=round(_PATIENCE_SECONDS / hop_seconds),
            idle_frames=round(settings.idle_seconds / hop_seconds),
        ),
        sections.Labels(labels),
    )
