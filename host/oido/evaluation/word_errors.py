"""The word error rate."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from oido.corpora import words_of

_RESAMPLES = 2000


def comparable(text: str) -> tuple[str, ...]:
    return words_of(text.casefold())


@dataclass(frozen=True)
class WordErrors:
    substitutions: int
    insertions: int
    deletions: int
    words: int  # that were said
    # Of 95%, by resampling whole utterances: the errors within one are not independent.
    interval: tuple[float, float]

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "WordErrors":
        """From what was said and what was heard, whatever their case and punctuation."""
        edits: Counter[str] = Counter()
        tallies = []
        for said, heard in pairs:
            steps = Levenshtein.editops(comparable(said), comparable(heard))
            edits.update(step.tag for step in steps)
            tallies.append((len(steps), len(comparable(said))))
        rows, rng = np.array(tallies), np.random.default_rng(0)
        sums = np.array([rng.choice(rows, len(rows)).sum(0) for _ in range(_RESAMPLES)])
        low, high = np.quantile(sums[:, 0] / sums[:, 1], [0.025, 0.975])
        counts = edits["replace"], edits["insert"], edits["delete"], int(rows[:, 1].sum())
        return cls(*counts, (float(low), float(high)))

    @property
    def count(self) -> int:
        return self.substitutions + self.insertions + self.deletions

    @property
    def value(self) -> float:
        return self.count / self.words

    def to_json(self) -> dict[str, Any]:
        return {"value": self.value, **vars(self), "interval": list(self.interval)}
