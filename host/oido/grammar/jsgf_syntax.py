"""The syntax of one file in the Java Speech Grammar Format, version 1.0."""

import codecs
import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken
from lark.visitors import Transformer_NonRecursive

from oido.errors import GrammarError
from oido.grammar import values
from oido.grammar.graph import Assign, Close
from oido.grammar.rules import (
    MAX_NESTING,
    NULL,
    VOID,
    Alternatives,
    Expansion,
    Reference,
    Repeated,
    Rule,
    Series,
    Tagged,
    one_of,
)
from oido.grammar.templates import SLOT_FILE, read_slot_file
from oido.text.reading import read_text

_SYNTAX = r"""
start: "grammar" WORD ";" import* rule*
import: "import" NAME ";"
rule: [PUBLIC] NAME "=" alternatives ";"
alternatives: choice ("|" choice)*
choice: [WEIGHT] item+
?item: WORD -> words
    | QUOTED -> words
    | NAME -> reference
    | "(" alternatives ")"
    | "[" alternatives "]" -> optional
    | item "*" -> any_times
    | item "+" -> repeated
    | item TAG -> tagged

PUBLIC: "public"
NAME: /<[^<>\s]+>/
WEIGHT: /\/[^\/*\n][^\/\n]*\//
QUOTED: /"(\\.|[^"\\])*"/s
TAG: /\{(\\.|[^}\\])*\}/s
WORD: /\$rhasspy\/[\w,-]+|[^\s;=|*+<>()\[\]{}"\/]+/
%ignore /\s+/
%ignore /\/\/[^\n]*/
%ignore /\/\*.*?\*\//s
"""
# Comments may come before it, and at the end of its line it needs no semicolon.
_HEADER = re.compile(
    r"(?:\s|//[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*(?i:#JSGF)[ \t]+[vV]?[ \t]*(\d[^\s;]*)"
    r"(?:[ \t]+([^\s;/]+))?(?:[ \t]+([^\s;/]+))?(?:\s*;|(?=[ \t]*(?:\r?\n|//)))"
)
_TAG = re.compile(r"\s*(?P<slot>[^=]*?)\s*(?:(?P<append>\+?)=\s*(?P<value>.*?)\s*)?", re.DOTALL)
_UNCLOSED = {'"': "quote", "{": "tag", "<": "rule name", "/": "comment or weight"}
_EXPECTED = {
    "GRAMMAR": "`grammar NAME;`",
    "SEMICOLON": "`;`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "EQUAL": "`=`",
    "WORD": "a word",
    "NAME": "a <rule>",
}
_SPECIAL: dict[str, Expansion] = {"NULL": NULL, "VOID": VOID}


@dataclass
class Source:
    """A file's own rules, with their references as written."""

    name: str = ""
    language: str | None = None
    imports: list[Reference] = field(default_factory=list)
    rules: dict[str, Rule] = field(default_factory=dict)


def parse_file(path: Path) -> Source:
    text = unicodedata.normalize("NFC", read_text(path, GrammarError, _stated_encoding(path)))
    if not (header := _HEADER.match(text)):
        at = text.upper().find("#JSGF")
        line, fault = (
            text.count("\n", 0, max(at, 0)) + 1,
            "no" if at < 0 else "a misplaced or malformed",
        )
        raise GrammarError(f"{path}:{line}:1: has {fault} header. Start the file with: #JSGF V1.0;")
    if header[1] not in ("1.0", "1"):
        raise GrammarError(f"{path}:1:7: is JSGF {header[1]}. Write it in version 1.0.")
    blanked = re.sub(r"[^\n]", " ", header[0]) + text[header.end() :]
    try:
        tree = _parser().parse(blanked)
    except UnexpectedInput as error:
        raise GrammarError(f"{path}:{error.line}:{error.column}: {_cause(error, text)}") from error
    builder = _Builder(path, Source(language=header[3]))
    for statement in tree.children:
        builder.add(statement)
    return builder.source


