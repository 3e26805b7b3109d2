"""Whole commands as the small search takes them: from chains in floating point to sections."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.model import Sections, sections
from oido.model.sections import Arc, State

BIAS_LIMIT = 3000  # in the core's units
HANGOVER_SECONDS, IDLE_SECONDS = 0.08, 0.6
_TOP = sections.TABLE_LEVELS - 1
_LEAST_RANGE_NATS = 0.01
_RIVAL_LOG_ODDS = 2.0  # a longer command this close behind the leader is waited for
_PATIENCE_SECONDS = 1.0
_MOST_FRAMES = 2046  # that a token can count


@dataclass(frozen=True)
class WordChains:
    """Left-to-right chains of states, each a way of saying a label. Weights are log odds."""

    backgrounds: int  # pdfs, which come first
    # By chain:
    labels: NDArray[Any]
    lengths: NDArray[Any]
    entry: NDArray[Any]
    # By state:
    pdfs: NDArray[Any]
    stay: NDArray[Any]
    skip: NDArray[Any]
    longest: NDArray[Any]

    @classmethod
    def of(cls, graph: sections.Graph, step: float) -> "WordChains":
        """The inverse of `graph`."""
        labels, lengths, entry = np.transpose(
            [(it.target - 1, len(it.states), it.weight) for it in graph.arcs]
        )
        pdfs, stay, skip, longest = np.transpose([astuple(it) for it in graph.states])
        return cls(
            graph.backgrounds,
            labels,
            lengths,
            entry * step,
            pdfs,
            stay * step,
            skip * step,
            longest,
        )

    def graph(self, step: float) -> sections.Graph:
        """Each is an arc from the only node to its label. A unit stands for `step` log odds."""
        moves = (np.rint(it / step).clip(-128, 127) for it in (self.stay, self.skip))
        states = (State(*map(int, it)) for it in zip(self.pdfs, *moves, self.longest, strict=True))
        entries = np.rint(self.entry / step).clip(-BIAS_LIMIT, BIAS_LIMIT)
        arcs = [
            Arc(0, 1 + int(label), int(entry), [*islice(states, length)])
            for label, entry, length in zip(self.labels, entries, self.lengths, strict=True)
        ]
        max_frames = max(sum(state.longest for state in arc.states) for arc in arcs)
        return sections.Graph(arcs, 1, self.backgrounds, min(max_frames, _MOST_FRAMES))


def quantized_tables(
    table: NDArray[np.float32], bias: NDArray[np.float32], streams: int
) -> tuple[sections.Tables, float]:
    """A `table` by code and pdf in 4 bits, and the nats that one unit then stands for."""
    columns = np.arange(len(bias) + -len(bias) % sections.PDF_GROUP) % len(bias)
    # Adding a constant to a row, or to all biases, changes no decision.
    table = (table - table.min(1, keepdims=True))[:, columns]
    step = max(float(table.max()), _LEAST_RANGE_NATS) / _TOP
    levels = np.rint(table / step)
    exact = bias[columns] / step + (table / step - levels).mean(0) * streams
    biases = np.rint(exact - exact.mean()).clip(-BIAS_LIMIT, BIAS_LIMIT)
    return sections.Tables(np.array(levels, np.uint8, order="C"), biases.astype(np.int16)), step


def command_sections(
    front: sections.FrontEnd,
    scorer: Sections,
    step: float,
    chains: WordChains,
    labels: Sequence[str],
    *,
    calibration: float = 1,
    threshold: int = 0,
    hangover_seconds: float = HANGOVER_SECONDS,
    idle_seconds: float = IDLE_SECONDS,
) -> Sections:
    """`calibration` scales the scores to log odds that held-out speech bears out."""
    decision = sections.Decision(
        scale=max(step * calibration * lib.OIDO_SCORE_ONE, 1 / 256),
        threshold=threshold,
        rival_beam=min(round(_RIVAL_LOG_ODDS / step), BIAS_LIMIT),
        hangover_frames=round(hangover_seconds / front.hop_seconds),
        patience_frames=round(_PATIENCE_SECONDS / front.hop_seconds),
        idle_frames=round(idle_seconds / front.hop_seconds),
    )
    return Sections.of(front).plus(scorer, chains.graph(step), decision, sections.Labels(labels))
