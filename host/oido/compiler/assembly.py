"""Putting a base's acoustics and a graph of words together as a model."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from oido._core import lib
from oido.compiler.acoustics import Acoustics
from oido.compiler.arcs import ArcGraph, Weighing
from oido.compiler.packing import check_length, pack_grammar
from oido.errors import LexiconError, ModelError, OidoError
from oido.grammar import WordGraph
from oido.model import Model, sections
from oido.model.container import Record
from oido.model.sections import Search, Tuning
from oido.model.sections.units import Units
from oido.text import Lexicon, Phones

Spellings = Mapping[str, Sequence[Phones]]

_LIMITS = {
    "language_weight": (0, 30),
    "word_penalty": (-30, 30),
    "beam": (1, 200),
    "tokens": (8, 16384),
    "variants": (1, lib.OIDO_MAX_SENTENCES),
    "garbage_per_second": (1, 1000),
    "pause_seconds": (0, 5),
    "wait_seconds": (0, 5),
    "restart_penalty": (0, 200),
    "verified_share": (0.1, 1),
}
_LONGEST_WORD_SECONDS, _HANGOVER_SECONDS, _IDLE_SECONDS = 4, 0.12, 0.6
_VARIANT_SHARE = 0.4  # of the beam: how far behind a variant may be
_FILLER_SHARE = 1.3  # of the garbage penalty: what a cough or an "um" costs in a pause
_RIVAL_NATS = 6  # a longer sentence this close behind the leader is waited for
_MOST_PENALTY = 4000
_VERIFIED_HANGOVER_SECONDS = 0.19  # in which it hears whether the speech goes on
_LEAD_SHARE = 0.6  # of the beam: the most by which a sentence under way leads a new one
_REMEMBERED_SECONDS, _PHRASE_SECONDS = 8.0, 3.5  # the second will do for one short phrase
_MOST_REMEMBERED_STEPS = 1024
# One short phrase needs few paths, so a wake word alone takes little memory.
_PHRASE_UNITS, _PHRASE_TOKENS, _RECORDS_FOR_A_WORD = 20, 9, 5
_WORDS_SHOWN = 5


def spell(words: Mapping[str, Iterable[str]], units: Units, lexicon: Lexicon) -> Spellings:
    """Each word's ways of being said with these units. A word that has none is refused.

    `words` gives each word with those that may follow it, which can change how it ends.
    """
    ways = {
        word: units.spellings(word, partial(lexicon.pronounce, before=following))
        for word, following in words.items()
    }
    usable = {word: [way for way in its if not units.missing(way)] for word, its in ways.items()}
    if lacking := [word for word, its in usable.items() if not its]:
        shown = ", ".join(
            f"{word!r} ({', '.join(units.missing(ways[word][0]))})"
            for word in lacking[:_WORDS_SHOWN]
        )
        more = f" and {len(lacking) - _WORDS_SHOWN} more" * (len(lacking) > _WORDS_SHOWN)
        raise LexiconError(
            f"The base model has never heard the units for {shown}{more}. "
            "Use other words, spell these in a lexicon, or train a base that has heard them."
        )
    return usable


def assemble(
    acoustics: Acoustics,
    graph: WordGraph,
    spellings: Spellings,
    record: Mapping[str, Any] | None = None,
    name: str = "model",
    more: Sequence[Record] = (),
    lean: bool = False,
) -> Model:
    """The result is a base too. `record` is what `oido info` shows of its making, and `more`
    are further sections. A `lean` model of one short phrase gets as little memory as will do."""
    tuning, per_nat = acoustics.tuning, acoustics.score_per_nat
    check_tuning(tuning)
    rate, hop = acoustics.front.sample_rate, acoustics.front.hop_samples
    # A language model's strings and spelled names are not single sentences to be verified.
    is_closed = bool(graph.labels) and not any(isinstance(it, sections.Names) for it in more)
    calibration, remembered = acoustics.calibration if is_closed else None, _REMEMBERED_SECONDS
    share = tuning.verified_share if calibration else 1
    weighing = Weighing(
        per_nat * tuning.language_weight,
        per_nat * tuning.word_penalty * share,
        *(round(seconds * rate / hop) for seconds in (tuning.pause_seconds, tuning.wait_seconds)),
    )
    spoken = {word: [*map(acoustics.units.chains, ways)] for word, ways in spellings.items()}
    labels = [check_length(label) for label in graph.labels or [""]]
    arcs = ArcGraph(graph, spoken, weighing)
    search = _search(acoustics, graph, hop / rate, share)
    if lean and _is_short_phrase(graph, spellings):
        tokens, records = min(search.tokens, _PHRASE_TOKENS), _RECORDS_FOR_A_WORD * len(graph.edges)
        search, remembered = search._replace(tokens=tokens, records=records), _PHRASE_SECONDS
    hangover_seconds = _VERIFIED_HANGOVER_SECONDS if calibration else _HANGOVER_SECONDS
    parts = [
        pack_grammar(arcs, labels, search, per_nat),
        sections.Decision(
            scale=lib.OIDO_SCORE_ONE / per_nat,
            threshold=calibration.threshold if calibration else 0,
            rival_beam=round(_RIVAL_NATS * per_nat),
            hangover_frames=round(hangover_seconds * rate / hop),
            patience_frames=0,
            idle_frames=round(_IDLE_SECONDS * rate / hop),
        ),
        sections.Labels(labels),
        sections.TrainingRecord(record or {}, compact=True),
    ]
    if is_closed:
        parts.append(_verifier(acoustics, remembered))
    if graph.labels and not graph.has_intents:  # a list, which the PC may search in other ways
        parts.append(sections.Spellings(spellings))
    return Model.of(acoustics.to_sections(), *parts, *more, name=name)


def stored_spellings(model: Model) -> Spellings:
    spellings = model.read(sections.Spellings).by_word
    used = [unit for ways in spellings.values() for way in ways for unit in way]
    if model.read(Units).missing(used):
        raise ModelError(f"{model.name}: its words are malformed. Compile it again.")
    return spellings


def check_tuning(tuning: Tuning) -> None:
    for name, value in vars(tuning).items():
        low, high = _LIMITS.get(name, (-math.inf, math.inf))
        if not (low <= value <= high and math.isfinite(value)):
            raise OidoError(f"The {name.replace('_', ' ')} is {value}. Give {low} to {high}.")


def _verifier(acoustics: Acoustics, remembered_seconds: float) -> sections.Verifier:
    tuning, per_nat, fitted = acoustics.tuning, acoustics.score_per_nat, acoustics.calibration
    most = min(round(_LEAD_SHARE * tuning.beam * per_nat), 0xFFFF)
    in_pause = min(round(tuning.restart_penalty * per_nat), most)
    if not fitted:
        return sections.Verifier(2 / per_nat, in_pause, most, steps=1)
    steps = min(round(remembered_seconds / acoustics.step_seconds), _MOST_REMEMBERED_STEPS)
    return sections.Verifier(2 / per_nat, in_pause, most, steps, fitted.bias, fitted.hidden)


def _is_short_phrase(graph: WordGraph, spellings: Spellings) -> bool:
    sources = [edge.source for edge in graph.edges]
    units = sum(len(spellings[edge.word][0]) for edge in graph.edges if edge.word)
    return len(set(sources)) == len(sources) and units <= _PHRASE_UNITS


def _search(acoustics: Acoustics, graph: WordGraph, hop_seconds: float, share: float) -> Search:
    tuning, per_nat, one = acoustics.tuning, acoustics.score_per_nat, lib.OIDO_SCORE_ONE
    garbage = tuning.garbage_per_second * acoustics.step_seconds * per_nat
    filler = garbage * _FILLER_SHARE  # were it less, pauses would swallow unclear words

    def signed(value: float) -> int:
        return round(max(-0x7FFF, min(value, 0x7FFF)))

    return Search(
        pdfs=acoustics.units.pdf_count,
        backgrounds=acoustics.units.backgrounds,
        stacked_frames=acoustics.stacked_frames,
        has_intents=graph.has_intents,
        tokens=tuning.tokens,
        records=lib.OIDO_MAX_WORDS + tuning.tokens // 2,
        variants=tuning.variants,
        beam=signed(tuning.beam * per_nat),
        variant_beam=signed(tuning.beam * per_nat * _VARIANT_SHARE),
        garbage=round(min(garbage * share, _MOST_PENALTY)),
        filler=round(min(filler, _MOST_PENALTY)),
        word_frames=round(_LONGEST_WORD_SECONDS / hop_seconds),
        bias=signed(tuning.bias * one),
        score_weight_q8=signed(tuning.score_weight * one / per_nat * 256),
        worst_word_weight_q8=signed(tuning.worst_word_weight * one / per_nat * 256),
        spoken_weight_q4=signed(tuning.spoken_weight * one * hop_seconds * 16),
        stray_weight_q4=signed(tuning.stray_weight * one * hop_seconds * 16),
        most_stray_frames=round(1 / hop_seconds),
    )
