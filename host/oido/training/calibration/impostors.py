"""Texts that are nearly what was said: the hard negatives from which a verifier learns."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

Word = tuple[str, ...]  # its units
Phrase = tuple[Word, ...]

_SHORT_WORDS = 3  # in a longer phrase, one wrong sound is an accent
_LONG_WORDS = 6  # in a longer one, so is one wrong word: people do not keep to a grammar
_SHORT_UNITS = 5  # and so it is in a longer word
_PLAIN_UNITS = 3  # a word with fewer is often swallowed
_NEIGHBOURS, _TRIES = 8, 20
_TALK_WORDS = (1, 1, 2, 2, 2, 3, 3, 4)

_Item = TypeVar("_Item")


class Impostors:
    def __init__(self, phrases: Sequence[Phrase], rng: np.random.Generator) -> None:
        self._phrases, self._rng = phrases, rng
        self._words = sorted({word for phrase in phrases for word in phrase})
        self._units = sorted({unit for word in self._words for unit in word})
        self._spelled = [*map(self._letters, self._words)]
        self._plain = [word for word in self._words if len(word) > _PLAIN_UNITS] or self._words

    def near(self, said: Phrase) -> Phrase:
        """With a word or a sound swapped, missing or added. Itself, if no change can be found."""
        changes = [self._alike, self._swapped, self._unfinished, self._added, self._dropped]
        if len(said) <= _SHORT_WORDS:
            changes += [self._alike, self._alike, self._mispronounced, self._clipped] * 2
        elif len(said) > _LONG_WORDS:
            changes = [self._unfinished, self._other_end, self._other_end, self._garbled]
        return self._changed(said, changes)

    def loosely(self, said: Phrase) -> Phrase:
        """A text that should be accepted, though a long one may be a little off."""
        if len(said) <= _LONG_WORDS or self._rng.random() < 0.5:
            return said
        return (*self._changed(said[:-1], [self._alike, self._mispronounced]), said[-1])

    def command(self) -> Phrase:
        """Something short to listen for in talk: words that were said in a row, or any words."""
        count = self._any(_TALK_WORDS)
        if self._rng.random() < 0.5:
            return tuple(self._any(self._words) for _ in range(min(count, 2)))
        phrase = self._any(self._phrases)
        return phrase[self._rng.integers(max(1, len(phrase) - count + 1)) :][:count]

    def _changed(self, said: Phrase, changes: Sequence[Callable[[Phrase, int], Phrase]]) -> Phrase:
        for _ in range(_TRIES):
            changed = self._any(changes)(said, int(self._rng.integers(len(said))))
            if changed and all(changed) and sum(changed, ()) != sum(said, ()):
                return changed
        return said

    def _other_end(self, said: Phrase, at: int) -> Phrase:
        """A search that must finish an unfinished sentence takes its last words for others."""
        return (*said[: -1 - at % 2], self._any(self._plain))

    def _garbled(self, said: Phrase, at: int) -> Phrase:
        for each in self._rng.permutation(len(said))[: len(said) // 3]:
            said = self._swapped(said, each)
        return self._added(said, at)

    def _alike(self, said: Phrase, at: int) -> Phrase:
        word, scorer = self._letters(said[at]), Levenshtein.distance
        least = 1 if len(said) <= _SHORT_WORDS and len(word) <= _SHORT_UNITS else 2
        nearest = process.extract(word, self._spelled, scorer=scorer, limit=4 * _NEIGHBOURS)
        others = [index for _, distance, index in nearest if distance >= least][:_NEIGHBOURS]
        return _with(said, at, self._words[self._any(others)]) if others else ()

    def _swapped(self, said: Phrase, at: int) -> Phrase:
        return _with(said, at, self._any(self._plain))

    def _unfinished(self, said: Phrase, at: int) -> Phrase:
        return (*said, self._any(self._plain))

    def _added(self, said: Phrase, at: int) -> Phrase:
        return _with(said, at, self._any(self._plain), said[at])

    def _dropped(self, said: Phrase, at: int) -> Phrase:
        """A word at either end of a long phrase is only talk beside it."""
        counts = len(said) <= _SHORT_WORDS or 0 < at < len(said) - 1
        return _with(said, at) if counts and len(said[at]) >= _PLAIN_UNITS else ()

    def _mispronounced(self, said: Phrase, at: int) -> Phrase:
        word, cut = said[at], int(self._rng.integers(len(said[at]) + 1))
        changed = (*word[:cut], self._any(self._units), *word[cut + self._rng.integers(2) :])
        return _with(said, at, changed) if len(word) <= _SHORT_UNITS else ()

    def _clipped(self, said: Phrase, at: int) -> Phrase:
        """So that the text lies inside a longer word."""
        word = said[0] if at % 2 else said[-1]
        lost = int(self._rng.integers(1, 3)) + (len(word) > _SHORT_UNITS)
        return (word[lost:], *said[1:]) if at % 2 else (*said[:-1], word[:-lost])

    def _letters(self, word: Word) -> str:
        return "".join(
            chr(ord("A") + self._units.index(u)) if u in self._units else "?" for u in word
        )

    def _any(self, items: Sequence[_Item]) -> _Item:
        return items[int(self._rng.integers(len(items)))]


def _with(phrase: Phrase, at: int, *words: Word) -> Phrase:
    return (*phrase[:at], *words, *phrase[at + 1 :])
