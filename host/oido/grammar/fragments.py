"""Templates in which a bracket may hold part of a word, as in `light[s]` or `turn[ the] light`.

They are read with their spaces, as SPACE. A tag or a reference always stands for whole words.
"""

import re
from collections.abc import Iterator
from itertools import chain, groupby, islice

from oido.errors import GrammarError
from oido.grammar.rules import Alternatives, Expansion, Series, one_of

SPACE = " "
_PUNCTUATION = re.compile('[.,;:!?¡¿…"“”]+')
_MOST_WAYS = 10_000


def fragments_of(text: str) -> Series:
    return Series(tuple(SPACE if it.isspace() else it for it in re.findall(r"\s+|\S+", text)))


def as_words(item: Expansion, place: str) -> Expansion:
    """With no SPACE, and with fragments that may touch written out as whole words."""
    if isinstance(item, str):
        return Series(()) if item == SPACE or _PUNCTUATION.fullmatch(item) else item
    if isinstance(item, Alternatives):
        return Alternatives(tuple((as_words(part, place), weight) for part, weight in item.items))
    if not isinstance(item, Series):
        return item
    runs: list[list[Expansion]] = []
    for at, part in enumerate(item.items):
        before, after = Series(item.items[:at]), Series(item.items[at:])
        if _edge(before, last=True)[0] and _edge(after, last=False)[0]:
            runs[-1].append(part)
        else:
            runs.append([part])
    words = [as_words(run[0], place) if len(run) == 1 else _written_out(run, place) for run in runs]
    return Series(tuple(it for it in words if it != Series(())))


def ways_through(item: Expansion) -> Iterator[tuple[Expansion, ...]]:
    """Each sequence of the strings, tags and references in it."""
    if isinstance(item, Alternatives):
        yield from chain.from_iterable(ways_through(part) for part, _ in item.items)
    elif not isinstance(item, Series):
        yield (item,)
    elif len(item.items) < 2:
        yield from ways_through(item.items[0]) if item.items else [()]
    else:
        head, tail = item.items[: len(item.items) // 2], item.items[len(item.items) // 2 :]
        for start in ways_through(Series(head)):
            yield from (start + end for end in ways_through(Series(tail)))


def _edge(item: Expansion, last: bool) -> tuple[bool, bool]:
    """Whether it may have a fragment at its start, or at its end; and whether it may be empty."""
    if isinstance(item, Alternatives):
        edges = [_edge(part, last) for part, _ in item.items]
        return any(touches for touches, _ in edges), any(empty for _, empty in edges)
    if not isinstance(item, Series):
        return isinstance(item, str) and item != SPACE, False
    touches = False
    for part in reversed(item.items) if last else item.items:
        its, empty = _edge(part, last)
        touches |= its
        if not empty:
            return touches, False
    return touches, True


def _written_out(run: list[Expansion], place: str) -> Expansion:
    ways = list(islice(ways_through(Series(tuple(run))), _MOST_WAYS + 1))
    if len(ways) > _MOST_WAYS:
        raise GrammarError(
            f"{place}: brackets that touch make over {_MOST_WAYS:,} words. Put spaces between them."
        )

    def joined(way: tuple[Expansion, ...]) -> Iterator[Expansion]:
        for is_text, group in groupby(way, lambda part: isinstance(part, str)):
            parts = list(group)
            words = "".join(map(str, parts)).split() if is_text else parts
            yield from (
                it for it in words if not (isinstance(it, str) and _PUNCTUATION.fullmatch(it))
            )

    return one_of(Series(tuple(joined(way))) for way in ways)
