"""Background pdfs, the yardstick for every word, and the spotting model made with them."""

import numpy as np
from numpy.typing import NDArray

from oido.runtime.features import Codes
from oido.training.baum_welch import SKIP, STAY, STEP, Likelihoods
from oido.training.clips import Clips
from oido.training.hmm import WordHmms, background_count
from oido.training.settings import Settings

_SAMPLE_CLIPS = 2000
_CLUSTER_PASSES = 6
_LONGEST_ENDING_FRAMES = 5  # a last state that lingers in the silence delays the result


def _cluster(
    frames: Codes, count: int, sizes: NDArray[np.int32], rng: np.random.Generator
) -> NDArray[np.float32]:
    """Log tables for `count` classes of frames, by hard EM."""
    classes = WordHmms(np.zeros(0, int), count, sizes)
    nearest = rng.integers(count, size=len(frames))
    for _ in range(_CLUSTER_PASSES):
        classes.table[:] = np.log(classes.smoothed(classes.count_codes(frames, nearest)))
        nearest = classes.frame_scores(frames).argmax(1)
    return classes.table


def with_background(
    words: Likelihoods, clips: Clips, settings: Settings, rng: np.random.Generator
) -> WordHmms:
    """Log-domain word models, beside classes of the clips' noise and of their speech."""
    plain = words.hmms
    count = background_count(plain.lengths, settings.backgrounds)
    hmms = WordHmms(plain.lengths, count, plain.codes)

    frame, clip = clips[rng.permutation(len(clips))[:_SAMPLE_CLIPS]].frame_places()
    codes = clips.codes[clip["offset"] + frame]
    spoken = (frame >= clip["start"]) & (frame < clip["end"])
    noises = count // 2
    hmms.table[:, :noises] = _cluster(codes[~spoken], noises, plain.codes, rng)
    hmms.table[:, noises:count] = _cluster(codes[spoken], count - noises, plain.codes, rng)
    hmms.table[:, count:] = np.log(plain.table[:, 1:])

    # A path steps out of every state that it does not skip, so steps fold into the other weights.
    moves = np.log(words.moves)
    hmms.stay[:] = moves[:, STAY]
    hmms.skip[:] = np.roll(moves[:, SKIP] - moves[:, STEP], 2) - np.roll(moves[:, STEP], 1)
    hmms.skip[hmms.first[:-1] + 1] = moves[hmms.first[:-1], SKIP] - moves[hmms.first[:-1], STEP]
    hmms.entry[:] = np.add.reduceat(moves[:, STEP], hmms.first[:-1])
    hmms.limit_dwell(1 / (1 - words.moves[:, STAY]))
    last = hmms.first[1:] - 1
    hmms.longest[last] = np.minimum(hmms.longest[last], _LONGEST_ENDING_FRAMES)
    hmms.weights *= settings.acoustic_scale
    hmms.table -= hmms.table.mean(1, keepdims=True)  # a constant in a row changes no decision
    return hmms
