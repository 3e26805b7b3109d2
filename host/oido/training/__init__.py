"""Training a model from recordings."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from joblib import effective_n_jobs
from threadpoolctl import threadpool_limits

from oido.compiler import Acoustics, compile_grammar
from oido.compiler.tiny.assembly import TinyBase
from oido.corpora import Recording, read_corpus
from oido.errors import ModelError, OidoError
from oido.files import StrPath
from oido.grammar import read_grammar
from oido.model import Model, ModelLike, as_model
from oido.model.sections import FrontEnd
from oido.model.sections.units import WHOLE_KINDS
from oido.model.stages import FRONTS
from oido.text import Lexicon
from oido.training.adaptation import adapt
from oido.training.commands import Aims, train_commands
from oido.training.commands.settings import DEFAULTS, Settings
from oido.training.data.audio import load_sounds
from oido.training.data.cache import Workers, caching
from oido.training.data.cluster import on_cluster
from oido.training.data.utterances import load_utterances
from oido.training.scorers.requirements import check_torch
from oido.training.tiny import TinyTraining
from oido.training.tiny.settings import TinySettings
from oido.training.units import (
    SENTENCE_DEFAULTS,
    SentenceSettings,
    UnitTraining,
    is_list,
    settings_for,
)
from oido.training.units.presets import PRESETS
from oido.training.units.settings import SEMI_CONTINUOUS

__all__ = [
    "DEFAULTS",
    "SEMI_CONTINUOUS",
    "SENTENCE_DEFAULTS",
    "SentenceSettings",
    "Settings",
    "TinySettings",
    "adapt",
    "train",
    "train_tiny_base",
]

_Source = TypeVar("_Source")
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
    rooms: StrPath | Sequence[StrPath] = (),
) -> Model:
    """Train and quantize a model. `scorer` is `tables` unless a `base` decides it.

    Takes of a few commands give a model of those whole commands. `background` is speech for it to
    ignore, and its threshold keeps held-out running speech to `false_alarms` an hour, and held-out
    other words to a share of `false_accepts`. It is shrunk to `max_bytes` of flash and
    `max_memory_bytes` of working memory.

    Transcribed sentences give a model of `units`, as do `units` itself, a `base` to train further,
    a `grammar` to listen for, or the `gmm` scorer. Such a model is a base for `compile_grammar`.
    Its `language` is English, or its base's. docs/spanish.md describes `front`, `preset`, `start`
    and `bare_units`. With a tiny `base`, training starts from the takes' texts, compiled.

    `noise` is mixed into the recordings, and `rooms` are measured impulse responses to hear them
    through. Recordings that cannot be used are skipped, each with a warning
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
    recordings = _recordings(corpora)
    record: dict[str, Any] = {"description": description} if description else {}
    backgrounds, workers = _listed(background), Workers(effective_n_jobs(jobs or -1), progress)
    tiny_base = base if base and base.is_tiny_base else None
    if tiny_base:
        if any((language, grammar, bare_units, isinstance(settings, SentenceSettings))):
            raise ModelError(
                f"{tiny_base.name}: listens for the recordings' own texts, in its own language. "
                "Leave out the grammar, the language and what concerns units."
            )
        settings = replace(settings or DEFAULTS[scorer], front=tiny_base.front_end)
    asks_for_units = not tiny_base and any(
        (units, base, grammar, start, bare_units, scorer == "gmm", _are_sentences(recordings))
    )
    if isinstance(settings, Settings) and asks_for_units:
        raise OidoError("Settings are for whole commands. For units, give SentenceSettings.")
    if not asks_for_units and not isinstance(settings, SentenceSettings):
        settings = settings or DEFAULTS[scorer]
    elif backgrounds:
        raise OidoError(
            "Units reject other speech by themselves, and take no background. "
            "Leave it out or, if it has transcripts, give it as a corpus."
        )
    else:
        assert not isinstance(settings, Settings)
        settings = settings or (settings_for(base) if base else SENTENCE_DEFAULTS[scorer])
        settings = replace(settings, start=start or settings.start)
    settings = replace(settings, front=_front_end(settings.front, front))
    graph = None if grammar is None else read_grammar(grammar)

    # The products are small, and threads would round them differently on each PC.
    with caching(cache), on_cluster(cluster), threadpool_limits(1):
        rate = settings.front.sample_rate
        noises, responses = (load_sounds(_listed(it), rate, workers) for it in (noise, rooms))
        if isinstance(settings, Settings):
            sources = recordings, backgrounds, noises, responses
            options: dict[str, Any] = {"lexicons": _listed(lexicons), "fits": aims.allow}
            typed = partial(compile_grammar, base=tiny_base, **options) if tiny_base else None
            return train_commands(*sources, scorer, aims, record, settings, seed, workers, typed)
        known = Acoustics.of(base) if base else None
        units = known.units.kind if known else units or "phone"
        lexicon = Lexicon(language or (known.units.language if known else "en"), _listed(lexicons))
        utterances = load_utterances(
            recordings, rate, workers, None if units in WHOLE_KINDS else lexicon
        )
        training = UnitTraining(
            utterances, lexicon, settings, workers, noises, responses, seed, record
        )
        if base and known:
            record["base"] = Path(base.name).name
            acoustics = training.from_base(known)
        else:
            acoustics = training.from_nothing(scorer, units)
        model = training.model(acoustics, graph, bare_units)
    _check_size(model, aims)
    return model


