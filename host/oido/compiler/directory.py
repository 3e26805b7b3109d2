"""A directory of names to be spelled, as a graph of letters and a table to look them up in."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from oido.compiler.acoustics import Acoustics
from oido.compiler.assembly import Spellings, assemble
from oido.compiler.packing import check_length
from oido.grammar.graph import END, START, Close, Edge, Label, Open, WordGraph
from oido.model import Model, sections
from oido.model.sections.units import Units
from oido.text import Lexicon
from oido.text.letters import MARKS, key_of, letter_names, pairs_of

SLOT = "letters"
_LABEL = "name"
_ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZÑ"
_LOOP = START + 1


def letter_spellings(units: Units, lexicon: Lexicon) -> Spellings:
    """All that this base can hear said in a spelling."""
    language = lexicon.language[:2]
    letters = _ALPHABET if language == "es" else _ALPHABET[:-1]
    names = partial(letter_names, lexicon=lexicon)
    usable = {
        letter: [way for way in units.spellings(letter, names) if not units.missing(way)]
        for letter in (*letters, *"0123456789", *MARKS, *pairs_of(language))
    }
    return {letter: ways for letter, ways in usable.items() if ways}


def assemble_directory(
    acoustics: Acoustics,
    names: Mapping[str, str],
    spellings: Spellings,
    record: Mapping[str, Any] | None = None,
    name: str = "names",
) -> Model:
    """`names` are by their letters, of which there are no two with the same key."""
    strings = {it for letters in names for it in (letters, key_of(letters))}
    edges = _letter_edges(sorted(it for it in strings if set(it) <= spellings.keys()), spellings)
    # Any letters at all, at a price. It comes first, so that its end is the first symbol.
    heard = sorted({*_ALPHABET, *"".join(map(key_of, names))} & spellings.keys())
    loop = [Edge(_LOOP, END, None, (Close(SLOT), Label(_LABEL)))]
    loop += [Edge(_LOOP, _LOOP, letter) for letter in heard]
    price = -acoustics.tuning.unlisted_penalty / max(acoustics.tuning.language_weight, 0.01)
    loop += [Edge(START, _LOOP, letter, (Open(),), price) for letter in heard]
    graph = WordGraph([*loop, *edges], [_LABEL])
    used = {letter: spellings[letter] for letter in graph.words()}
    by_key = {key_of(letters): listed for letters, listed in names.items()}
    for text in (*by_key, *by_key.values()):
        check_length(text)
    return assemble(acoustics, graph, used, record, name, [sections.Names(by_key)])


def _letter_edges(strings: Sequence[str], pairs: Collection[str]) -> list[Edge]:
    """The smallest graph of these sorted strings: a tree whose equal endings are merged."""
    futures: dict[tuple[tuple[str, int], ...], int] = {}

    def future_of(tails: Iterable[str]) -> tuple[tuple[str, int], ...]:
        steps = []
        for letter, group in groupby(tails, lambda tail: tail[:1]):
            after = future_of([tail[1:] for tail in group]) if letter else None
            node = END if after is None else futures.setdefault(after, _LOOP + 1 + len(futures))
            steps.append((letter, node))
            seconds = (step for step in after or () if step[0] and letter + step[0] in pairs)
            steps += [(letter + second, target) for second, target in seconds]
        return tuple(steps)

    edges = [Edge(START, target, letter, (Open(),)) for letter, target in future_of(strings)]
    return edges + [
        Edge(source, target, letter or None, () if letter else (Close(SLOT),))
        for future, source in futures.items()
        for letter, target in future
    ]
