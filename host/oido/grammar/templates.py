"""One line of a sentence template, as Rhasspy writes them: `turn (on | off){state} [the] light`."""

import re
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

from oido.errors import GrammarError
from oido.grammar import values
from oido.grammar.fragments import SPACE, as_words
from oido.grammar.graph import Assign, Close
from oido.grammar.rules import MAX_NESTING, NULL, Expansion, Reference, Series, Tagged, one_of
from oido.text.reading import read_lines

SLOT_FILE = re.compile(r"\$([^\W\d][\w-]*(?:/[\w-]+)*)((?:,-?\d{1,9})*)")

_TOKEN = re.compile(r"\s+|\{[^{}]*\}|<[^<>\s]+>|[()\[\]|{}]|(?:\\.|[^\s()\[\]|{}])+")
_CLOSING = {"(": ")", "[": "]"}

Resolver = Callable[[str, str], Expansion]  # from a rule's name and the place where it is used


def is_template(text: str) -> bool:
    """Round brackets alone make none: they are often a remark's."""
    words = re.split(r"[\s()]+", text)
    return bool(re.search(r"[\[\]|{}]|<[^<>\s]+>|\d\.\.+-?\d", text)) or any(
        values.SUBSTITUTION.fullmatch(word) or SLOT_FILE.fullmatch(word) for word in words
    )


def read_template(
    text: str, place: str, folder: Path | None, rule: Resolver | None = None
) -> Expansion:
    """`$name` is read from `folder`/slots. With no `rule`, this is a line of a plain list."""
    return _Parser(text, place, partial(read_slot_file, folder=folder), rule).whole()


def read_slot_file(word: str, place: str, folder: Path | None) -> Expansion:
    """`$name` is any line of the file slots/name."""
    name, *arguments = word[1:].split(",")
    if name == "rhasspy/number" and len(arguments) in (2, 3):
        first, last, step = [*map(int, arguments), 1][:3]
        return values.numbers(first, last, step, place)
    if not folder or arguments or not (path := folder / "slots" / name).is_file():
        raise GrammarError(
            f"{place}: {word} has no list of values, and slot programs are never run. Write its "
            f"values in {(folder or Path()) / 'slots' / name}, one a line, or here as (a | b)."
        )
    lines = [it for it in read_lines(path, GrammarError) if not it[1].startswith(("#", ";"))]
    if not lines:
        raise GrammarError(f"{path}: holds no values. Write one on each line.")
    return one_of(read_template(line, its_place, None, _no_rule) for its_place, line in lines)


def _no_rule(name: str, place: str) -> Reference:
    raise GrammarError(
        f"{place}: <{name}> is not defined, and only a grammar can define rules. "
        "Write its words here as (a | b), or use JSGF or a sentences.ini."
    )


class _Parser:
    def __init__(self, text: str, place: str, slot: Resolver, rule: Resolver | None) -> None:
        self._tokens, self._place = deque[str](_TOKEN.findall(text)), place
        self._slot, self._rule, self._in_list = slot, rule or _no_rule, rule is None

    def whole(self) -> Expansion:
        return as_words(self._alternatives(None, 0), self._place)

    def _refuse(self, cause: str) -> GrammarError:
        return GrammarError(f"{self._place}: {cause}")

    def _alternatives(self, opening: str | None, depth: int) -> Expansion:
        if depth > MAX_NESTING:
            raise self._refuse(f"is nested too deeply. Keep to {MAX_NESTING} levels.")
        choices = [self._series(depth)]
        while (token := self._tokens.popleft() if self._tokens else None) == "|":
            choices.append(self._series(depth))
        if token != _CLOSING.get(opening or ""):
            raise self._refuse(f"this `{opening or token}` has no partner. Pair every bracket.")
        return one_of([*choices, NULL] if opening == "[" else choices)

    def _series(self, depth: int) -> Expansion:
        items: list[Expansion] = []
        while self._tokens and self._tokens[0] not in ("|", ")", "]"):
            token = self._tokens.popleft()
            if token in _CLOSING:
                items.append(self._alternatives(token, depth + 1))
            elif token in ("{", "}"):
                raise self._refuse(f"this `{token}` has no partner. Pair every bracket.")
            elif token[0] == "{":
                self._tag(items, token[1:-1].strip())
            elif token[0] == ":" and (not self._in_list or (token[1:] and items[-1:] != [SPACE])):
                items.append(values.substituted(self._last_word(items), self._value(token[1:])))
            else:
                items.append(self._item(token))
        return Series(tuple(items))

    def _item(self, token: str) -> Expansion:
        if token.isspace():
            return SPACE
        if token[0] == "<" and token[-1] == ">" and token[2:]:
            return self._rule(token[1:-1], self._place)
        if SLOT_FILE.fullmatch(token):
            return Series((SPACE, self._slot(token, self._place), SPACE))
        if "\\" in token:
            return re.sub(r"\\(.)", r"\1", token)
        if token[-1] == ":" and token[:-1] and not self._in_list:
            return values.substituted(token[:-1], self._value(""))
        return values.of_word(token, self._place)

    def _value(self, text: str) -> str:
        """One of several words is in brackets."""
        if text or not self._tokens or self._tokens[0] != "(" or ")" not in self._tokens:
            return text
        return "".join(iter(self._tokens.popleft, ")"))[1:].strip()

    def _last_word(self, items: list[Expansion]) -> Expansion:
        """Takes away all since the last space."""
        start = max((at + 1 for at, item in enumerate(items) if item == SPACE), default=0)
        taken, items[start:] = items[start:], []
        return as_words(Series(tuple(taken)), self._place)

    def _tag(self, items: list[Expansion], tag: str) -> None:
        tag = values.without_converters(tag)
        if (span := values.RANGE.match(tag)) and tag[span.end() :][:1] in ("", ":"):
            counted, slot = values.of_word(span[0], self._place), tag[span.end() + 1 :]
            items.append(Tagged(counted, Close(slot)) if slot else counted)  # Home Assistant's
            return
        is_apart = items[-1:] == [SPACE]
        if is_apart:
            items.pop()
        if not (items and tag) or (is_apart and self._in_list and isinstance(items[-1], str)):
            raise self._refuse(
                f"{{{tag}}} has no values. Write them just before it, "
                f"as in (one | two){{{tag or 'name'}}}."
            )
        slot, sign, value = (it.strip() for it in re.split(r"(\+?=|:|$)", tag, maxsplit=1))
        mark = Assign(slot, value, sign == "+=") if sign else Close(slot)
        items.append(Tagged(self._last_word(items), mark))
