"""From a phrase's sounds to its states, and to each one's scores.

Training runs this same code, with PyTorch's tensors for weights. Those are:

    seconds      by symbol and stress: how long a phone lasts in a command
    usage        by code: its share of its stream, in speech
    backgrounds  the outputs for silence and other sounds
    thirds       the outputs for each third of each symbol, to which the network's are added
    symbols, stresses, places    embeddings
    layer0, bias0, ...           the network
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido.model.sections import LONGEST_DWELL, Predictor
from oido.model.sections.predictor import EDGE, GAP, MARKS

Sounds = tuple[str, ...]  # an edge, phones with their stress and a GAP between words, and an edge

CONTEXT = 2  # the symbols on either side that shape a state
STRESSES, THIRDS = 4, 3  # none, 0, 1 and 2
MOST_STATES = 4  # of a phone
PLACES = MOST_STATES**2  # which state, of how many
NUMBERS, LAYERS = 6, 3
MOVES = 4  # the outputs that follow the codes': bias, stay, skip, and a share of the entry
ENTRY_LIMIT = 0.3  # of a table entry, in log odds: the range that 4 bits will cover
_MOVE_LIMIT = 4.0
# The quiet before a command and after it tells it from talk. More after it would delay the result.
LEAD_FRAMES, TAIL_FRAMES, _EDGE_STATES = 10, 6, 2
_FINAL_LENGTHENING = 1.3  # of a phrase's last two phones
_DWELL_SHARE, _GAP_SECONDS = 2.2, 0.4  # of a state's usual time; and the longest pause in a phrase


def sounds_of(words: Sequence[Sequence[str]], edges: Sequence[str] = (EDGE, EDGE)) -> Sounds:
    inside = [symbol for word in words for symbol in (GAP, *word)][1:]
    return edges[0], *inside, edges[1]


@cache
def split_stress(sound: str) -> tuple[str, int]:
    return (sound[:-1], 1 + int(sound[-1])) if sound[-1] in "012" else (sound, 0)


@dataclass(frozen=True)
class States:
    """Of some phrases, end to end."""

    lengths: NDArray[np.int64]  # by phrase
    symbols: NDArray[np.int64]  # by state, and place in its context
    stresses: NDArray[np.int64]  # the same
    places: NDArray[np.int64]
    thirds: NDArray[np.int64]
    numbers: NDArray[np.float32]  # how long it lasts, and where it lies in its phrase
    longest: NDArray[np.int64]  # in frames

    @classmethod
    def of(
        cls, phrases: Sequence[Sounds], base: Predictor, state_seconds: float, hop_seconds: float
    ) -> "States":
        known = {symbol: at for at, symbol in enumerate(base.symbols)}
        parts = [split_stress(sound) for phrase in phrases for sound in phrase]
        symbols, stresses = np.array([(known[name], stress) for name, stress in parts]).T
        sizes = np.array([*map(len, phrases)])
        firsts = np.cumsum(sizes) - sizes
        size, before = sizes.repeat(sizes), np.arange(len(parts)) - firsts.repeat(sizes)
        after = size - 1 - before

        seconds = np.asarray(base.weights["seconds"])[symbols, stresses]
        seconds = seconds * np.where(after <= 2, _FINAL_LENGTHENING, 1)
        is_gap, is_phone = symbols == known[GAP], symbols >= len(MARKS)
        counts = np.rint(seconds / state_seconds).clip(1, MOST_STATES).astype(np.int64)
        counts = np.select([is_phone, is_gap], [counts, 1], _EDGE_STATES)

        own = np.arange(len(parts)).repeat(counts)
        count, place = counts[own], np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
        around = np.arange(-CONTEXT, CONTEXT + 1).clip(-before[own, None], after[own, None])
        dwell = np.where(is_gap, _GAP_SECONDS, _DWELL_SHARE * seconds / counts) / hop_seconds
        edges = LEAD_FRAMES / _EDGE_STATES - 1, TAIL_FRAMES / _EDGE_STATES - 1
        halves = np.ceil(np.select([before == 0, after == 0], edges, dwell) / 2).astype(np.int64)
        numbers = [
            np.log(size[own] / 8),
            3 / (1 + before[own]),
            3 / (1 + after[own]),
            8 / size[own],
        ]
        numbers += [(place + 0.5) / count * 2 - 1, np.full(len(own), np.log(state_seconds / 0.05))]
        return cls(
            np.add.reduceat(counts, firsts),
            symbols[own[:, None] + around],
            stresses[own[:, None] + around],
            (count - 1) * MOST_STATES + place,
            symbols[own] * THIRDS + THIRDS * (2 * place + 1) // (2 * count),
            np.transpose(numbers).astype(np.float32),
            np.minimum(halves[own] * 2 + 1, LONGEST_DWELL),
        )

    def rows(self, chosen: NDArray[np.int64]) -> "States":
        """Some of the states, for `predict` alone: they no longer make up the phrases."""
        lengths, *by_state = vars(self).values()
        return States(lengths, *(it[chosen] for it in by_state))


class Scores(NamedTuple):
    """In log odds. The first two are by pdf: the backgrounds, and then the states."""

    columns: Any  # by pdf and code
    bias: Any
    stay: Any
    skip: Any
    entry: Any  # each state's share of its chain's


def predict(weights: Mapping[str, Any], states: States, arrays: Any = np, kept: Any = 1) -> Scores:
    """`arrays` is numpy or torch. `kept` weighs each symbol of each state's context."""

    def embedded(name: str, numbers: NDArray[np.int64]) -> Any:
        """As a product, whose gradient is quicker to find than an index's."""
        return arrays.asarray(np.eye(len(weights[name]), dtype=np.float32)[numbers]) @ weights[name]

    context = (embedded("symbols", states.symbols) + embedded("stresses", states.stresses)) * kept
    inputs = [embedded("places", states.places), arrays.asarray(states.numbers)]
    active = arrays.hstack([context.reshape(len(context), -1), *inputs])
    for layer in range(LAYERS):
        active = active @ weights[f"layer{layer}"] + weights[f"bias{layer}"]
        active = active.clip(min=0) if layer < LAYERS - 1 else active
    outputs = arrays.vstack([weights["backgrounds"], embedded("thirds", states.thirds) + active])
    moves = outputs[len(weights["backgrounds"]) :, 1 - MOVES :]
    stay, skip, entry = (_MOVE_LIMIT * arrays.tanh(moves / _MOVE_LIMIT)).T
    columns = ENTRY_LIMIT * arrays.tanh(outputs[:, :-MOVES])
    return Scores(columns, outputs[:, -MOVES], stay, skip, entry)
