"""Any context-free grammar in Chomsky normal form, with the way back to the user's own rules."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from oido.errors import GrammarError
from oido.grammar.graph import Assign, Close
from oido.grammar.rules import Alternatives, Expansion, Grammar, Reference, Repeated, Series

MAX_RULES = 200_000
START = 0


class Production(NamedTuple):
    head: int
    body: tuple[int, ...]  # at most two symbols
    word: str | None = None  # in place of a body
    weight: float = 0.0


class Step(NamedTuple):
    """A production that is passed through. All but one of its body derive no words."""

    production: Production
    kept: int


class NormalRule(NamedTuple):
    """`head` gives a word or two symbols: by these steps, and then by this production."""

    head: int
    steps: tuple[Step, ...]
    production: Production
    weight: float


@dataclass(frozen=True)
class NormalForm:
    rules: list[NormalRule]
    empty: dict[int, Production]  # the best way for a symbol to derive no words
    meanings: dict[int, str | Close | Assign]  # the user's rule or tag that a symbol stands for

    @classmethod
    def of(cls, grammar: Grammar) -> "NormalForm":
        productions, meanings = _productions(grammar)
        empty, empty_weights = _empty_derivations(productions)
        by_head = defaultdict(list)
        for production in productions:
            by_head[production.head].append(production)
        rules: list[NormalRule] = []
        heads, seen = [START], {START}
        for head in heads:  # which grows
            its = _rules_of(head, by_head, empty_weights)
            heads += sorted(fresh := {symbol for r in its for symbol in r.production.body} - seen)
            seen |= fresh
            rules += its
            if len(rules) > MAX_RULES:
                name = grammar.starts[0]
                raise GrammarError(
                    f"{grammar.rules[name].place}: <{name}> needs more than {MAX_RULES:,} rules "
                    "in normal form. Use fewer alternatives."
                )
        return cls(rules, empty, meanings)

    def words(self) -> list[str]:
        return sorted({rule.production.word for rule in self.rules if rule.production.word})


def _productions(grammar: Grammar) -> tuple[list[Production], dict[int, str | Close | Assign]]:
    """A symbol for each rule and for each part of one."""
    numbers = count(START + 1)
    symbols = {name: next(numbers) for name in grammar.rules}
    meanings: dict[int, str | Close | Assign] = {n: name for name, n in symbols.items()}
    productions = [Production(START, (symbols[name],)) for name in grammar.starts]
    words: dict[str, int] = {}

    def symbol_of(item: Expansion) -> int:
        if isinstance(item, Reference):
            return symbols[item.name]
        if isinstance(item, str):
            if item not in words:
                words[item] = next(numbers)
                productions.append(Production(words[item], (), item))
            return words[item]
        head = next(numbers)
        if isinstance(item, Series):
            body, link = [symbol_of(part) for part in item.items], head
            for first in body[:-2]:
                productions.append(Production(link, (first, link := next(numbers))))
            productions.append(Production(link, tuple(body[-2:])))
        elif isinstance(item, Alternatives):
            productions.extend([Production(head, (symbol_of(e),), None, w) for e, w in item.items])
        else:
            productions.append(once := Production(head, (symbol_of(item.item),)))
            if isinstance(item, Repeated):
                productions.append(Production(head, (*once.body, head)))
            else:
                meanings[head] = item.mark
        return head

    for name, rule in grammar.rules.items():
        productions.append(Production(symbols[name], (symbol_of(rule.expansion),)))
    return productions, meanings


def _empty_derivations(
    productions: list[Production],
) -> tuple[dict[int, Production], dict[int, float]]:
    """The best first, so that none leads back to itself."""
    users = defaultdict(list)
    for production in productions:
        for symbol in set(production.body):
            users[symbol].append(production)
    waiting = sorted((-p.weight, p) for p in productions if not p.body and not p.word)
    empty: dict[int, Production] = {}
    weights: dict[int, float] = {}
    while waiting:
        cost, production = heapq.heappop(waiting)
        if production.head not in empty:
            empty[production.head], weights[production.head] = production, -cost
            for user in users[production.head]:
                if all(symbol in empty for symbol in user.body):
                    weight = user.weight + sum(weights[symbol] for symbol in user.body)
                    heapq.heappush(waiting, (-weight, user))
    return empty, weights


def _rules_of(
    head: int, by_head: dict[int, list[Production]], empty_weights: dict[int, float]
) -> list[NormalRule]:
    """Those of every symbol that `head` can become alone, each by its best steps."""
    rules, reached, order = [], set(), count()
    waiting: list[tuple[float, int, int, tuple[Step, ...]]] = [(0, next(order), head, ())]
    while waiting:
        cost, _, symbol, steps = heapq.heappop(waiting)
        if symbol in reached:
            continue
        reached.add(symbol)
        for production in by_head[symbol]:
            body, weight = production.body, production.weight - cost
            if production.word or len(body) == 2:
                rules.append(NormalRule(head, steps, production, weight))
            for kept, child in enumerate(body):
                others = body[:kept] + body[kept + 1 :]
                if all(other in empty_weights for other in others):
                    total = weight + sum(empty_weights[other] for other in others)
                    entry = (-total, next(order), child, (*steps, Step(production, kept)))
                    heapq.heappush(waiting, entry)
    return rules
