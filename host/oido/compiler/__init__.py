"""Turning commands that are typed as text into a model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from string import ascii_uppercase, digits
from typing import Any

from oido._core import lib
from oido.compiler import checks
from oido.compiler.acoustics import Acoustics
from oido.compiler.assembly import assemble, spell
from oido.compiler.directory import assemble_directory, letter_spellings
from oido.compiler.likeness import Ambiguity, Likeness, sound_alikes
from oido.compiler.packing import check_length
from oido.compiler.thresholds import Alarms, Risk, check_rate, with_thresholds
from oido.compiler.tiny.assembly import Fits, TinyBase, as_list
from oido.compiler.wake import with_phrase
from oido.errors import GrammarError, LexiconError, ModelError
from oido.files import StrPath
from oido.grammar import WordGraph, from_lines, read_grammar
from oido.model import Model, ModelLike, as_model
from oido.model.sections import TrainingRecord, Tuning
from oido.model.sections.units import WHOLE_KINDS
from oido.text import Lexicon, Phones
from oido.text.letters import key_of, letters_of
from oido.text.lists import Line, read_names, report
from oido.text.reading import place_of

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
    "word_penalty": 3,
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
    readings: dict[str, list[str]] = field(default_factory=dict)  # of numbers, signs and initials
    ambiguous: list[Ambiguity] = field(default_factory=list)
    other_language: str | None = None  # which the text seems to be in, if not in the base's
    unsafe: list[Risk] = field(default_factory=list)  # the commands that are too short
    false_alarms: float | None = None  # to be expected in an hour of talk, if that can be told

    def to_json(self) -> dict[str, Any]:
        return {
            **self.model.info(),
            "guessed": {word: " ".join(phones) for word, phones in self.guessed.items()},
            "alike": [pair._asdict() for pair in self.alike],
            "skipped": self.skipped,
            "readings": self.readings,
            "ambiguous": [it._asdict() for it in self.ambiguous],
            "other_language": self.other_language,
            "unsafe": [it._asdict() for it in self.unsafe],
            "false_alarms": self.false_alarms,
        }


def compile_grammar(
    grammar: StrPath | Sequence[str] | WordGraph | None = None,
    base: ModelLike = "en",
    *,
    lexicons: Sequence[StrPath] = (),
    column: str | None = None,
    wake: str | None = None,
    wake_window: float = 5.0,
    false_alarms: float | None = None,
    background: StrPath | Sequence[StrPath] = (),
    fits: Fits | None = None,
    **tuning: float,
) -> Compiled:
    """`grammar` is a file in a format of docs/grammars.md, or a list of commands and templates.

    `lexicons` are files of pronunciations, and `column` is where a table has the commands.
    Commands are accepted for `wake_window` seconds after the phrase `wake`; with no grammar, that
    is the one command. Thresholds are raised until talk gives only so many `false_alarms` an hour,
    as the base expects or as the audio in `background` shows.
    A tiny base gives whole commands, in the best model that `fits` accepts.
    Other keywords replace fields of the base's Tuning.
    """
    base, tuning = as_model(base), checks.typed_tuning(tuning)
    if base.is_tiny_base and tuning:
        raise ModelError(
            f"{base.name}: its search follows every path, and has no "
            f"{min(tuning).replace('_', ' ')} to set. Leave that out."
        )
    sounds = TinyBase.of(base) if base.is_tiny_base else Acoustics.of(base).tuned(**tuning)
    check_rate(false_alarms)
    graph: WordGraph | None = None
    if isinstance(grammar, str | os.PathLike):
        name, graph = os.fspath(grammar), read_grammar(grammar, column)
        find: checks.Finder = partial(place_of, Path(name))
    else:
        name, find = "commands", lambda *_: "commands"
        if isinstance(grammar, WordGraph):
            graph = grammar
        elif grammar or wake is None:
            graph = from_lines(_lines(grammar or [], name))
    if graph and isinstance(sounds, TinyBase):
        graph = as_list(graph, name)
    if wake is not None:
        graph, wake = with_phrase(graph, wake, name)
    assert graph
    record = {"grammar": Path(name).name, "base": Path(base.name).name}
    other_language = checks.warn_of_language(graph, units := sounds.units, name, record["base"])
    checks.check_lengths(graph, find)
    lexicon = Lexicon(units.language, lexicons)
    lexicon.expect(graph.words())
    if is_pronounced := units.kind not in WHOLE_KINDS:
        checks.check_entries(graph.words(), lexicon, units)
        checks.check_words(graph.words(), lexicon, find)
    woken = [wake] if wake and len(graph.labels) > 1 else []
    try:
        spellings = spell(graph.words(), units, lexicon)
        if isinstance(sounds, TinyBase):
            model, rates = sounds.assemble(
                graph.labels,
                lexicon,
                lambda it: not fits or fits(it.with_wake(woken, wake_window)),
                wake,
            )
            model = Model.of(model.sections, TrainingRecord(record), name=Path(name).stem)
        else:
            lean = wake is not None and len(graph.labels) == 1 and "tokens" not in tuning
            model = assemble(sounds, graph, spellings, record, Path(name).stem, lean=lean)
            rates = sounds.calibration.alarms if sounds.calibration else None
    except (GrammarError, LexiconError) as error:
        raise type(error)(f"{name}: {error}") from error
    compiled = Compiled(
        model, lexicon.guessed, [], readings=lexicon.readings, other_language=other_language
    )
    if graph.labels:
        sources = [background] if isinstance(background, str | os.PathLike) else background
        alarms = Alarms.expected(graph, spellings, rates)
        model, risks, rate = with_thresholds(model, alarms, false_alarms, sources, wake)
        if woken:
            model = model.with_wake(woken, wake_window)
        compiled = replace(compiled, model=model, unsafe=risks, false_alarms=rate)
    elif false_alarms or background:
        raise GrammarError(f"{name}: a language model has no commands to set thresholds for.")
    if graph.labels and is_pronounced:
        alike, ambiguous = sound_alikes(
            graph, {word: lexicon.pronounce(word) for word in spellings}
        )
        return replace(compiled, alike=alike, ambiguous=ambiguous)
    return compiled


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
    acoustics = Acoustics.of(base).tuned(**_SPELLING | checks.typed_tuning(tuning))
    if isinstance(names, str | os.PathLike):
        source, listed = os.fspath(names), read_names(Path(names), column)
    else:
        source, listed = "names", _lines(names, "names")
    lexicon = Lexicon(acoustics.units.language, lexicons)
    checks.check_entries([*ascii_uppercase, *digits], lexicon, acoustics.units)
    spellings = letter_spellings(acoustics.units, lexicon)
    by_key: dict[str, tuple[str, str]] = {}
    skipped, alike, repeated = [], [], []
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
        if key not in by_key:
            by_key[key] = letters, name
        elif by_key[key][1].casefold() != name.casefold():
            alike.append(Likeness(by_key[key][1], name, True))
        else:
            repeated.append(Line(place, name))
    report(repeated, "is in the list already, and counts once", "Add what tells them apart")
    if not by_key:
        raise GrammarError(
            f"{source}: holds no names that can be spelled. Write one a line, in Latin letters."
        )
    record = {"names": Path(source).name, "base": Path(base.name).name}
    model = assemble_directory(
        acoustics, dict(by_key.values()), spellings, record, Path(source).stem
    )
    return Compiled(model, {}, alike, skipped)


def _lines(texts: Sequence[str], name: str) -> list[Line]:
    lines = [Line(f"{name}:{number}", text) for number, text in enumerate(texts, 1)]
    if odd := [line for line in lines if not isinstance(line.text, str)]:
        raise GrammarError(f"{odd[0].place}: {odd[0].text!r} is not text. Give a list of strings.")
    return [line for line in lines if line.text.strip()]
