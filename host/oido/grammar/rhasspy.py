"""Rhasspy's sentences.ini: an [Intent], then its sentence templates and its `name = ` rules."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from oido.errors import GrammarError
from oido.grammar.rules import Expansion, Grammar, Reference, Rule, one_of
from oido.grammar.templates import read_template
from oido.grammar.values import with_named_slots
from oido.text.reading import read_lines

_SECTION = re.compile(r"\[([^\[\]|()<>{}]*\w[^\[\]|()<>{}]*)\]")
_RULE = re.compile(r"([\w-]+)\s*=\s*(.*)")


def has_sections(path: Path) -> bool:
    return any(_SECTION.fullmatch(line) for _, line in _statements(path))


def read_sentences_ini(path: Path) -> Grammar:
    rules: dict[str, Rule] = {}
    sentences: dict[str, list[Expansion]] = defaultdict(list)
    places: dict[str, str] = {}
    references: list[Reference] = []

    def refer(intent: str, name: str, place: str) -> Reference:
        references.append(Reference(name if "." in name else f"{intent}.{name}", place))
        return references[-1]

    intent = None
    for place, line in _statements(path):
        if section := _SECTION.fullmatch(line):
            places.setdefault(intent := section[1].strip(), place)
            continue
        if intent is None:
            raise GrammarError(f"{place}: comes before any [Intent]. Write such a line above it.")
        rule = _RULE.fullmatch(line)
        text = rule[2] if rule else re.sub(r"^\\(?=\[)", "", line)
        expansion = read_template(text, place, path.parent, partial(refer, intent))
        if not rule:
            sentences[intent].append(expansion)
        elif (name := f"{intent}.{rule[1]}") in rules:
            raise GrammarError(f"{place}: {rule[1]} is defined twice. Join the two with `|`.")
        else:
            rules[name] = Rule(expansion, place, False)
    for reference in references:
        if reference.name not in rules:
            raise GrammarError(
                f"{reference.place}: <{reference.name}> is not defined. Define it as "
                "`name = words`, or write <Intent.name> for another intent's rule."
            )
    for name, place in places.items():
        if name not in sentences and not any(rule.startswith(f"{name}.") for rule in rules):
            raise GrammarError(
                f"{place}: [{name}] has no sentences. Write some below it, or remove it."
            )
    if not sentences:
        raise GrammarError(f"{path}: holds no sentences. Write some below an [Intent].")
    rules |= {name: Rule(one_of(its), places[name], True) for name, its in sentences.items()}
    return with_named_slots(Grammar(rules, list(sentences), None))


def _statements(path: Path) -> Iterator[tuple[str, str]]:
    """Without comments. A line that ends in a backslash goes on in the next."""
    start, pending = "", ""
    for place, line in read_lines(path, GrammarError):
        line = re.sub(r"^[#;](?!\d).*|\s#\s.*", "", unicodedata.normalize("NFC", line)).strip()
        start, pending = start or place, f"{pending.removesuffix(chr(92))} {line}".strip()
        if not line.endswith("\\"):
            yield from [(start, pending)] * bool(pending)
            start = pending = ""
    yield from [(start, pending[:-1])] * bool(pending)
