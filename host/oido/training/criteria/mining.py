"""Drawing batches, with the model's own false alarms given extra weight."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from oido.training.data.clips import Clips
from oido.training.data.takes import NO_WORD

_HARD_SHARE = 0.08


def hardest(scores: NDArray[np.float32]) -> NDArray[np.intp]:
    """Of non-commands' scores by clip and word, the clips that come closest to a command."""
    order = np.argsort(-scores.max(1), kind="stable")
    return order[: max(50, int(_HARD_SHARE * len(order)))]


class Miner:
    def __init__(self, clips: Clips, non_command_share: float, rng: np.random.Generator) -> None:
        self._clips, self._share, self._rng = clips, non_command_share, rng
        self._commands = np.flatnonzero(clips.rows["word"] >= 0)
        self._others = self.hard = np.flatnonzero(clips.rows["word"] < 0)

    def draw(self, count: int) -> Clips:
        half = round(count * self._share / 2)
        pools = ((self._commands, count - 2 * half), (self._others, half), (self.hard, half))
        return self._clips[np.concatenate([self._rng.choice(pool, n) for pool, n in pools])]

    def mine(self, word_scores: Callable[[Clips], NDArray[np.float32]]) -> None:
        """Near misses are left out: those that sound most like a command usually are one."""
        candidates = np.flatnonzero(self._clips.rows["word"] == NO_WORD)
        if len(candidates):
            self.hard = candidates[hardest(word_scores(self._clips[candidates]))]
