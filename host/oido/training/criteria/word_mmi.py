"""MMI over whole commands: a softmax over each one's best path, and "no command"."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.training.data.clips import Clips
from oido.training.trellis.word_hmms import WordHmms, c_clips


def _accumulate(
    hmms: WordHmms, clips: Clips, source: Any, target: Any, sums: WordHmms, *options: float
) -> float:
    loss: float = lib.train_mmi(
        source, hmms.c_chains, *c_clips(clips), *options, target, sums.c_chains
    )
    if np.isnan(loss):
        raise MemoryError
    return loss


def gradient(
    hmms: WordHmms, clips: Clips, margin: float, dropout: float = 0, seed: int = 0
) -> tuple[float, NDArray[np.float32]]:
    """The summed MMI loss of the clips, and its gradient in the layout of `hmms.weights`."""
    sums = hmms.with_weights(0)
    source, target = hmms.c_scores(clips), sums.c_scores(clips)
    return _accumulate(hmms, clips, source, target, sums, margin, dropout, seed), sums.weights


def score_gradient(
    hmms: WordHmms, clips: Clips, scores: NDArray[np.float32], margin: float
) -> NDArray[np.float32]:
    """The gradient of that loss in another scorer's scores, by frame and pdf."""
    sums = np.zeros_like(scores)
    source, target = hmms.c_scores(clips, scores), hmms.c_scores(clips, sums)
    _accumulate(hmms, clips, source, target, hmms.with_weights(0), margin, 0, 0)
    return sums
