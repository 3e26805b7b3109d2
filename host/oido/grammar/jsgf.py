"""Reading a JSGF grammar with the grammars that it imports."""

from dataclasses import replace
from pathlib import Path

from oido.errors import GrammarError
from oido.files import StrPath
from oido.grammar.jsgf_syntax import Source, parse_file
from oido.grammar.rules import Alternatives, Expansion, Grammar, Reference, Rule, Series
from oido.grammar.values import with_named_slots

_SUFFIXES = (".jsgf", ".gram", ".jgram")


def read_jsgf(path: StrPath) -> Grammar:
    """Imported grammars are looked for in the same folder, or below it by their package."""
    main = parse_file(Path(path))
    starts = [name for name, rule in main.rules.items() if rule.public]
    if not starts:
        raise GrammarError(f"{path}: has no public rule. Write `public` before one.")
    return with_named_slots(
        Grammar(_Linker(Path(path).parent, main).rules(), starts, main.language)
    )


class _Linker:
    def __init__(self, folder: Path, main: Source) -> None:
        self._folder, self._main = folder, main
        self._sources = {main.name: main}
        self._unlinked = [main]

    def rules(self) -> dict[str, Rule]:
        rules = {}
        for source in self._unlinked:  # which grows as imports are met
            imported = [pair for wanted in source.imports for pair in self._public(wanted)]
            for name, rule in source.rules.items():
                expansion = self._linked(rule.expansion, source, imported)
                rules[self._key(source, name)] = replace(rule, expansion=expansion)
        return rules

    def _key(self, source: Source, name: str) -> str:
        return name if source is self._main else f"{source.name}.{name}"

    def _linked(self, it: Expansion, own: Source, imported: list[tuple[Source, str]]) -> Expansion:
        if isinstance(it, str):
            return it
        if isinstance(it, Reference):
            return replace(it, name=self._key(*self._meant(it, own, imported)))
        if isinstance(it, Series):
            return Series(tuple([self._linked(item, own, imported) for item in it.items]))
        if isinstance(it, Alternatives):
            return Alternatives(tuple([(self._linked(e, own, imported), w) for e, w in it.items]))
        return replace(it, item=self._linked(it.item, own, imported))

    def _meant(
        self, reference: Reference, own: Source, imported: list[tuple[Source, str]]
    ) -> tuple[Source, str]:
        grammar, _, name = reference.name.rpartition(".")

        def is_named(source: Source) -> bool:
            return grammar in ("", source.name, source.name.rpartition(".")[2])

        if name in own.rules and is_named(own):
            return own, name
        found = {
            source.name: source for source, its in imported if its == name and is_named(source)
        }
        if len(found) > 1:
            raise GrammarError(
                f"{reference.place}: <{reference.name}> is in both {' and '.join(found)}. "
                "Write its grammar's name before it."
            )
        if found:
            return found.popitem()[1], name
        if grammar and name != "*":
            return self._public(reference)[0]
        raise GrammarError(f"{reference.place}: <{name}> is not defined. Define it, or import it.")

    def _public(self, wanted: Reference) -> list[tuple[Source, str]]:
        grammar, _, name = wanted.name.rpartition(".")
        if not grammar:
            raise GrammarError(f"{wanted.place}: names no grammar. Write <grammar.{name}>.")
        source = self._source(grammar, wanted.place)
        names = [its for its, rule in source.rules.items() if rule.public and name in ("*", its)]
        if not names and name != "*":
            raise GrammarError(
                f"{wanted.place}: the grammar {grammar} has no public rule <{name}>. "
                "Define it there, and make it public."
            )
        return [(source, its) for its in names]

    def _source(self, grammar: str, place: str) -> Source:
        if grammar not in self._sources:
            stems = (grammar.replace(".", "/"), grammar, grammar.rpartition(".")[2])
            paths = (self._folder / f"{stem}{end}" for stem in stems for end in _SUFFIXES)
            is_name = all(part.replace("-", "_").isidentifier() for part in grammar.split("."))
            if not (path := next(filter(Path.is_file, paths), None) if is_name else None):
                raise GrammarError(
                    f"{place}: the grammar {grammar} was not found. "
                    f"Put it in {self._folder / stems[0]}{_SUFFIXES[0]}."
                )
            self._sources[grammar] = replace(parse_file(path), name=grammar)
            self._unlinked.append(self._sources[grammar])
        return self._sources[grammar]
