"""Running a model over a corpus."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from oido.corpora import Recording, find_audio, in_one_case, load_recordings, read_corpus
from oido.errors import AudioError, CorpusError, LexiconError, OidoError
from oido.evaluation.background import find_false_alarms
from oido.evaluation.figures import Evaluation, Outcome
from oido.evaluation.inclusion import Inclusion
from oido.evaluation.noise import Noise, mix
from oido.evaluation.rooms import in_room, rooms_of
from oido.evaluation.word_errors import comparable
from oido.files import StrPath
from oido.inference import open_lookup, open_recognizer
from oido.model import Kind, Model, ModelLike, as_model, sections
from oido.text.letters import key_of, letters_of

Sources: TypeAlias = StrPath | Iterable[StrPath | Recording]

_DEFAULT_SNRS_DB = (20.0, 10.0, 0.0)
_MAX_SNR_DB = 100  # beyond the range of 16-bit samples
_LABELS_SHOWN = 10
_UNLISTED = "_unlisted_"


def evaluate(
    model: ModelLike,
    corpus: StrPath | Iterable[Recording],
    *,
    background: Sources = (),
    noise: Sources = (),
    snr_db: Iterable[float] = (),
    seed: int = 0,
    architecture: str = "tree",
    board: str | None = None,
    port: str | None = None,
    sensitivity: int = 50,
    jobs: int | None = None,
    progress: bool = False,
    rooms: Sources = (),
) -> Evaluation:
    """Recognize each recording as one utterance: as it is, then with `noise` at each of `snr_db`.

    Do so again through each of the impulse responses in `rooms`. Count false alarms in
    `background`, as one stream. Of a corpus with a split, take the test set.
    """
    model = as_model(model)
    if isinstance(corpus, str | os.PathLike):
        name, recordings = str(corpus), read_corpus(corpus, "test")
    else:
        name, recordings = "the corpus", list(corpus)
    recordings = _as_labelled(recordings, model)
    texts = {recording.text for recording in recordings}
    # Takes of words that are enrolled beside a language model or a directory count as commands.
    of_sentences = model.has_intents or (
        model.kind.has_sentences and texts.isdisjoint(model.enrolled)
    )
    if texts.isdisjoint(model.labels) and not of_sentences:
        raise CorpusError(
            f"{name}: has none of the model's commands. It has {_some(texts)}; "
            f"the model has {_some(model.labels)}. Label the recordings as the model does."
        )
    background_recordings, noise_recordings = _find(background), _find(noise)
    snrs = _choose_snrs(snr_db, bool(noise_recordings))
    if seed < 0:
        raise OidoError(f"The seed is {seed}. Give 0 or more.")

    skipped: list[tuple[Recording, str]] = []

    def skip(recording: Recording, error: AudioError) -> None:
        skipped.append((recording, str(error)))

    rate, labels, random = model.sample_rate, tuple(model.labels), np.random.default_rng(seed)
    noises = (
        Noise(load_recordings(noise_recordings, rate, jobs, on_skip=skip), rate) if snrs else None
    )
    found_rooms = _find(rooms)
    responses = (
        rooms_of(load_recordings(found_rooms, rate, jobs, on_skip=skip), rate)
        if found_rooms
        else {}
    )
    echoing: dict[str, list[Outcome]] = {room: [] for room in responses}
    clean: list[Outcome] = []
    noisy: dict[float, list[Outcome]] = {snr: [] for snr in snrs}
    false_alarms = None
    lookup = open_lookup(
        model, architecture, board=board, port=port, nbest=2, sensitivity=sensitivity
    )
    entries = {text: at for at, text in enumerate(lookup.entries.texts)} if lookup else {}
    ranks = []
    # The runner-up is part of a result's lead.
    with open_recognizer(
        model, board=board, port=port, nbest=2, sensitivity=sensitivity
    ) as recognizer:
        for recording, samples in load_recordings(recordings, rate, jobs, progress, skip):
            if lookup:
                found = lookup.preselect(samples)
                ranks += (
                    [found.rank_of(entries[recording.text])] if recording.text in entries else []
                )
            clean.append(
                Outcome(
                    recording, lookup.choose(found) if lookup else recognizer.recognize(samples)
                )
            )
            for room, outcomes in echoing.items():
                result = (lookup or recognizer).recognize(in_room(samples, responses[room]))
                outcomes.append(Outcome(recording, result))
            if noises:
                stretch = noises.stretch(len(samples), random)
                for snr, outcomes in noisy.items():
                    result = (lookup or recognizer).recognize(mix(samples, stretch, snr, rate))
                    outcomes.append(Outcome(recording, result))
        whole = Evaluation(labels, tuple(clean), (), sensitivity, of_sentences=of_sentences)
        if not whole.commands:
            raise CorpusError(
                f"{name}: no recording of the model's commands can be read. Mend the skipped files."
            )
        if background_recordings:
            false_alarms = find_false_alarms(
                recognizer, model, sensitivity, background_recordings, progress, skip
            )
    by_snr = {snr: whole.with_outcomes(outcomes) for snr, outcomes in noisy.items()}
    return replace(
        whole,
        skipped=tuple(skipped),
        by_snr=by_snr,
        by_room={room: whole.with_outcomes(outcomes) for room, outcomes in echoing.items()},
        false_alarms=false_alarms,
        inclusion=Inclusion(len(entries), tuple(ranks)) if ranks else None,
    )


def _as_labelled(recordings: Iterable[Recording], model: Model) -> list[Recording]:
    """A typed command need not have the case or the punctuation of its recordings' label.
    A name may be labelled as it is written or as it is spelled."""
    if model.kind is Kind.NAMES:
        names, language = model.read(sections.Names).by_key, model.read(sections.Units).language
        return [
            replace(r, text=_name(r.text, names, language)) if r.is_command else r
            for r in recordings
        ]
    if model.kind in (Kind.COMMANDS, Kind.BLANK):
        return in_one_case(recordings, model.labels)
    typed = {comparable(label): label for label in model.labels}
    return [replace(r, text=r.text and typed.get(comparable(r.text), r.text)) for r in recordings]


def _name(text: str, names: Mapping[str, str], language: str) -> str:
    try:
        return names.get(key_of(letters_of(text, language)), _UNLISTED)
    except LexiconError:
        return _UNLISTED


def _find(sources: Sources) -> list[Recording]:
    """Each recording once, however the sources overlap."""
    found: list[Recording] = []
    for source in [sources] if isinstance(sources, str | os.PathLike) else sources:
        found += [source] if isinstance(source, Recording) else find_audio(source, "test")
    return list({(r.path.absolute(), r.start, r.end): r for r in found}.values())


def _choose_snrs(snr_db: Iterable[float], has_noise: bool) -> list[float]:
    snrs = sorted(set(map(float, snr_db)), reverse=True)
    for snr in snrs:
        if not abs(snr) <= _MAX_SNR_DB:
            raise OidoError(f"The SNR is {snr:g} dB. Give -{_MAX_SNR_DB} to {_MAX_SNR_DB}.")
    if snrs and not has_noise:
        raise OidoError("An SNR was given, but no noise to mix in. Name a file or folder of noise.")
    return snrs or list(_DEFAULT_SNRS_DB if has_noise else ())


def _some(labels: Iterable[str]) -> str:
    ordered = sorted(labels)
    shown = ", ".join(map(repr, ordered[:_LABELS_SHOWN])) or "nothing"
    more = len(ordered) - _LABELS_SHOWN
    return f"{shown} and {more} more" if more > 0 else shown
