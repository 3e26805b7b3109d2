"""Turning commands that are typed as text into a model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from oido.compiler.acoustics import Acoustics, Tuning
from oido.compiler.assembly import assemble, spell
from oido.compiler.likeness import Likeness, sound_alikes
from oido.errors import GrammarError, LexiconError, OidoError
from oido.files import StrPath
from oido.grammar import WordGraph, from_commands, read_grammar
from oido.model import Model, ModelLike, as_model
from oido.text import Lexicon, Phones

__all__ = ["Acoustics", "Compiled", "Likeness", "Tuning", "assemble", "compile_grammar", "spell"]


@dataclass(frozen=True)
class Compiled:
    model: Model
    guessed: dict[str, Phones]  # the words that no lexicon has, and how they were taken to sound
    alike: list[Likeness]

    def to_json(self) -> dict[str, Any]:
        return {
            **self.model.info(),
            "guessed": {word: " ".join(phones) for word, phones in self.guessed.items()},
            "alike": [pair._asdict() for pair in self.alike],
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
    acoustics = Acoustics.of(base)
    if unknown := tuning.keys() - vars(acoustics.tuning).keys():
        raise OidoError(f"There is no tuning {min(unknown)!r}. See oido.Tuning for its fields.")
    changes: dict[str, Any] = tuning
    acoustics = replace(acoustics, tuning=replace(acoustics.tuning, **changes))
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
    if graph.labels and acoustics.units.kind != "word":
        alike = sound_alikes(graph, {word: lexicon.pronounce(word) for word in spellings})
    return Compiled(model, lexicon.guessed, alike)
