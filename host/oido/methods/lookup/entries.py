"""What a model's directory holds: names to be spelled, or commands to be said."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Protocol

from oido.compiler import Acoustics, assemble
from oido.compiler.assembly import Spellings, check_tuning, stored_spellings
from oido.compiler.directory import assemble_directory
from oido.errors import ModelError
from oido.grammar import from_commands
from oido.methods.lookup.edits import EditCosts, Symbols
from oido.model import Kind, Model, sections
from oido.text import Phones
from oido.text.letters import MARKS

_MOST_WAYS = 200  # of saying one command


class Entries(Protocol):
    @property
    def texts(self) -> Sequence[str]: ...

    @property
    def strings(self) -> Sequence[Sequence[Symbols]]:
        """Each entry's ways of being written in the first pass's symbols."""

    @property
    def symbols(self) -> Mapping[str, Sequence[Phones]]:
        """Each symbol's ways of being said."""

    @property
    def penalty(self) -> float:
        """Of each symbol, in the first pass."""

    def model_of(self, chosen: Sequence[int]) -> Model:
        """One that hears only these entries."""


@dataclass(frozen=True)
class Names:
    acoustics: Acoustics
    spellings: Spellings
    keys: Sequence[str]
    texts: Sequence[str]

    @property
    def strings(self) -> list[list[str]]:
        return [[key] for key in self.keys]

    @property
    def symbols(self) -> Spellings:
        return {it: ways for it, ways in self.spellings.items() if it not in MARKS and not it[1:]}

    @property
    def penalty(self) -> float:
        return self.acoustics.tuning.word_penalty / 2

    def model_of(self, chosen: Sequence[int]) -> Model:
        names = {self.keys[at]: self.texts[at] for at in chosen}
        return assemble_directory(self.acoustics, names, self.spellings)


@dataclass(frozen=True)
class Commands:
    acoustics: Acoustics
    spellings: Spellings
    texts: Sequence[str]
    penalty: float = 0

    @property
    def strings(self) -> list[list[Phones]]:
        choices = (product(*(self.spellings[word] for word in it.split())) for it in self.texts)
        return [[sum(way, ()) for way in islice(ways, _MOST_WAYS)] for ways in choices]

    @property
    def symbols(self) -> Spellings:
        return {unit: [(unit,)] for unit in self.acoustics.units.states}

    def model_of(self, chosen: Sequence[int]) -> Model:
        graph = from_commands(self.texts[at] for at in chosen)
        return assemble(self.acoustics, graph, {it: self.spellings[it] for it in graph.words()})


def entries_of(model: Model) -> Entries:
    if not model.sections.has(sections.Spellings):
        raise ModelError(
            f"{model.name}: holds no directory or list to choose from. "
            "Compile one, or leave out the architecture."
        )
    acoustics, spellings = Acoustics.of(model), stored_spellings(model)
    check_tuning(acoustics.tuning)
    entries: Entries = Commands(acoustics, spellings, model.commands)
    needed, known = {word for text in entries.texts for word in text.split()}, set(spellings)
    if model.kind is Kind.NAMES:
        names = model.read(sections.Names).by_key
        entries = Names(acoustics, spellings, list(names), list(names.values()))
        needed, known = {letter for key in names for letter in key or " "}, set(entries.symbols)
    if not needed or needed - known:
        raise ModelError(f"{model.name}: its entries are malformed. Compile it again.")
    return entries


def edit_costs_of(model: Model, symbols: Symbols) -> EditCosts:
    """Those that its base learnt for letters, if it is for names and the base has any."""
    if model.kind is not Kind.NAMES or not model.sections.has(EditCosts):
        return EditCosts.plain(symbols)
    return model.read(EditCosts).over(symbols)
