"""Finding what is wrong with a grammar before it is built, so that a message can name the cause."""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Any

from oido._core import lib
from oido.compiler.likeness import shortest_paths
from oido.errors import GrammarError, LexiconError, OidoError
from oido.grammar.graph import Reading, WordGraph
from oido.model.sections import Tuning, Units
from oido.model.sections.units import WHOLE_KINDS
from oido.text import Lexicon
from oido.text.identification import language_of

Finder = Callable[..., str]  # the place, in the source, of the first of some texts that is there

_LARGEST = 1e9
_LANGUAGES = {"en": "English", "es": "Spanish"}
_log = logging.getLogger("oido")


def typed_tuning(changes: Mapping[str, Any]) -> dict[str, Any]:
    """With each number as its field's type."""
    typed = dict(changes)
    for name in changes.keys() & vars(Tuning()).keys():
        value, kind = changes[name], type(getattr(Tuning(), name))
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and abs(value) < _LARGEST) or (kind is int and value % 1):
            raise OidoError(
                f"The {name.replace('_', ' ')} is {value!r:.40}. "
                f"Give a {'whole ' * (kind is int)}number, such as {getattr(Tuning(), name):g}."
            )
        typed[name] = value if type(value) is int else kind(value)
    return typed


def warn_of_language(graph: WordGraph, units: Units, name: str, base: str) -> str | None:
    """The language that the text seems to be in, if that is not the base's."""
    found, own = language_of(graph.words()) or (graph.language or "")[:2], units.language[:2]
    if found == own or units.kind in WHOLE_KINDS or not {found, own} <= _LANGUAGES.keys():
        return None
    _log.warning(
        "%s: seems to be in %s, but the base %s knows the sounds of %s. Compile it with --base %s.",
        *(name, _LANGUAGES[found], base, _LANGUAGES[own], found),
    )
    return found


def check_lengths(graph: WordGraph, find: Finder) -> None:
    """The search drops a path of more words. A loop is no fault, since it may be left sooner."""
    for path in shortest_paths(graph) if graph.labels else ():
        if (count := sum(bool(edge.word) for edge in path)) > lib.OIDO_MAX_WORDS:
            label = Reading.of(path).label or ""
            place = find(f"<{label}>", f"[{label}]", label)
            raise GrammarError(
                f"{place}: {label[:40]!r} has a sentence of {count} words, and one may have "
                f"{lib.OIDO_MAX_WORDS}. Split it into shorter ones."
            )


def check_words(words: Iterable[str], lexicon: Lexicon, find: Finder) -> None:
    for word in words:
        try:
            lexicon.pronounce(word)
        except LexiconError as error:
            raise LexiconError(f"{find(word)}: {error}") from error


def check_entries(words: Collection[str], lexicon: Lexicon, units: Units) -> None:
    """That the user's own pronunciations of these words have only the base's phones."""
    if units.kind != "phone":
        return
    parts = (part for word in words for part in re.findall(r"[\w']+", word))
    for word in dict.fromkeys([*words, *parts]):
        entries = lexicon.entries(word)
        faulty = [entry for entry in entries if units.missing(entry.phones)]
        for entry in faulty:
            phones = sorted({name.rstrip("012") for name in units.states})
            odd = units.missing(entry.phones)[0]
            message = (
                f"{entry.place}: {word!r} has the phone {odd}, which the base lacks. "
                f"Write one of: {' '.join(phones)}."
            )
            if len(faulty) == len(entries):
                raise LexiconError(message)
            _log.warning("%s Until then, this way of saying it is left out.", message)
