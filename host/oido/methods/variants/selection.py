"""Which of the phone strings that were heard become pronunciations (Macías-Guarasa and others)."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from scipy.special import xlogy

from oido.errors import OidoError
from oido.methods.lookup import EditCosts
from oido.methods.lookup.trie import Trie
from oido.methods.variants.gain import gainful
from oido.text import Phones

GENERATORS = ("all", "min-count", "max-errors", "positive", "negative", "n-best")
FILTERS = ("gain", "partial-probability", "global-probability", "partial-entropy", "global-entropy")
_LEAST_USES = 0.5  # that a pronunciation is taken to have, so that none has no probability

Entries = Mapping[str, Sequence[Phones]]


class Production(NamedTuple):
    word: str
    heard: Phones
    rank: int  # of the word, in the preselection with the canonical lexicon
    runners_up: Sequence[Phones] = ()  # the strings that fitted it next best


@dataclass(frozen=True)
class Policy:
    generate: str = GENERATORS[0]
    filter: str = FILTERS[0]
    growth: float = 2.5  # pronunciations that may be added, for each canonical one
    min_count: int = 2
    max_errors: int = 2
    list_share: float = 0.01  # of the words: a rank within so many counts as recognized

    def __post_init__(self) -> None:
        if self.generate not in GENERATORS or self.filter not in FILTERS:
            raise OidoError(
                f"Generate by one of {', '.join(GENERATORS)}. "
                f"Filter by one of {', '.join(FILTERS)}."
            )
        if not (0 <= self.growth <= 1000 and 0 < self.list_share <= 1):
            raise OidoError("Give a growth from 0 to 1000, and a list share above 0, up to 1.")


def generated(productions: Sequence[Production], canonical: Entries, policy: Policy) -> Entries:
    """Each word's new pronunciations, the commonest first."""
    if policy.generate == "n-best":
        others = [it._replace(heard=way) for it in productions for way in it.runners_up]
        productions = [*productions, *others]
    counts = Counter((it.word, it.heard) for it in productions)
    within = max(1, policy.list_share * len(canonical))
    tests: dict[str, Callable[[Production], bool]] = {
        "all": lambda it: True,
        "n-best": lambda it: True,
        "min-count": lambda it: counts[it.word, it.heard] >= policy.min_count,
        "max-errors": lambda it: any(
            Levenshtein.distance(it.heard, way) <= policy.max_errors for way in canonical[it.word]
        ),
        "positive": lambda it: it.rank <= within,
        "negative": lambda it: it.rank > within,
    }
    passed = {(it.word, it.heard) for it in productions if tests[policy.generate](it)}
    variants: dict[str, list[Phones]] = {word: [] for word in canonical}
    for (word, heard), _ in counts.most_common():
        if (word, heard) in passed and heard and heard not in canonical[word]:
            variants[word].append(heard)
    return variants


def filtered(
    productions: Sequence[Production],
    canonical: Entries,
    variants: Entries,
    edits: EditCosts,
    policy: Policy,
) -> Entries:
    """The canonical pronunciations, and the variants that matter most, up to the budget."""
    if policy.filter == "gain":
        takes = [(it.word, [it.heard, *it.runners_up]) for it in productions if it.heard]
        ranked = gainful(takes, canonical, variants, edits)
    else:
        ranked = _by_use(productions, canonical, variants, edits, policy.filter)
    kept = set(ranked[: round(policy.growth * sum(map(len, canonical.values())))])
    return {
        word: [*ways, *(way for way in variants[word] if (word, way) in kept)]
        for word, ways in canonical.items()
    }


def _by_use(
    productions: Sequence[Production],
    canonical: Entries,
    variants: Entries,
    edits: EditCosts,
    name: str,
) -> list[tuple[str, Phones]]:
    """The paper's filters. A take uses that pronunciation of its word which is nearest to it."""
    ways = {word: [*canonical[word], *variants[word]] for word in canonical}
    uses = {word: np.zeros(len(its)) for word, its in ways.items()}
    tries = {word: Trie([its], edits) for word, its in ways.items()}
    for word, heard, *_ in productions:
        uses[word][tries[word].string_costs(heard).argmin()] += 1
    smoothed = [np.maximum(its, _LEAST_USES) for its in uses.values()]
    scope, measure = name.split("-")
    groups = smoothed if scope == "partial" else [np.concatenate(smoothed)]
    worth = np.concatenate([_worth(group, measure) for group in groups])
    listed = [(word, way) for word, its in ways.items() for way in its]
    ranked = (listed[at] for at in np.argsort(-worth, kind="stable"))
    return [(word, way) for word, way in ranked if way not in canonical[word]]


def _worth(uses: NDArray[np.float64], measure: str) -> NDArray[np.float64]:
    """Each one's probability, or how far the entropy would rise if the others shared that out."""
    shares = uses / uses.sum()
    if measure == "probability":
        return np.array(shares)
    entropy, rest = -xlogy(shares, shares).sum(), np.maximum(1 - shares, 1e-12)
    return np.array((entropy + xlogy(shares, shares)) / rest + np.log(rest) - entropy)