def _stated_encoding(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            header = _HEADER.match(file.readline(200).decode("latin-1"))
        if not header or not header[2]:
            return None
        # Java's names for two of the encodings that the specification mentions.
        name = re.sub("(?i)^JIS$", "iso2022_jp", re.sub("(?i)^ISO8859_", "ISO8859-", header[2]))
        "".encode(name)
    except OSError:
        return None  # reading the rest will say why
    except LookupError as error:
        raise GrammarError(
            f"{path}:1:1: the header's encoding is not known. Save the file as UTF-8, and say so."
        ) from error
    return None if codecs.lookup(name).name.startswith("utf") else name


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr", maybe_placeholders=True)


def _cause(error: UnexpectedInput, text: str) -> str:
    if not isinstance(error, UnexpectedToken):
        character = text[error.pos_in_stream or 0]
        if character in _UNCLOSED:
            return f"this {_UNCLOSED[character]} is empty or never closed. Mend it."
        return f"`{character}` cannot stand here. Remove it, or put it in quotes."
    found = "the end of the file" if error.token.type == "$END" else f"`{error.token}`"
    if error.token.type == "EQUAL":
        return "`=` cannot stand here. End the rule before this one with `;`."
    wanted = [name for kind, name in _EXPECTED.items() if kind in error.accepts]
    return f"found {found}, where {' or '.join(wanted)} must come. Mend the rule."


class _Builder(Transformer_NonRecursive[Token, Expansion]):
    def __init__(self, path: Path, source: Source) -> None:
        super().__init__()
        self._path, self.source = path, source
        self._faults: list[str] = []  # lark would wrap an exception in its own

    def add(self, statement: Tree[Any] | Token) -> None:
        if isinstance(statement, Token):
            self.source.name = str(statement)
        elif statement.data == "import":
            token: Any = statement.children[0]
            self.source.imports.append(Reference(token[1:-1], self._place(token)))
        else:
            self._add_rule(*statement.children)

    def _add_rule(self, public: Any, name: Any, body: Any) -> None:
        place, bare = self._place(name), name[1:-1]
        if bare in self.source.rules:
            raise GrammarError(f"{place}: {name} is defined twice. Join the two with `|`.")
        if bare in _SPECIAL or "." in bare:
            raise GrammarError(f"{place}: {name} is reserved, or has a dot. Give another name.")
        level = [body]
        for _ in range(3 * MAX_NESTING):  # a bracket is at most three levels of the tree
            level = [child for tree in level for child in tree.children if isinstance(child, Tree)]
        if level:
            raise GrammarError(
                f"{place}: {name} is nested too deeply. Keep to {MAX_NESTING} levels in a rule."
            )
        self.source.rules[bare] = Rule(self.transform(body), place, public is not None)
        if self._faults:
            raise GrammarError(self._faults[0])

    def _place(self, token: Token) -> str:
        return f"{self._path}:{token.line}:{token.column}"

    def words(self, children: list[Token]) -> Expansion:
        (token,) = children
        if token.type == "QUOTED":
            return _series(_unescaped(token).split())
        try:
            if SLOT_FILE.fullmatch(token):
                return read_slot_file(token, self._place(token), self._path.parent)
            return values.of_word(str(token), self._place(token))
        except GrammarError as error:
            self._faults.append(str(error))
            return NULL

    def reference(self, children: list[Token]) -> Expansion:
        name = children[0][1:-1]
        return _SPECIAL.get(name) or Reference(name, self._place(children[0]))

    def choice(self, children: list[Any]) -> tuple[Token | None, Expansion]:
        items: list[Expansion] = []
        for item in children[1:]:
            if items and isinstance(item, str) and re.fullmatch(r":\w.*", item):  # `(a b):value`
                item = values.substituted(items.pop(), item[1:])
            elif items and isinstance(item, Tagged) and re.fullmatch(r":\w.*", str(item.item)):
                item = Tagged(values.substituted(items.pop(), str(item.item)[1:]), item.mark)
            items.append(item)
        return children[0], _series(items)

    def alternatives(self, children: list[tuple[Token | None, Expansion]]) -> Expansion:
        weighed = [(token, item) for token, item in children if token]
        if not weighed:
            return one_of(item for _, item in children) if children[1:] else children[0][1]
        weights = [self._weight(token) for token, _ in weighed]
        if len(weighed) < len(children) or not any(weights):
            self._faults.append(
                f"{self._place(weighed[0][0])}: the weights are incomplete. "
                "Give one to every alternative, and make at least one above zero."
            )
        top, pairs = max(weights), zip(weighed, weights, strict=True)
        return Alternatives(tuple((e, math.log(w) - math.log(top)) for (_, e), w in pairs if w))

    def _weight(self, token: Token) -> float:
        try:
            if 0 <= (weight := float(token[1:-1].strip().rstrip("fFdD"))) < math.inf:
                return weight
        except ValueError:
            pass
        self._faults.append(f"{self._place(token)}: `{token}` is no weight. Give 0 or more.")
        return 1

    def optional(self, children: list[Expansion]) -> Expansion:
        return Alternatives(((children[0], 0), (NULL, 0)))

    def repeated(self, children: list[Expansion]) -> Expansion:
        return Repeated(children[0])

    def any_times(self, children: list[Expansion]) -> Expansion:
        return self.optional([Repeated(children[0])])

    def tagged(self, children: list[Any]) -> Expansion:
        item: Expansion = children[0]
        tag = _TAG.fullmatch(_unescaped(children[1]))
        if not tag or not tag["slot"]:
            return item
        if tag["value"] is None:
            return Tagged(item, Close(values.without_converters(tag["slot"]) or tag["slot"]))
        value = re.sub(r"""^(["'])(.*)\1$""", r"\2", tag["value"])
        return Tagged(item, Assign(tag["slot"], value, bool(tag["append"])))


def _series(items: list[Any]) -> Expansion:
    kept: list[Expansion] = [item for item in items if item is not NULL]
    return kept[0] if len(kept) == 1 else Series(tuple(kept)) if kept else NULL


def _unescaped(token: str) -> str:
    return re.sub(r'\\([\\"}])', r"\1", token[1:-1])
