"""Background pdfs, the yardstick for every word, and the spotting model made with them."""

import numpy as np
from numpy.typing import NDArray

from oido.runtime.features import Codes
from oido.training.commands.settings import Settings
from oido.training.commands.word_models import WordModels
from oido.training.data.clips import Clips
from oido.training.scorers.tables import CountedTables
from oido.training.trellis.graphs import SKIP, STAY, STEP
from oido.training.trellis.word_hmms import WordHmms, background_count

_SAMPLE_CLIPS = 2000
_CLUSTER_PASSES = 6
_LONGEST_ENDING_FRAMES = 5  # a last state that lingers in the silence delays the result


def frame_classes(
    frames: Codes, count: int, sizes: NDArray[np.int32], rng: np.random.Generator
) -> NDArray[np.float32]:
    """Log tables for `count` classes of frames, by hard EM."""
    classes = CountedTables(sizes, count)
    nearest = rng.integers(count, size=len(frames))
    for _ in range(_CLUSTER_PASSES):
        classes.count(frames, np.eye(count, dtype=np.float32)[nearest])
        classes.update()
        nearest = classes.scores(frames).argmax(1)
    return classes.table


def with_background(
    words: WordModels, clips: Clips, settings: Settings, rng: np.random.Generator
) -> WordHmms:
    """Log-domain word models, beside classes of the clips' noise and of their speech."""
    sizes = words.tables.sizes
    count = background_count(words.lengths, settings.backgrounds)
    hmms = WordHmms(words.lengths, count, sizes)

    frame, clip = clips[rng.permutation(len(clips))[:_SAMPLE_CLIPS]].frame_places()
    codes = clips.codes[clip["offset"] + frame]
    spoken = (frame >= clip["start"]) & (frame < clip["end"])
    noises = count // 2
    hmms.table[:, :noises] = frame_classes(codes[~spoken], noises, sizes, rng)
    hmms.table[:, noises:count] = frame_classes(codes[spoken], count - noises, sizes, rng)
    hmms.table[:, count:] = words.tables.table[:, 1:]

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