def train_tiny_base(
    corpora: StrPath | Sequence[StrPath | Recording],
    *,
    aligner: ModelLike = "en",
    start: ModelLike | None = None,
    lexicons: StrPath | Sequence[StrPath] = (),
    noise: StrPath | Sequence[StrPath] = (),
    rooms: StrPath | Sequence[StrPath] = (),
    settings: TinySettings | None = None,
    description: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    cache: StrPath | None = None,
    progress: bool = False,
) -> Model:
    """A base like `en-tiny`, from transcribed sentences by many speakers. It needs PyTorch.

    `aligner` is a net base of their language, which finds their phones. `start` is a tiny base to
    go on from, in any language. The other arguments are those of `train`.
    """
    check_torch()
    aligner, settings = as_model(aligner), settings or TinySettings()
    known, first = Acoustics.of(aligner), TinyBase.of(as_model(start)) if start else None
    lexicon = Lexicon(known.units.language, _listed(lexicons))
    workers = Workers(effective_n_jobs(jobs or -1), progress)
    record: dict[str, Any] = {"description": description} if description else {}
    with caching(cache), threadpool_limits(1):
        utterances = load_utterances(_recordings(corpora), aligner.sample_rate, workers, lexicon)
        aligning = UnitTraining(utterances, lexicon, settings_for(aligner), workers)
        *_, aligned = aligning.aligned_by(known)
        rate = (first or settings).front.sample_rate
        noises, responses = (load_sounds(_listed(it), rate, workers) for it in (noise, rooms))
        given = aligned, known, lexicon, settings, workers, noises, responses
        return TinyTraining(*given, seed, record).model(first)


def _recordings(corpora: StrPath | Sequence[StrPath | Recording]) -> list[Recording]:
    return [
        recording
        for source in _listed(corpora)
        for recording in ([source] if isinstance(source, Recording) else read_corpus(source))
    ]


def _listed(sources: StrPath | Sequence[_Source]) -> Sequence[StrPath | _Source]:
    return [sources] if isinstance(sources, str | os.PathLike) else sources


def _front_end(usual: FrontEnd, front: str | None) -> FrontEnd:
    if front not in (None, *FRONTS):
        raise OidoError(f"There is no front end {front!r}. Choose from: {', '.join(FRONTS)}.")
    own = "plp" if usual.rasta_plp else "lpc" if usual.lpc_order else "mel"
    if front in (None, own):
        return usual
    if own != "mel":
        raise OidoError(f"These settings are for the {own} front end. Leave one of the two out.")
    if front == "plp":
        return replace(usual, lpc_order=_PLP_ORDER, rasta_plp=True)
    # Two poles for each kilohertz, and two to spare, as far as the core allows.
    return replace(usual, lpc_order=min(16, 2 + usual.sample_rate // 1000))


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
    return "phone" if base.is_tiny_base else Acoustics.of(base).units.kind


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
