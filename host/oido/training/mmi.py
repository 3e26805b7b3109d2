"""Discriminative training: Adam on the log tables, pulled toward where they began."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from oido._core import lib
from oido.training.clips import Clips
from oido.training.hmm import WordHmms, c_clips
from oido.training.settings import Settings

_BATCH_CLIPS = 256
_SHARDS = 4  # of a batch; fixed, so that the sums do not depend on the number of cores
_ROUND_STEPS = 400
_AVERAGE_STEPS = 300


def gradient(
    hmms: WordHmms, clips: Clips, margin: float, dropout: float = 0, seed: int = 0
) -> tuple[float, NDArray[np.float32]]:
    """The summed MMI loss of the clips, and its gradient in the layout of `hmms.weights`."""
    slope = hmms.with_weights(0)
    loss = lib.train_mmi(
        hmms.c_tables,
        hmms.c_chains,
        *c_clips(clips),
        margin,
        dropout,
        seed,
        slope.c_tables,
        slope.c_chains,
    )
    if np.isnan(loss):
        raise MemoryError
    return loss, slope.weights


def refine(
    start: WordHmms, clips: Clips, settings: Settings, rng: np.random.Generator, pool: Executor
) -> Iterator[WordHmms]:
    """Yield the model after each round: a running average, which is steadier than its last step."""
    hmms, average = start.with_weights(start.weights), start.weights.copy()
    mean, square = np.zeros_like(average), np.zeros_like(average)
    rates = start.with_weights(settings.learning_rate)
    rates.entry *= 10  # a word's entry is met once, and a table entry in many frames
    pulls = start.with_weights(0)
    pulls.table[:] = settings.pull
    # A small corpus has less to teach, and is learnt in fewer steps.
    round_steps = int(np.clip(len(clips) // _BATCH_CLIPS, 20, _ROUND_STEPS))

    def shard_gradient(chosen: NDArray[np.int64], seed: int) -> NDArray[np.float32]:
        return gradient(hmms, clips[chosen], settings.margin, settings.dropout, seed)[1]

    for step in range(1, settings.mmi_rounds * round_steps + 1):
        shards = rng.integers(len(clips), size=(_SHARDS, _BATCH_CLIPS // _SHARDS))
        slope = sum(pool.map(shard_gradient, shards, rng.integers(2**62, size=_SHARDS).tolist()))
        mean += 0.1 * (slope - mean)
        square += max(0.002, 1 / step) * (np.square(slope) - square)
        drift = pulls.weights * (hmms.weights - start.weights)
        hmms.weights -= rates.weights * (mean / (np.sqrt(square) + 0.05) + drift)
        hmms.table.clip(-settings.entry_limit, settings.entry_limit, out=hmms.table)
        average += max(1 / _AVERAGE_STEPS, min(1, 4 / step)) * (hmms.weights - average)
        if step % round_steps == 0:
            yield start.with_weights(average)


def posterior_loss(scores: NDArray[np.float32], words: NDArray[np.int32], scale: float) -> float:
    """Mean cross-entropy of the right answers. NO_WORD indexes the last column, "no command"."""
    logits = np.pad(np.maximum(scores * scale, -50), ((0, 0), (0, 1)))
    return float(-log_softmax(logits, 1)[np.arange(len(words)), words].mean())
