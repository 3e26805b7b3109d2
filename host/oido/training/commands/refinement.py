"""Discriminative training of tables: Adam on their logarithms, pulled toward where they began."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray

from oido.training.commands.settings import Settings
from oido.training.criteria.mining import Miner
from oido.training.criteria.word_mmi import gradient
from oido.training.data.clips import Clips
from oido.training.scorers.adam import Adam
from oido.training.trellis.word_hmms import WordHmms

_BATCH_CLIPS = 256
_SHARDS = 4  # of a batch; fixed, so that the sums do not depend on the number of cores
_ROUND_STEPS = (20, 400)  # a small corpus has less to teach, and is learnt in fewer
_AVERAGE_STEPS, _FIRST_AVERAGE_STEPS = 300, 4
_ADAM_MEMORY_STEPS, _ADAM_FLOOR = 500, 0.05
_ENTRY_HASTE = 10  # a word's entry is met once, and a table entry in many frames


def refine(
    start: WordHmms,
    clips: Clips,
    settings: Settings,
    rng: np.random.Generator,
    pool: Executor,
    free: WordHmms | None = None,
    pdfs: NDArray[np.int64] | None = None,
) -> Iterator[WordHmms]:
    """Yield the model after each round: a running average, which is steadier than its last step.

    The weights that are zero in `free` stay as they are. Columns with one of the `pdfs` move alike.
    """
    hmms, average = start.with_weights(start.weights), start.weights.copy()
    adam = Adam(len(average), _ADAM_MEMORY_STEPS, _ADAM_FLOOR)
    rates = start.with_weights(settings.learning_rate * (1 if free is None else free.weights))
    rates.entry *= _ENTRY_HASTE
    pulls = start.with_weights(0)
    pulls.table[:] = settings.pull
    round_steps = int(np.clip(len(clips) // _BATCH_CLIPS, *_ROUND_STEPS))
    same = None if pdfs is None else (pdfs[:, None] == pdfs).astype(np.float32)
    miner = Miner(clips, settings.non_command_share, rng)

    def shard_gradient(shard: Clips, seed: int) -> NDArray[np.float32]:
        return gradient(hmms, shard, settings.margin, settings.dropout, seed)[1]

    for step in range(1, settings.rounds * round_steps + 1):
        shards = [miner.draw(_BATCH_CLIPS // _SHARDS) for _ in range(_SHARDS)]
        seeds = rng.integers(2**62, size=_SHARDS).tolist()
        summed = start.with_weights(np.sum([*pool.map(shard_gradient, shards, seeds)], 0))
        if same is not None:
            summed.table[:], summed.bias[:] = summed.table @ same, summed.bias @ same
        direction = adam.direction(summed.weights)
        drift = pulls.weights * (hmms.weights - start.weights)
        hmms.weights -= rates.weights * (direction + drift)
        hmms.table.clip(-settings.entry_limit, settings.entry_limit, out=hmms.table)
        average += max(1 / _AVERAGE_STEPS, min(1, _FIRST_AVERAGE_STEPS / step)) * (
            hmms.weights - average
        )
        if step % round_steps == 0:
            averaged = start.with_weights(average)
            yield averaged
            miner.mine(averaged.word_scores)
