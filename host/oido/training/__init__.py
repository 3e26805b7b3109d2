"""Training a model from recordings."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from oido.compiler import Acoustics
from oido.corpora import Recording, read_corpus
from oido.errors import ModelError, OidoError
from oido.files import StrPath
from oido.grammar import read_grammar
from oido.model import Model, ModelLike, as_model
from oido.model.stages import FRONTS
from oido.training.adaptation import adapt
from oido.training.cache import caching
from oido.training.cluster import on_cluster
from oido.training.commands import Aims, train_commands
from oido.training.requirements import check_torch
from oido.training.sentences import (
    SENTENCE_DEFAULTS,
    Lesson,
    SentenceSettings,
    is_list,
    settings_for,
)
from oido.training.sentences.presets import PRESETS
from oido.training.sentences.settings import SEMI_CONTINUOUS
from oido.training.sentences.utterances import load_utterances
from oido.training.settings import DEFAULTS, Settings
from oido.training.takes import load_noises

__all__ = [
    "DEFAULTS",
    "SEMI_CONTINUOUS",
    "SENTENCE_DEFAULTS",
    "SentenceSettings",
    "Settings",
    "adapt",
    "train",
]

_Source = TypeVar("_Source")
_Settings = TypeVar("_Settings", Settings, SentenceSettings)
_PLP_ORDER = 12
_MANY_TEXTS = 50


def train(
    corpora: StrPath | Sequence[StrPath | Recording],
    *,
    scorer: str | None = None,
    units: str | None = None,
    language: str | None = None,
    front: str | None = None,
    preset: str | None = None,
    start: str | None = None,
    bare_units: bool = False,
    base: ModelLike | None = None,
    grammar: StrPath | None = None,
    lexicons: StrPath | Sequence[StrPath] = (),
    background: StrPath | Sequence[StrPath] = (),
    noise: StrPath | Sequence[StrPath] = (),
    false_alarms: float = 10,
    false_accepts: float = 0.03,
    seed: int = 0,
    jobs: int | None = None,
    max_bytes: int | None = None,
    max_memory_bytes: int | None = None,
    description: str | None = None,
    settings: Settings | SentenceSettings | None = None,
    cache: StrPath | None = None,
    cluster: str | None = None,
    progress: bool = False,
) -> Model:
    """Train and quantize a model. `scorer` is `tables` unless a `base` decides it.

    Takes of a few commands give a model of those whole commands. `background` is speech for it to
    ignore, and its threshold keeps held-out running speech to `false_alarms` an hour, and held-out
    other words to a share of `false_accepts`. It is shrunk to `max_bytes` of flash and
    `max_memory_bytes` of working memory.

    Transcribed sentences give a model of `units`, as do `units` itself, a `base` to train further,
    a `grammar` to listen for, or the `gmm` scorer. Such a model is a base for `compile_grammar`.
    Its `language` is English, or its base's. docs/spanish.md describes `front`, `preset`, `start`
    and `bare_units`.

    `noise` is mixed into the recordings. Those that cannot be used are skipped, each with a warning
    on the `oido` logger. The same recordings and `seed` give the same bytes, whatever `jobs`
    (cores; by default, all), and on a Dask `cluster` too. Features and a net's checkpoints are kept
    in the folder `cache`, if one is given, so that the same call goes on where it was stopped.
    """
    base = None if base is None else as_model(base)
    if preset:
        if preset not in PRESETS or base or settings or scorer not in (None, "tables"):
            raise OidoError(f"A preset is for new tables. Choose from: {', '.join(PRESETS)}.")
        units, language, settings = (
            units or PRESETS[preset][0],
            language or "es",
            PRESETS[preset][1],
        )
    if base and (front or start):
        raise ModelError(f"{base.name}: a base has its front end, and aligns. Leave those out.")
    scorer = _choose_scorer(scorer, units, base)
    aims = Aims(false_alarms, false_accepts, max_bytes, max_memory_bytes)
    if seed < 0:
        raise OidoError(f"The seed is {seed}. Give 0 or more.")
    recordings = [
        recording
        for source in _listed(corpora)
        for recording in ([source] if isinstance(source, Recording) else read_corpus(source))
    ]
    record: dict[str, Any] = {"description": description} if description else {}
    noises, backgrounds = _listed(noise), _listed(background)
    asks_for_units = any(
        (units, base, grammar, start, bare_units, scorer == "gmm", _are_sentences(recordings))
    )
    if isinstance(settings, Settings) and asks_for_units:
        raise OidoError("Settings are for whole commands. For units, give SentenceSettings.")
    if not asks_for_units and not isinstance(settings, SentenceSettings):
        how = (_with_front(settings or DEFAULTS[scorer], front), seed, jobs, progress)
        # The products are small, and threads would round them differently on each PC.
        with caching(cache), on_cluster(cluster), threadpool_limits(1):
            return train_commands(recordings, backgrounds, noises, scorer, aims, record, *how)

    if backgrounds:
        raise OidoError(
            "Units reject other speech by themselves, and take no background. "
            "Leave it out or, if it has transcripts, give it as a corpus."
        )
    if not isinstance(settings, SentenceSettings):
        settings = settings_for(base) if base else SENTENCE_DEFAULTS[scorer]
    settings = replace(_with_front(settings, front), start=start or settings.start)
    graph = None if grammar is None else read_grammar(grammar)
    reading = (settings.front.sample_rate, jobs, progress)
    utterances = load_utterances(recordings, *reading)
    sounds = [samples for source in noises for samples in load_noises(source, *reading)]
    lesson = Lesson(utterances, sounds, settings, _listed(lexicons), seed, jobs, progress)
    with caching(cache), on_cluster(cluster):
        if base:
            record["base"] = Path(base.name).name
            acoustics = lesson.from_base(Acoustics.of(base), language)
        else:
            acoustics = lesson.from_nothing(scorer, units or "phone", language or "en")
    model = lesson.model(acoustics, graph, bare_units, record)
    _check_size(model, aims)
    return model


def _listed(sources: StrPath | Sequence[_Source]) -> Sequence[StrPath | _Source]:
    return [sources] if isinstance(sources, str | os.PathLike) else sources


def _with_front(settings: _Settings, front: str | None) -> _Settings:
    if front not in (None, *FRONTS):
        raise OidoError(f"There is no front end {front!r}. Choose from: {', '.join(FRONTS)}.")
    own = "plp" if settings.front.rasta_plp else "lpc" if settings.front.lpc_order else "mel"
    if front in (None, own):
        return settings
    if own != "mel":
        raise OidoError(f"These settings are for the {own} front end. Leave one of the two out.")
    if front == "plp":
        return replace(
            settings, front=replace(settings.front, lpc_order=_PLP_ORDER, rasta_plp=True)
        )
    # Two poles for each kilohertz, and two to spare, as far as the core allows.
    order = min(16, 2 + settings.front.sample_rate // 1000)
    return replace(settings, front=replace(settings.front, lpc_order=order))


def _choose_scorer(scorer: str | None, units: str | None, base: Model | None) -> str:
    if base and (scorer not in (None, base.scorer) or units not in (None, _units_of(base))):
        raise ModelError(f"{base.name}: a base decides the scorer and the units. Leave them out.")
    scorer = base.scorer if base else scorer or "tables"
    if scorer not in SENTENCE_DEFAULTS:
        choices = ", ".join(SENTENCE_DEFAULTS)
        raise OidoError(f"There is no scorer {scorer!r}. Choose from: {choices}.")
    if scorer == "net":
        check_torch()
    return scorer


def _units_of(base: Model) -> str:
    return Acoustics.of(base).units.kind


def _are_sentences(recordings: Sequence[Recording]) -> bool:
    texts = [recording.text for recording in recordings if recording.is_command]
    has_phrases = 2 * sum(" " in text for text in texts) > len(texts)
    return has_phrases and len(set(texts)) > _MANY_TEXTS and not is_list(texts)


def _check_size(model: Model, aims: Aims) -> None:
    for kind, need, room in (
        ("flash", len(model.chip_bytes), aims.max_bytes),
        ("working memory", model.memory_bytes, aims.max_memory_bytes),
    ):
        if room is not None and need > room:
            raise ModelError(
                f"The model needs {need:,} bytes of {kind}, and may have {room:,}. "
                "Choose a larger board, or train whole commands: leave out --units and --base."
            )
