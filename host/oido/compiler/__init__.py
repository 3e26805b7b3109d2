"""Turning commands that are typed as text into a model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from oido._core import lib
from oido.compiler.acoustics import Acoustics
from oido.compiler.assembly import assemble, spell
from oido.compiler.directory import assemble_directory, letter_spellings
from oido.compiler.likeness import Likeness, sound_alikes
from oido.compiler.packing import check_length
from oido.errors import GrammarError, LexiconError
from oido.files import StrPath
from oido.grammar import WordGraph, from_commands, read_grammar
from oido.model import Model, ModelLike, as_model
from oido.model.sections import Tuning
from oido.model.sections.units import WHOLE_KINDS
from oido.text import Lexicon, Phones
from oido.text.columns import read_column
from oido.text.letters import key_of, letters_of

__all__ = [
    "Acoustics",
    "Compiled",
    "Likeness",
    "Tuning",
    "assemble",
    "compile_grammar",
    "compile_names",
    "spell",
]

# Letters are short and alike, and people pause between them to think.
_SPELLING = {
    "tokens": 300,
    "variants": 4,
    "beam": 32,
    "garbage_per_second": 140,
    "unlisted_penalty": 13,
    "pause_seconds": 1.6,
    "wait_seconds": 1.2,
}


@dataclass(frozen=True)
class Compiled:
    model: Model
    guessed: dict[str, Phones]  # the words that no lexicon has, and how they were taken to sound
    alike: list[Likeness]
    skipped: list[str] = field(default_factory=list)  # names left out, each with its line and why

    def to_json(self) -> dict[str, Any]:
        return {
            **self.model.info(),
            "guessed": {word: " ".join(phones) for word, phones in self.guessed.items()},
            "alike": [pair._asdict() for pair in self.alike],
            "skipped": self.skipped,
        }


def compile_grammar(
    grammar: StrPath | Sequence[str] | WordGraph,
    base: ModelLike = "en",
    *,
    lexicons: Sequence[StrPath] = (),
    **tuning: float,
) -> Compiled:
    """`grammar` is a JSGF, ARPA or plain text file, or a list of commands.

    `lexicons` are files of pronunciations. Other keywords replace fields of the base's Tuning.
    """
    base = as_model(base)
    acoustics = Acoustics.of(base).tuned(**tuning)
    if isinstance(grammar, str | os.PathLike):
        name, graph = os.fspath(grammar), read_grammar(grammar)
    else:
        name, graph = (
            "commands",
            grammar if isinstance(grammar, WordGraph) else from_commands(grammar),
        )
    lexicon = Lexicon(acoustics.units.language, lexicons)
    record = {"grammar": Path(name).name, "base": Path(base.name).name}
    try:
        spellings = spell(graph.words(), acoustics.units, lexicon)
        model = assemble(acoustics, graph, spellings, record, Path(name).stem)
    except (GrammarError, LexiconError) as error:
        raise type(error)(f"{name}: {error}") from error
    alike = []
    if graph.labels and acoustics.units.kind not in WHOLE_KINDS:
        alike = sound_alikes(graph, {word: lexicon.pronounce(word) for word in spellings})
    return Compiled(model, lexicon.guessed, alike)


def compile_names(
    names: StrPath | Sequence[str],
    base: ModelLike = "letters-en",
    *,
    column: str | None = None,
    lexicons: Sequence[StrPath] = (),
    **tuning: float,
) -> Compiled:
    """A model that hears any of these names spelled. A file has one a line, or in a `column`.

    Of names with the same letters, the first counts. Other keywords are as in `compile_grammar`.
    """
    base = as_model(base)
    acoustics = Acoustics.of(base).tuned(**_SPELLING | tuning)
    if isinstance(names, str | os.PathLike):
        source, listed = os.fspath(names), read_column(Path(names), column)
    else:
        source, listed = (
            "names",
            [(f"names:{n}", it) for n, it in enumerate(names, 1) if it.strip()],
        )
    lexicon = Lexicon(acoustics.units.language, lexicons)
    spellings = letter_spellings(acoustics.units, lexicon)
    by_key: dict[str, tuple[str, str]] = {}
    skipped, alike = [], []
    for place, name in listed:
        try:
            key = key_of(letters := letters_of(check_length(name), lexicon.language))
            if unheard := set(key) - spellings.keys():
                raise LexiconError(f"{name!r} cannot be spelled: the base lacks {min(unheard)!r}.")
            if len(letters) > lib.OIDO_MAX_WORDS:
                raise LexiconError(f"{name!r} has more than {lib.OIDO_MAX_WORDS} letters.")
        except (GrammarError, LexiconError) as error:
            skipped.append(f"{place}: {error}")
            continue
        if (first := by_key.setdefault(key, (letters, name))[1]).casefold() != name.casefold():
            alike.append(Likeness(first, name, True))
    if not by_key:
        raise GrammarError(
            f"{source}: holds no names that can be spelled. Write one a line, in Latin letters."
        )
    record = {"names": Path(source).name, "base": Path(base.name).name}
    model = assemble_directory(
        acoustics, dict(by_key.values()), spellings, record, Path(source).stem
    )
    return Compiled(model, {}, alike, skipped)
