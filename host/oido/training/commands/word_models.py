"""Maximum-likelihood models of whole words: a segmental start, then Baum-Welch."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.model.sections import DB_PER_LEVEL
from oido.progress import track
from oido.runtime.features import Frames
from oido.training.data.clips import Clips
from oido.training.scorers.tables import CountedTables
from oido.training.trellis.baum_welch import expect
from oido.training.trellis.graphs import PAUSE, lone_word

_FIRST_MOVES, _PRIOR_MOVES = np.array([0.5, 0.4, 0.1]), 4
_SPEECH_RANGE_DB, _SPEECH_SHARE = 24, 0.35  # below the top, and of the way up from the quiet


@dataclass(frozen=True)
class WordModels:
    lengths: NDArray[Any]  # each word's states
    tables: CountedTables  # of the silence, and then of each word's states
    moves: NDArray[np.float64]  # by state: the probabilities of STAY, STEP and SKIP
    log_likelihoods: list[float]  # before each pass

    def states_of(self, word: int) -> NDArray[Any]:
        return np.arange(self.lengths[:word].sum(), self.lengths[: word + 1].sum())


def loud_span(frames: Frames) -> tuple[int, int]:
    """A first guess at where the word is: the frames well above the clip's quiet ones."""
    level_db = np.cumsum(frames[:, 1], dtype=float) * DB_PER_LEVEL
    top, quiet = level_db.max(), np.sort(level_db)[len(level_db) // 8]
    least = max(top - _SPEECH_RANGE_DB, quiet + _SPEECH_SHARE * (top - quiet))
    loud = np.flatnonzero(level_db >= least)
    return int(loud[0]), int(loud[-1]) + 1


def fit_words(
    clips: Clips, lengths: NDArray[Any], sizes: NDArray[Any], passes: int, progress: bool = False
) -> WordModels:
    """Also moves each clip's span to where its word was found."""
    moves = np.tile(_FIRST_MOVES, (lengths.sum(), 1))
    models = WordModels(lengths, CountedTables(sizes, 1 + lengths.sum()), moves, [])
    words = [_Word(models, clips, word) for word in range(len(lengths))]
    for word in words:
        word.count_evenly()
    models.tables.update()
    for _ in track(range(passes), "Baum-Welch", passes, progress):
        models.log_likelihoods.append(sum(word.count() for word in words))
        models.tables.update()
    return models


class _Word:
    """One word's clips. They reach only its own pdfs and the silence, so only those are scored."""

    def __init__(self, models: WordModels, clips: Clips, word: int) -> None:
        self._models, self._rows = models, clips.rows
        self._own = np.flatnonzero(clips.rows["word"] == word)
        self._frame, self._clip = clips[self._own].frame_places()
        self._codes = clips.codes[self._clip["offset"] + self._frame]
        self._states = models.states_of(word)
        self._pdfs = np.append(PAUSE, 1 + self._states)
        self._tables = CountedTables(models.tables.sizes, len(self._pdfs))

    def count_evenly(self) -> None:
        """Its states share its span, and the rest is silence."""
        share = (self._frame - self._clip["start"] + 0.5) / (
            self._clip["end"] - self._clip["start"]
        )
        pdfs = np.where((share > 0) & (share < 1), 1 + share * len(self._states), PAUSE)
        self._tables.count(self._codes, np.eye(len(self._pdfs), dtype="f4")[pdfs.astype(int)])
        self._hand_in()

    def count(self) -> float:
        models, lengths = self._models, self._rows["frames"][self._own]
        self._tables.table[:] = models.tables.table[:, self._pdfs]
        trellis, moves = lone_word(models.moves[self._states])
        total, occupancy = expect(self._tables, self._codes, trellis, lengths=lengths)
        self._hand_in()
        moves += _PRIOR_MOVES * _FIRST_MOVES
        models.moves[self._states] = moves / moves.sum(1, keepdims=True)
        self._move_spans(occupancy[:, 1:].sum(1), lengths)
        return total

    def _hand_in(self) -> None:
        mine, all_words = self._tables.counts, self._models.tables.counts
        all_words.table[:, self._pdfs] += mine.table
        all_words.bias[self._pdfs] += mine.bias
        mine.weights[:] = 0

    def _move_spans(self, spoken: NDArray[Any], lengths: NDArray[Any]) -> None:
        firsts, inside = np.cumsum(lengths) - lengths, spoken > 0.5
        starts = np.minimum.reduceat(np.where(inside, self._frame, lengths.max()), firsts)
        ends = np.maximum.reduceat(np.where(inside, self._frame + 1, 0), firsts)
        fits = starts < ends
        self._rows["start"][self._own[fits]] = starts[fits]
        self._rows["end"][self._own[fits]] = ends[fits]
