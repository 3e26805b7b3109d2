"""Home Assistant's custom sentences, which hassil parses."""

import unicodedata
from itertools import permutations
from pathlib import Path
from typing import Any

import yaml
from hassil import expression as syntax
from hassil.intents import IntentData, Intents, RangeSlotList, TextSlotList
from hassil.parse_expression import parse_sentence

from oido.errors import GrammarError, OidoError
from oido.grammar import values
from oido.grammar.expansion import MAX_EDGES
from oido.grammar.fragments import SPACE, as_words, fragments_of
from oido.grammar.graph import Assign, Close
from oido.grammar.rules import NULL, Expansion, Grammar, Rule, Series, Tagged, one_of
from oido.text.reading import place_of, read_text

_SHARED_FILE = "_common.yaml"
_MOST_PERMUTED = 5
_SHAPE = "Write `intents:`, and under each intent `data:` and its `sentences:`."


def read_home_assistant(path: Path) -> Grammar:
    """With the lists and rules of any `_common.yaml` beside it."""
    try:
        intents = Intents.from_dict(_with_shared(_load(path), path))
        skipped = one_of([NULL, *(Series(tuple(it.split())) for it in intents.skip_words)])
        rules = {}
        for name, intent in intents.intents.items():
            sentences = [
                it for data in intent.data for it in _Block(intents, data, path).sentences()
            ]
            whole = Series((skipped, one_of(sentences), skipped))
            rules[name] = Rule(whole, place_of(path, f"{name}:"), True)
    except OidoError:
        raise
    except Exception as error:  # hassil checks little, and fails in many ways
        raise GrammarError(
            f"{path}: is not as Home Assistant has it ({error!r}). {_SHAPE}"
        ) from error
    if not rules:
        raise GrammarError(f"{path}: has no intents. {_SHAPE}")
    return values.with_named_slots(Grammar(rules, list(rules), intents.language or None))


def _load(path: Path) -> Any:
    text = unicodedata.normalize("NFC", read_text(path, GrammarError))
    try:
        return yaml.load(text, yaml.BaseLoader)  # all strings, or `on` and `off` would be booleans
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise GrammarError(
            f"{path}:{line}: is not YAML ({error.problem}). Check the indents, and put quotes "
            "round a sentence that starts with a bracket."
        ) from error


def _with_shared(document: Any, path: Path) -> dict[str, Any]:
    document = {"language": "", **document.get("conversation", document)}
    # configuration.yaml has bare lists of sentences, and a file of one intent has only `data`.
    intents = document["intents"] if "data" not in document else {path.stem: document}
    document["intents"] = {
        name: {"data": [{"sentences": it}]} if isinstance(it, list) else it
        for name, it in intents.items()
    }
    if (beside := path.with_name(_SHARED_FILE)).is_file() and beside != path:
        shared = _load(beside)
        for key in ("lists", "expansion_rules"):
            document[key] = shared.get(key, {}) | document.get(key, {})
        document.setdefault("skip_words", shared.get("skip_words", []))
    return dict(document)


class _Block:
    """One item of an intent's `data`, which may have lists and rules of its own."""

    def __init__(self, intents: Intents, data: IntentData, path: Path) -> None:
        self._lists = intents.slot_lists | data.slot_lists
        self._rules = intents.expansion_rules | data.expansion_rules
        self._data, self._path, self._place, self._work = data, path, str(path), 0

    def sentences(self) -> list[Expansion]:
        texts, sentences = self._data.sentence_texts, []
        for text in [texts] if isinstance(texts, str) else texts:
            self._place = place_of(self._path, text)
            try:
                parsed = parse_sentence(text).expression
            except Exception as error:
                raise self._refuse("is not a template. Pair every bracket.") from error
            sentence = as_words(self._fragments(parsed, ()), self._place)
            for slot, value in self._data.slots.items():
                fixed = " ".join(value) if isinstance(value, list) else str(value)
                sentence = Series((Tagged(NULL, Assign(slot, fixed)), sentence))
            sentences.append(sentence)
        return sentences

    def _refuse(self, cause: str) -> GrammarError:
        return GrammarError(f"{self._place}: {cause}")

    def _fragments(self, item: syntax.Expression, within: tuple[str, ...]) -> Expansion:
        self._work += 1
        if self._work > MAX_EDGES:
            raise self._refuse("is too large with its rules written out. Use fewer nested parts.")
        if isinstance(item, syntax.TextChunk):
            return fragments_of(item.original_text)
        if isinstance(item, syntax.ListReference):
            return Tagged(self._list(item, within), Close(item.slot_name))
        if isinstance(item, syntax.RuleReference):
            if (name := item.rule_name) in within or name not in self._rules:
                raise self._refuse(
                    f"<{name}> is not defined, or leads back to itself. Define it under "
                    f"`expansion_rules:`, here or in {_SHARED_FILE}."
                )
            return self._fragments(self._rules[name].expression, (*within, name))
        assert isinstance(item, syntax.Group)
        parts = [self._fragments(part, within) for part in item.items]
        if isinstance(item, syntax.Alternative):
            return one_of(parts)
        if not isinstance(item, syntax.Permutation):
            return Series(tuple(parts))
        if len(parts) > _MOST_PERMUTED:
            raise self._refuse(f"has over {_MOST_PERMUTED} parts in any order. Give some an order.")
        return one_of(map(Series, permutations(Series((SPACE, part, SPACE)) for part in parts)))

    def _list(self, item: syntax.ListReference, within: tuple[str, ...]) -> Expansion:
        if span := item.get_inline_range():
            return values.numbers(*span, self._place)
        listed = self._lists.get(item.list_name)
        if isinstance(listed, RangeSlotList):
            values.numbers(listed.start, listed.stop, listed.step, self._place)  # which checks it
            said = [number for number in listed.get_numbers() if number <= listed.stop]
            scale = listed.multiplier
            return one_of(
                values.substituted(str(it), f"{it * scale:g}") if scale else str(it) for it in said
            )
        if not isinstance(listed, TextSlotList) or not listed.values:
            raise self._refuse(
                f"{{{item.list_name}}} has no values: a chip knows no devices or areas, and cannot "
                f"hear a wildcard. List its values under `lists:`, here or in {_SHARED_FILE}."
            )
        choices = []
        for value in listed.values:
            words = as_words(self._fragments(value.text_in, within), self._place)
            is_plain = value.value_out in (None, getattr(value.text_in, "original_text", None))
            choices.append(words if is_plain else values.substituted(words, str(value.value_out)))
        return one_of(choices)
