"""Estimating an n-gram model from sentences."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from oido.errors import GrammarError
from oido.grammar.ngram import FIRST, LAST, NEVER, Gram, NgramModel

SMOOTHINGS = ("interpolated", "good-turing")
MAX_ORDER = 3
_RELIABLE_COUNT = 5  # Katz leaves counts above this as they are


def estimate(
    sentences: Iterable[Sequence[str]], order: int = 2, smoothing: str = SMOOTHINGS[0]
) -> NgramModel:
    """`interpolated` mixes each order with the one below, by Witten and Bell's weights.

    `good-turing` discounts rare counts, and backs off for what was never seen, as Katz does.
    """
    if smoothing not in SMOOTHINGS or not 1 <= order <= MAX_ORDER:
        raise GrammarError(
            f"There is no {smoothing} model of order {order}. "
            f"Give an order of 1 to {MAX_ORDER}, and one of: {', '.join(SMOOTHINGS)}."
        )
    counts: list[Counter[Gram]] = [Counter() for _ in range(order)]
    for sentence in filter(None, sentences):
        words = (FIRST, *sentence, LAST)
        for size, its in enumerate(counts, 1):
            its.update(words[at : at + size] for at in range(size == 1, len(words) - size + 1))
    if not counts[0]:
        raise GrammarError("There are no sentences to learn from. Give a line for each.")

    total = counts[0].total()
    probabilities = {gram: math.log10(count / total) for gram, count in counts[0].items()}
    probabilities[(FIRST,)] = NEVER
    backoffs: dict[Gram, float] = {}
    for its in counts[1:]:
        discounted = _good_turing(its)
        by_history: dict[Gram, dict[Gram, int]] = defaultdict(dict)
        for gram, count in its.items():
            by_history[gram[:-1]][gram] = count
        for history, seen in by_history.items():
            lower = {gram: 10 ** probabilities[gram[1:]] for gram in seen}
            total, unseen = sum(seen.values()), 1 - sum(lower.values())
            if smoothing == "interpolated":
                weight = len(seen) / (total + len(seen))
                shares = {g: (1 - weight) * n / total + weight * lower[g] for g, n in seen.items()}
            elif unseen < 1e-9:  # every word has followed this history
                weight, shares = 1, {gram: count / total for gram, count in seen.items()}
            else:
                total += all(discounted(count) == count for count in seen.values())
                shares = {gram: discounted(count) / total for gram, count in seen.items()}
                weight = (1 - sum(shares.values())) / unseen
            probabilities |= {gram: math.log10(share) for gram, share in shares.items()}
            backoffs[history] = math.log10(weight)
    return NgramModel(probabilities, backoffs)


def _good_turing(counts: Counter[Gram]) -> Callable[[int], float]:
    """Katz's discounts. One that the counts of counts do not bear out is not made."""
    grams = Counter(counts.values())
    kept = (_RELIABLE_COUNT + 1) * grams[_RELIABLE_COUNT + 1] / max(1, grams[1])

    def discounted(count: int) -> float:
        if count > _RELIABLE_COUNT or kept >= 1:
            return count
        share = ((count + 1) * grams[count + 1] / grams[count] / count - kept) / (1 - kept)
        return count * share if 0 < share < 1 else count

    return discounted
