"""Where a tiny base's training starts: from counts of its phones' codes, or from another base."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.compiler.tiny import network
from oido.compiler.tiny.network import MOVES, STRESSES, THIRDS, split_stress
from oido.model.sections import Predictor, Resolution
from oido.model.sections.predictor import GAP, MARKS
from oido.training.commands.background import frame_classes
from oido.training.scorers.tables import CountedTables
from oido.training.tiny.examples import Phrases
from oido.training.tiny.settings import TinySettings

_COUNTED_CLIPS, _CLUSTERED_FRAMES = 12_000, 60_000
_PRIOR_PHONES = 20  # what a phone's mean length is worth, against those of one stress
_ACOUSTIC_SCALE = 0.04  # of the log likelihoods, where MMI starts
_FIRST_MOVES = (0, 0, -1, -0.2)


def first_predictor(
    phrases: Phrases,
    language: str,
    codes: NDArray[np.int32],
    settings: TinySettings,
    rng: np.random.Generator,
) -> Predictor:
    """Its network adds nothing as yet."""
    heard = {split_stress(it)[0] for sounds in phrases.sounds for it in sounds}
    symbols = [*MARKS, *sorted(heard - {*MARKS})]
    frames, thirds, seconds = _labelled(phrases, symbols, settings.front.hop_seconds)
    tables = CountedTables(codes, len(symbols) * THIRDS)
    for part in np.array_split(np.arange(len(frames)), 1 + len(frames) // _CLUSTERED_FRAMES):
        tables.count(frames[part], np.eye(len(tables.bias), dtype=np.float32)[thirds[part]])
    tables.update()
    tables.table[:, : len(MARKS) * THIRDS] = tables.table[:, [symbols.index(GAP) * THIRDS + 1]]
    sample = rng.permutation(len(frames))[:_CLUSTERED_FRAMES]
    spoken, quiet = thirds[sample] >= len(MARKS) * THIRDS, settings.backgrounds // 4
    classes = [
        frame_classes(frames[sample][~spoken], quiet, codes, rng),
        frame_classes(frames[sample][spoken], settings.backgrounds - quiet, codes, rng),
    ]

    def outputs(table: NDArray[Any]) -> NDArray[Any]:
        columns = (table - tables.usual).T * _ACOUSTIC_SCALE / network.ENTRY_LIMIT
        return np.hstack([columns, np.tile(_FIRST_MOVES, (len(columns), 1))])

    size, width = settings.embedding, settings.width
    weights = {
        "seconds": seconds,
        "usage": np.exp(tables.usual[:, 0]),
        "backgrounds": outputs(np.hstack(classes)),
        "thirds": outputs(tables.table),
        "symbols": rng.normal(0, 0.7, (len(symbols), size)),
        "stresses": rng.normal(0, 0.3, (STRESSES, size)),
        "places": rng.normal(0, 0.7, (network.PLACES, size)),
    }
    inputs = (2 * network.CONTEXT + 2) * size + network.NUMBERS
    widths = [inputs, *[width] * (network.LAYERS - 1), codes.sum() + MOVES]
    for layer in range(network.LAYERS):
        spread = (layer < network.LAYERS - 1) / np.sqrt(widths[layer])
        weights[f"layer{layer}"] = rng.normal(0, spread, widths[layer : layer + 2])
        weights[f"bias{layer}"] = np.zeros(widths[layer + 1])
    weights = {name: np.array(it, np.float32, order="C") for name, it in weights.items()}
    return Predictor(language, symbols, weights, [*map(Resolution, settings.state_seconds)])


def taught_by(fresh: Predictor, base: Predictor, nearest: Mapping[str, str]) -> Predictor:
    """With the base's network. A phone that it lacks starts as the `nearest` one, if any."""
    weights = dict(base.weights) | {
        name: fresh.weights[name].copy() for name in ("seconds", "thirds")
    }
    weights["symbols"] = np.tile(base.weights["symbols"].mean(0), (len(fresh.symbols), 1))
    for at, symbol in enumerate(fresh.symbols):
        if (model := nearest.get(symbol, symbol)) in base.symbols:
            old = base.symbols.index(model)
            weights["symbols"][at] = base.weights["symbols"][old]
            weights["thirds"][at * THIRDS :][:THIRDS] = base.weights["thirds"][old * THIRDS :][
                :THIRDS
            ]
    return replace(fresh, weights=weights)


def _labelled(
    phrases: Phrases, symbols: list[str], hop_seconds: float
) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.float64]]:
    """Some frames, the third of a symbol that each is in, and how long each symbol lasts."""
    frames, thirds, gap = [], [], symbols.index(GAP)
    totals, counts = np.zeros((2, len(symbols), STRESSES))
    for at in np.flatnonzero(phrases.clips.rows["word"] >= 0)[:_COUNTED_CLIPS].tolist():
        row, edges = phrases.clips.rows[at], phrases.edges[at]
        said = [split_stress(it) for it in phrases.sounds[at][1:-1]]
        numbers, stresses = np.array([(symbols.index(name), stress) for name, stress in said]).T
        np.add.at(totals, (numbers, stresses), np.diff(edges) * hop_seconds)
        np.add.at(counts, (numbers, stresses), 1)
        place = np.interp(np.arange(row["frames"]) + 0.5, edges, np.arange(len(edges)), len(said))
        own = np.append(numbers, gap)[place.astype(int)]
        thirds.append(own * THIRDS + np.where(own == gap, 1, place % 1 * THIRDS).astype(int))
        frames.append(phrases.clips.codes[row["offset"] :][: row["frames"]])
    means = (totals.sum(1) + totals.sum() / counts.sum()) / (counts.sum(1) + 1)
    seconds = (totals + _PRIOR_PHONES * means[:, None]) / (counts + _PRIOR_PHONES)
    return np.concatenate(frames), np.concatenate(thirds), seconds
