"""Keeping only the variants that win more takes for their word than they steal from others."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from oido.methods.lookup import EditCosts
from oido.methods.lookup.trie import Trie
from oido.text import Phones

_TEMPERATURE = 2  # edit costs treat errors as independent, which makes them too sure
_LEAST_GAIN = 0.4  # takes
_NO_WORD_NATS = 3  # for each phone heard: the cost at which a take fits no word

_Odds = NDArray[np.float64]
_Takes = Sequence[tuple[str, Sequence[Phones]]]  # each a word, and the strings heard, best first


class _Contest:
    """How each take's odds are shared among the words, each by its best pronunciation."""

    def __init__(
        self,
        takes: _Takes,
        lexicon: Mapping[str, Sequence[Phones]],
        edits: EditCosts,
    ) -> None:
        # With the costs transposed, one pronunciation is aligned with every take at once.
        turned = EditCosts(edits.symbols, np.ascontiguousarray(edits.costs.T))
        self._trie = Trie([heard[:1] for _, heard in takes], turned)
        self._said = np.array([word for word, _ in takes])
        self._sources = {(w, way): at for at, (w, heard) in enumerate(takes) for way in heard[1:]}
        self._sources |= {(word, heard[0]): at for at, (word, heard) in enumerate(takes)}
        self._ways = {word: list(ways) for word, ways in lexicon.items()}
        self._all = _odds(_NO_WORD_NATS * np.array([len(heard[0]) for _, heard in takes]))
        self._right = np.zeros(len(takes))
        for word in lexicon:
            self._all, self._right = self._raised(word, self.odds_of(word))

    def odds_of(self, word: str) -> _Odds:
        return np.array(np.max([_odds(self._trie.string_costs(it)) for it in self._ways[word]], 0))

    def gain(self, word: str, odds: _Odds, variant: Phones) -> float:
        """In takes that are expected to be right. `odds` are the word's without the variant."""
        everything, right = self._raised(word, self._rise(word, odds, variant))
        return float((right / everything - self._right / self._all).sum())

    def add(self, word: str, odds: _Odds, variant: Phones) -> None:
        self._all, self._right = self._raised(word, self._rise(word, odds, variant))
        self._ways[word].append(variant)

    def _rise(self, word: str, odds: _Odds, variant: Phones) -> _Odds:
        rise = np.maximum(_odds(self._trie.string_costs(variant)) - odds, 0)
        rise[self._sources[word, variant]] = 0  # the take that it came from proves nothing
        return np.array(rise)

    def _raised(self, word: str, rise: _Odds) -> tuple[_Odds, _Odds]:
        return self._all + rise, self._right + rise * (self._said == word)


def _odds(nats: NDArray[np.number]) -> _Odds:
    return np.array(np.exp(-np.minimum(nats.astype(float) / _TEMPERATURE, 700)))


def gainful(
    takes: _Takes,
    canonical: Mapping[str, Sequence[Phones]],
    variants: Mapping[str, Sequence[Phones]],
    edits: EditCosts,
) -> list[tuple[str, Phones]]:
    """Best first, each judged beside those before it."""
    if not any(variants.values()):
        return []
    contest = _Contest(takes, canonical, edits)
    alone: dict[tuple[str, Phones], float] = {}
    for word, ways in variants.items():
        odds = contest.odds_of(word)
        alone |= {(word, way): contest.gain(word, odds, way) for way in ways}
    kept = []
    for word, way in sorted(alone, key=alone.__getitem__, reverse=True):
        if alone[word, way] < _LEAST_GAIN:
            break
        if contest.gain(word, odds := contest.odds_of(word), way) >= _LEAST_GAIN:
            contest.add(word, odds, way)
            kept.append((word, way))
    return kept
