"""Guessing how a word is said, with a joint-sequence model.

A graphone is a letter with its sound: no phone, one or two. The dictionary's words, as strings of
graphones, give two n-gram models, one read from the right and one from the left. The first searches
for the likeliest strings that spell the word, and both judge them.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from oido.resources import READY_MODELS

GRAPHONES = READY_MODELS / "graphones" / "graphones.npz"
EDGE = 1  # the number of a word's edge; graphones follow it, and 0 is none
BITS = 9  # of a graphone's number, so that a whole n-gram fits in an int64

_ORDER = 7
_MASKS = np.array([(1 << BITS * length) - 1 for length in range(_ORDER + 1)])
# These were chosen on words that were held out, and not on those of the benchmark.
_BEAM_PATHS, _BEAM_NATS = 24, 10.0
_STRESS_NATS = 4.0  # against a word with no main stress, or with several

_Numbers = NDArray[np.int64]


class _Ngrams:
    """Interpolated Kneser-Ney, with three discounts. A gram's newest part is packed lowest."""

    def __init__(self, text: _Numbers) -> None:
        grams = _grams(text)
        longest, counts = np.unique(grams, return_counts=True)
        lengths = np.searchsorted(_MASKS, longest)
        keys, shares, contexts, leftovers = [], [], [], []
        level, level_counts = longest[:0], counts[:0]
        for length in range(_ORDER, 0, -1):
            # A gram counts the different ones that it ends, unless it starts a word.
            level, level_counts = np.unique(level & _MASKS[length], return_counts=True)
            own = lengths == length
            level = np.concatenate([longest[own], level])
            order = np.argsort(level, kind="stable")
            level, level_counts = level[order], np.concatenate([counts[own], level_counts])[order]
            discounts = _discounts(level_counts)[np.minimum(level_counts, 3)]
            starts = np.flatnonzero(np.diff(level >> BITS, prepend=-1))
            totals = np.add.reduceat(level_counts, starts)
            keys.append(level)
            shares.append(
                (level_counts - discounts) / np.repeat(totals, np.diff(starts, append=len(level)))
            )
            contexts.append(level[starts] >> BITS)
            leftovers.append(np.add.reduceat(discounts, starts) / totals)
        self._keys, self._contexts = np.concatenate(keys[::-1]), np.concatenate(contexts[::-1])
        self._shares, self._leftovers = (
            np.concatenate(shares[::-1]),
            np.concatenate(leftovers[::-1]),
        )

    def log_probabilities(self, histories: _Numbers, following: _Numbers) -> NDArray[np.float64]:
        """By history, and by what follows it: the same for all, or a row for each."""
        contexts = histories[:, None] & _MASKS[:-1]
        usable = np.diff(contexts, prepend=-1) > 0  # a short history is the same under wider masks
        leftovers, known = _look_up(self._contexts, self._leftovers, contexts)
        known &= usable
        leftovers = np.where(known, leftovers, 1)
        weights = np.cumprod(leftovers[:, ::-1], 1)[:, ::-1] / leftovers
        rows, lengths = np.nonzero(known)
        grams = contexts[rows, lengths, None] << BITS | (
            following if following.ndim == 1 else following[rows]
        )
        shares, seen = _look_up(self._keys, self._shares, grams)
        parts = shares * seen * weights[rows, lengths, None]
        return np.asarray(np.log(np.add.reduceat(parts, np.flatnonzero(lengths == 0)) + 1e-30))


def _grams(text: _Numbers) -> _Numbers:
    """For each graphone but the first, itself and those before it in its word, back to the edge."""
    grams, reaching = text[1:].copy(), np.ones(len(text) - 1, bool)
    padded = np.concatenate([np.full(_ORDER, EDGE), text])
    for age in range(1, _ORDER):
        older = padded[_ORDER + 1 - age : len(padded) - age]
        grams |= older * reaching << BITS * age
        reaching &= older != EDGE
    return grams


def _discounts(counts: _Numbers) -> NDArray[np.float64]:
    """Chen and Goodman's, for counts of 0, 1, 2, and more."""
    seen = np.bincount(np.minimum(counts, 5), minlength=6) + 1.0
    count = np.arange(1, 4)
    usual = count - (count + 1) * seen[1] / (seen[1] + 2 * seen[2]) * seen[2:5] / seen[1:4]
    return np.concatenate([[0], np.clip(usual, 0.1, count - 0.02)])


def _look_up(
    keys: _Numbers, values: NDArray[np.float64], wanted: _Numbers
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    places = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    return values[places], keys[places] == wanted


class LetterToSound:
    def __init__(self, graphones: Sequence[str], text: NDArray[np.integer]) -> None:
        """`graphones` are by number, each as "x K S". `text` is words of them, between EDGEs."""
        numbers = text.astype(np.int64)
        self._sounds = [tuple(graphone.split()[1:]) for graphone in graphones]
        self._stresses = np.array([graphone.count("1") for graphone in graphones])
        self._leftward, self._rightward = _Ngrams(numbers[::-1]), _Ngrams(numbers)
        by_letter = defaultdict(list)
        for number, graphone in enumerate(graphones):
            by_letter[graphone[:1]].append(number)
        self._by_letter = {letter: np.array(its) for letter, its in by_letter.items()}

    @classmethod
    def load(cls, path: Path) -> "LetterToSound":
        with np.load(path) as stored:
            return cls(stored["graphones"].tolist(), stored["text"])

    def guess(self, word: str) -> tuple[str, ...]:
        """Of letters from a to z."""
        paths, scores = self._search(word)
        text = np.column_stack([np.full(len(paths), EDGE), paths]).ravel()
        grams = _grams(np.append(text, EDGE))
        judged = self._rightward.log_probabilities(grams >> BITS, grams[:, None] & _MASKS[1])
        scores = (scores + judged.reshape(len(paths), -1).sum(1)) / 2
        scores -= _STRESS_NATS * (self._stresses[paths].sum(1) != 1)
        # Ways that differ only in stress, or in which letter has a sound, count together.
        totals: dict[tuple[str, ...], float] = defaultdict(float)
        best: dict[tuple[str, ...], tuple[str, ...]] = {}
        for at in np.argsort(-scores, kind="stable"):
            phones = tuple(phone for number in paths[at] for phone in self._sounds[number])
            plain = tuple(phone.rstrip("012") for phone in phones)
            totals[plain] += np.exp(scores[at] - scores.max())
            best.setdefault(plain, phones)
        return best[max(totals, key=totals.__getitem__)]

    def _search(self, word: str) -> tuple[_Numbers, NDArray[np.float64]]:
        """The best strings of graphones, by path and letter, with their log probabilities."""
        paths, histories, scores = np.zeros((1, 0), np.int64), np.array([EDGE]), np.zeros(1)
        for letter in reversed(word):
            choices = self._by_letter[letter]
            ahead = (scores[:, None] + self._leftward.log_probabilities(histories, choices)).ravel()
            kept = np.flatnonzero(ahead > ahead.max() - _BEAM_NATS)
            kept = kept[np.argsort(-ahead[kept], kind="stable")[:_BEAM_PATHS]]
            rows, chosen = kept // len(choices), choices[kept % len(choices)]
            paths, scores = np.column_stack([chosen, paths[rows]]), ahead[kept]
            histories = (histories[rows] << BITS | chosen) & _MASKS[_ORDER - 1]
        return paths, scores + self._leftward.log_probabilities(histories, np.array([EDGE]))[:, 0]


@cache
def letter_to_sound() -> LetterToSound:
    return LetterToSound.load(GRAPHONES)
