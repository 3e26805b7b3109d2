"""Maximum-likelihood word models: a segmental start, then Baum-Welch."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.model.sections import DB_PER_LEVEL
from oido.progress import track
from oido.runtime.features import Frames, pointer
from oido.training.clips import Clips
from oido.training.hmm import WordHmms, c_clips

STAY, STEP, SKIP = range(3)
_FIRST_MOVES = (0.5, 0.4, 0.1)
_SPEECH_RANGE_DB = 24


@dataclass(frozen=True)
class Likelihoods:
    hmms: WordHmms  # its table has probabilities, and its one background pdf is the silence
    moves: NDArray[np.float64]  # by state: the probabilities of STAY, STEP and SKIP
    log_likelihoods: list[float]  # before each pass


def loud_span(frames: Frames) -> tuple[int, int]:
    """A first guess at where the word is: the frames well above the clip's quiet ones."""
    level_db = np.cumsum(frames[:, 1], dtype=float) * DB_PER_LEVEL
    top, quiet = level_db.max(), np.sort(level_db)[len(level_db) // 8]
    loud = np.flatnonzero(level_db >= max(top - _SPEECH_RANGE_DB, quiet + 0.35 * (top - quiet)))
    return int(loud[0]), int(loud[-1]) + 1


def segmental_start(clips: Clips, lengths: NDArray[Any], codes: NDArray[Any]) -> Likelihoods:
    """Share each word's span evenly among its states, and give the rest to silence."""
    hmms = WordHmms(lengths, 1, codes)
    frame, clip = clips.frame_places()
    share = (frame - clip["start"] + 0.5) / (clip["end"] - clip["start"])
    state = hmms.first[clip["word"]] + (share * lengths[clip["word"]]).astype(np.intp)
    pdfs = np.where((share > 0) & (share < 1), 1 + state, 0)
    hmms.table[:] = hmms.smoothed(hmms.count_codes(clips.codes[clip["offset"] + frame], pdfs))
    return Likelihoods(hmms, np.tile(_FIRST_MOVES, (hmms.first[-1], 1)), [])


def expect(
    model: Likelihoods, clips: Clips
) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
    """The log likelihood, and the expected counts of codes and moves. Updates the clips' spans."""
    emissions, moves = np.zeros(model.hmms.table.shape), np.zeros(model.moves.shape)
    log_likelihood = lib.train_expect(
        model.hmms.c_tables,
        model.hmms.c_chains,
        pointer(model.moves, "double"),
        pointer(clips.codes, "uint8_t"),
        *c_clips(clips),
        pointer(emissions, "double"),
        pointer(moves, "double"),
    )
    if np.isnan(log_likelihood):
        raise MemoryError
    return log_likelihood, emissions, moves


def baum_welch(
    clips: Clips, lengths: NDArray[Any], codes: NDArray[Any], passes: int, progress: bool = False
) -> Likelihoods:
    model = segmental_start(clips, lengths, codes)
    for _ in track(range(passes), "Baum-Welch", passes, progress):
        log_likelihood, emissions, moves = expect(model, clips)
        model.log_likelihoods.append(log_likelihood)
        model.hmms.table[:] = model.hmms.smoothed(emissions)
        moves += 4 * np.array(_FIRST_MOVES)
        model.moves[:] = moves / moves.sum(1, keepdims=True)
    return model
