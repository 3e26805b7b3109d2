"""From floating-point word models to the sections of a model file."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from oido import sections
from oido._core import lib
from oido.features import Quantizer
from oido.sections import TABLE_LEVELS, Arc, State
from oido.training.hmm import WordHmms
from oido.training.settings import Settings

_TOP = TABLE_LEVELS - 1
_BIAS_LIMIT = 3000
_RIVAL_LOG_ODDS = 2.0  # a longer command this close behind the leader is waited for
_PATIENCE_SECONDS = 1.0
_FRAMES_PER_STATE = 10  # no command lasts longer


def _round_entries(
    centred: NDArray[np.float64], step: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Levels and their errors. Adding a constant to a row changes no decision, so each row
    takes the offset that fits it best."""
    best, best_error = np.zeros_like(centred), np.full_like(centred, np.inf)
    for offset in np.arange(_TOP / 2 - 4, _TOP / 2 + 4, 0.25):
        exact = centred / step + offset
        levels = np.rint(exact).clip(0, _TOP)
        error = (exact - levels) * step
        error -= error.mean(1, keepdims=True)
        improved = np.square(error).sum(1) < np.square(best_error).sum(1)
        best[improved], best_error[improved] = levels[improved], error[improved]
    return best, best_error


def quantize_tables(hmms: WordHmms) -> tuple[NDArray[np.uint8], NDArray[np.int16], float]:
    """The 4-bit entries, the biases, and the log odds that one unit of either stands for."""
    streams = np.split(hmms.table.astype(np.float64), hmms.first_row[1:-1])
    bias = hmms.bias + sum(stream.mean(0) for stream in streams)
    centred = np.concatenate([stream - stream.mean(0) for stream in streams])
    centred -= centred.mean(1, keepdims=True)
    steps = max(centred.std(), 1e-3) * np.linspace(0.25, 0.6, 8)
    step = float(min(steps, key=lambda step: np.square(_round_entries(centred, step)[1]).sum()))
    levels, error = _round_entries(centred, step)
    bias += error.mean(0) * len(streams)
    biases = np.rint((bias - bias.mean()) / step).clip(-_BIAS_LIMIT, _BIAS_LIMIT)
    return levels.astype(np.uint8), biases.astype(np.int16), step


def _command_arcs(hmms: WordHmms, step: float) -> list[Arc]:
    """One arc for each word, from the graph's only node to its label."""
    stay, skip = (np.rint(w / step).clip(-128, 127).astype(int) for w in (hmms.stay, hmms.skip))
    states = [
        State(hmms.backgrounds + index, *weights)
        for index, weights in enumerate(zip(stay, skip, strict=True))
    ]
    entries = np.rint(hmms.entry / step).clip(-_BIAS_LIMIT, _BIAS_LIMIT).astype(int)
    return [
        Arc(0, 1 + word, entry, states[hmms.first[word] : hmms.first[word + 1]])
        for word, entry in enumerate(entries)
    ]


def chip_sections(
    hmms: WordHmms,
    quantizer: Quantizer,
    labels: Sequence[str],
    settings: Settings,
    calibration: float,
) -> dict[bytes, bytes]:
    """`calibration` scales the models' scores to log odds that held-out speech bears out."""
    entries, biases, step = quantize_tables(hmms)
    hop_seconds = settings.front.hop_seconds
    max_frames = _FRAMES_PER_STATE * int(hmms.lengths.max())
    return {
        sections.FRONT_END: settings.front.to_bytes(),
        sections.QUANTIZER: quantizer.section,
        sections.TABLES: sections.pack_tables(entries, biases),
        sections.GRAPH: sections.pack_graph(
            _command_arcs(hmms, step), 1, hmms.backgrounds, max_frames
        ),
        sections.DECISION: sections.pack_decision(
            scale=max(step * calibration * lib.OIDO_SCORE_ONE, 1 / 256),
            threshold=0,
            rival_beam=min(round(_RIVAL_LOG_ODDS / step), _BIAS_LIMIT),
            hangover_frames=round(settings.hangover_seconds / hop_seconds),
            patience_frames=round(_PATIENCE_SECONDS / hop_seconds),
        ),
        sections.LABELS: sections.pack_labels(labels),
    }
