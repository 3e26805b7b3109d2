"""Number ranges and `spoken:value`, and the slots that their values go into.

A reader gives each a tag with no name. `with_named_slots` then finds the slot that it belongs to.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from math import prod
from typing import NamedTuple

from oido.errors import GrammarError
from oido.grammar.graph import Assign, Close
from oido.grammar.rules import (
    NULL,
    Alternatives,
    Expansion,
    Grammar,
    Reference,
    Repeated,
    Series,
    Tagged,
    one_of,
)

MOST_VALUES = 10_001  # of a range, or of a slot whose words are substituted

RANGE = re.compile(r"(-?\d{1,9})\.\.(-?\d{1,9})(?:,(\d{1,9}))?(?![\d.])")
# Not a time or a ratio, such as 7:30.
SUBSTITUTION = re.compile(r"(?!.*\d:\d)([^:\s]+):([^:\s]+)")
_CONVERTERS = re.compile(
    r"(?:!(?:int|float|bool|lower|upper|object))+$"
)  # Rhasspy's; slots are text


def numbers(first: int, last: int, step: int, place: str) -> Expansion:
    if not (step and 0 <= (last - first) // step < MOST_VALUES):
        raise GrammarError(
            f"{place}: the range {first}..{last} is empty or too long. Put the lower number first, "
            f"and keep to {MOST_VALUES:,} numbers, or give a step, as in (0..5000,50)."
        )
    return Tagged(one_of(map(str, range(first, last + 1, step))), Close(""))


def substituted(item: Expansion, value: str) -> Expansion:
    return Tagged(item, Assign("", without_converters(value)))


def without_converters(text: str) -> str:
    return _CONVERTERS.sub("", text)


def of_word(word: str, place: str) -> Expansion:
    """A range, a substitution, or else the word itself."""
    if span := RANGE.match(word):
        counted = numbers(int(span[1]), int(span[2]), int(span[3] or 1), place)
        rest = without_converters(word[span.end() :])
        return Series((counted, rest)) if rest else counted
    if pair := SUBSTITUTION.fullmatch(word):
        return substituted(pair[1], pair[2])
    if re.search(r"\d\.\.+-?\d", word):
        raise GrammarError(f"{place}: {word!r} is no range. Write whole numbers, as in (0..100).")
    return word


def has_tags(item: Expansion) -> bool:
    return any(isinstance(part, Tagged) for part in _parts(item))


def with_named_slots(grammar: Grammar) -> Grammar:
    """A value within a tagged item goes into that slot. Any other gets a slot of its own:
    `number` for a range and `value` for a substitution, then `number2` and so on."""
    namer, rules = _Namer(grammar), dict(grammar.rules)
    for name, rule in grammar.rules.items():
        try:
            if name in namer.valued and name in grammar.starts:
                rules[name] = replace(rule, expansion=namer.named(Reference(name, rule.place)))
        except RecursionError as error:
            raise GrammarError(
                f"{rule.place}: <{name}> has a range or a `spoken:value` in a rule that leads back "
                "to itself, or lies too deep. Use * or +, with a tag such as {digits+=1}."
            ) from error
    kept = {
        name: rule
        for name, rule in rules.items()
        if name in grammar.starts or name not in namer.valued
    }
    return replace(grammar, rules=kept)


class _Taken(NamedTuple):
    """How many slots of each kind the sentence has been given so far."""

    number: int = 0
    value: int = 0


class _Choice(NamedTuple):
    item: Expansion
    value: tuple[str, ...]
    weight: float = 0


class _Namer:
    def __init__(self, grammar: Grammar) -> None:
        self._rules, self._place = grammar.rules, ""
        self._substituting = self._rules_with(Assign)
        self.valued = self._substituting | self._rules_with(Close)
        self._inlined: dict[tuple[str, _Taken | None], tuple[Expansion, _Taken | None]] = {}

    def named(self, start: Reference) -> Expansion:
        self._place = start.place
        return self._named(start, _Taken())[0]

    def _rules_with(self, kind: type[Assign | Close]) -> set[str]:
        """Those that have such an unnamed tag, or lead to one."""
        users: dict[str, list[str]] = {name: [] for name in self._rules}
        found = []
        for name, rule in self._rules.items():
            for part in _parts(rule.expansion):
                if isinstance(part, Reference):
                    users[part.name].append(name)
                elif _is_unnamed(part, kind):
                    found.append(name)
        for name in found:  # which grows
            found += users.pop(name, ())
        return set(found)

    def _named(self, item: Expansion, taken: _Taken | None) -> tuple[Expansion, _Taken | None]:
        """Within a slot, `taken` is None, and unnamed tags are dropped."""
        if isinstance(item, Reference) and item.name in self.valued:
            if (item.name, taken) not in self._inlined:
                self._inlined[item.name, taken] = self._named(
                    self._rules[item.name].expansion, taken
                )
            return self._inlined[item.name, taken]
        if isinstance(item, str | Reference):
            return item, taken
        if isinstance(item, Series):
            parts = []
            for part in item.items:
                named, taken = self._named(part, taken)
                parts.append(named)
            return Series(tuple(parts)), taken
        if isinstance(item, Alternatives):
            ways = [(*self._named(part, taken), weight) for part, weight in item.items]
            if taken is not None:
                taken = _Taken(
                    *map(max, zip(taken, *(after or taken for _, after, _ in ways), strict=True))
                )
            return Alternatives(tuple((part, weight) for part, _, weight in ways)), taken
        if isinstance(item, Repeated) or (item.mark.slot and isinstance(item.mark, Assign)):
            inner, taken = self._named(item.item, taken)
            return replace(item, item=inner), taken
        if item.mark.slot and self._substitutes(item.item):
            return Alternatives(tuple((it.item, it.weight) for it in self._choices(item))), taken
        inner = self._named(item.item, None)[0]
        if item.mark.slot:
            return Tagged(inner, item.mark), taken
        if taken is None or inner == NULL or item.mark == Assign("", ""):
            return inner, taken
        kind = "number" if isinstance(item.mark, Close) else "value"
        count = getattr(taken, kind) + 1
        slot = f"{kind}{count if count > 1 else ''}"
        return Tagged(inner, replace(item.mark, slot=slot)), taken._replace(**{kind: count})

    def _substitutes(self, item: Expansion) -> bool:
        return any(
            part.name in self._substituting
            if isinstance(part, Reference)
            else _is_unnamed(part, Assign)
            for part in _parts(item)
        )

    def _choices(self, item: Expansion) -> list[_Choice]:
        """Each way through it, with the value that it gives."""
        if isinstance(item, str):
            return [_Choice(item, (item,))]
        if isinstance(item, Reference):
            return self._choices(self._rules[item.name].expansion)
        if isinstance(item, Series):
            parts = [*map(self._choices, item.items)]
            self._check(prod(map(len, parts)))
            return [_joined(way) for way in product(*parts)]
        if isinstance(item, Alternatives):
            ways = [
                it._replace(weight=it.weight + w)
                for part, w in item.items
                for it in self._choices(part)
            ]
            self._check(len(ways))
            return ways
        if isinstance(item, Repeated):
            raise GrammarError(
                f"{self._place}: a slot has both `spoken:value` and a part that repeats. "
                "Give each word a tag such as {digits+=1}."
            )
        if not item.mark.slot and isinstance(item.mark, Assign):
            return [_Choice(self._named(item.item, None)[0], tuple(item.mark.value.split()))]
        choices, mark = self._choices(item.item), item.mark
        if not mark.slot:
            return choices
        if isinstance(mark, Assign):
            return [it._replace(item=Tagged(it.item, mark)) for it in choices]
        return [
            it._replace(item=Tagged(it.item, Assign(mark.slot, " ".join(it.value))))
            if it.value
            else it
            for it in choices
        ]

    def _check(self, count: int) -> None:
        if count > MOST_VALUES:
            raise GrammarError(
                f"{self._place}: a slot with `spoken:value` in it can be said in over "
                f"{MOST_VALUES:,} ways. Tag its parts one by one."
            )


def _joined(choices: Iterable[_Choice]) -> _Choice:
    items, values, weights = zip(*choices, strict=True) if choices else ((), (), ())
    return _Choice(Series(items), sum(values, ()), sum(weights))


def _is_unnamed(item: Expansion, kind: type[Assign | Close]) -> bool:
    return isinstance(item, Tagged) and isinstance(item.mark, kind) and not item.mark.slot


def _parts(item: Expansion) -> Iterator[Expansion]:
    """It, and all within it. References are not followed, and a part that is shared comes once."""
    waiting, seen = [item], set()
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        yield item
        if isinstance(item, Series):
            waiting += item.items
        elif isinstance(item, Alternatives):
            waiting += (part for part, _ in item.items)
        elif isinstance(item, Repeated | Tagged):
            waiting.append(item.item)
