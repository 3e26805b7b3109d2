"""Discriminative training: Adam on the log tables, pulled toward where they began."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.training.clips import Clips
from oido.training.hmm import WordHmms, c_clips
from oido.training.mining import Miner
from oido.training.settings import Settings

_BATCH_CLIPS = 256
_SHARDS = 4  # of a batch; fixed, so that the sums do not depend on the number of cores
_ROUND_STEPS = 400
_AVERAGE_STEPS = 300


def _accumulate(
    hmms: WordHmms, clips: Clips, source: Any, target: Any, slope: WordHmms, *options: float
) -> float:
    loss: float = lib.train_mmi(
        source, hmms.c_chains, *c_clips(clips), *options, target, slope.c_chains
    )
    if np.isnan(loss):
        raise MemoryError
    return loss


def gradient(
    hmms: WordHmms, clips: Clips, margin: float, dropout: float = 0, seed: int = 0
) -> tuple[float, NDArray[np.float32]]:
    """The summed MMI loss of the clips, and its gradient in the layout of `hmms.weights`."""
    slope = hmms.with_weights(0)
    source, target = hmms.c_scores(clips), slope.c_scores(clips)
    return _accumulate(hmms, clips, source, target, slope, margin, dropout, seed), slope.weights


def score_gradient(
    hmms: WordHmms, clips: Clips, scores: NDArray[np.float32], margin: float
) -> NDArray[np.float32]:
    """The gradient of that loss in another scorer's scores, by frame and pdf."""
    slope = np.zeros_like(scores)
    source, target = hmms.c_scores(clips, scores), hmms.c_scores(clips, slope)
    _accumulate(hmms, clips, source, target, hmms.with_weights(0), margin, 0, 0)
    return slope


def refine(
    start: WordHmms,
    clips: Clips,
    settings: Settings,
    rng: np.random.Generator,
    pool: Executor,
    free: WordHmms | None = None,
) -> Iterator[WordHmms]:
    """Yield the model after each round: a running average, which is steadier than its last step.

    The weights that are zero in `free` stay as they are.
    """
    hmms, average = start.with_weights(start.weights), start.weights.copy()
    mean, square = np.zeros_like(average), np.zeros_like(average)
    rates = start.with_weights(settings.learning_rate * (1 if free is None else free.weights))
    rates.entry *= 10  # a word's entry is met once, and a table entry in many frames
    pulls = start.with_weights(0)
    pulls.table[:] = settings.pull
    # A small corpus has less to teach, and is learnt in fewer steps.
    round_steps = int(np.clip(len(clips) // _BATCH_CLIPS, 20, _ROUND_STEPS))

    miner = Miner(clips, settings.non_command_share, rng)

    def shard_gradient(shard: Clips, seed: int) -> NDArray[np.float32]:
        return gradient(hmms, shard, settings.margin, settings.dropout, seed)[1]

    for step in range(1, settings.rounds * round_steps + 1):
        shards = [miner.draw(_BATCH_CLIPS // _SHARDS) for _ in range(_SHARDS)]
        slope = sum(pool.map(shard_gradient, shards, rng.integers(2**62, size=_SHARDS).tolist()))
        mean += 0.1 * (slope - mean)
        square += max(0.002, 1 / step) * (np.square(slope) - square)
        drift = pulls.weights * (hmms.weights - start.weights)
        hmms.weights -= rates.weights * (mean / (np.sqrt(square) + 0.05) + drift)
        hmms.table.clip(-settings.entry_limit, settings.entry_limit, out=hmms.table)
        average += max(1 / _AVERAGE_STEPS, min(1, 4 / step)) * (hmms.weights - average)
        if step % round_steps == 0:
            averaged = start.with_weights(average)
            yield averaged
            miner.mine(averaged.word_scores)
