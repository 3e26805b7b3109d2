"""Training a command model from recordings."""

import importlib.util
import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, TypeVar

from oido import container, sections
from oido.corpora import Recording, read_corpus
from oido.errors import OidoError
from oido.files import StrPath
from oido.model import Model
from oido.recognizer import Recognizer
from oido.training.calibration import choose_threshold
from oido.training.fit import Trainer
from oido.training.quantize import chip_sections
from oido.training.settings import DEFAULTS, Settings
from oido.training.shape import shrink_to_fit
from oido.training.takes import Take, load_background, load_noises, load_takes

__all__ = ["DEFAULTS", "Settings", "train"]

_Source = TypeVar("_Source")


def train(
    corpora: StrPath | Sequence[StrPath | Recording],
    *,
    scorer: str = "tables",
    background: StrPath | Sequence[StrPath] = (),
    noise: StrPath | Sequence[StrPath] = (),
    false_alarms: float = 10,
    false_accepts: float = 0.03,
    seed: int = 0,
    jobs: int | None = None,
    max_bytes: int | None = None,
    max_memory_bytes: int | None = None,
    description: str | None = None,
    settings: Settings | None = None,
    progress: bool = False,
) -> Model:
    """Train and quantize a model of every command in the corpora.

    `background` is speech to ignore, and `noise` is mixed into the recordings. The threshold keeps
    held-out running speech to `false_alarms` an hour, and held-out other words to a share of
    `false_accepts`. `max_bytes` and `max_memory_bytes` bound flash and working memory on the chip.
    The same recordings and `seed` give the same bytes, whatever `jobs` (cores; by default, all).
    Recordings that cannot be used are skipped, each with a warning on the `oido` logger.
    """
    _check_options(scorer, seed, false_alarms, false_accepts)
    settings = settings or DEFAULTS[scorer]
    reading = (settings.front.sample_rate, jobs, progress)
    recordings = [
        recording
        for source in _listed(corpora)
        for recording in ([source] if isinstance(source, Recording) else read_corpus(source))
    ]
    labels, takes = load_takes(recordings, *reading)
    noises = [samples for source in _listed(noise) for samples in load_noises(source, *reading)]
    others = [load_background(source, labels, *reading) for source in _listed(background)]

    trainer = Trainer(takes, others, noises, settings, seed, jobs, progress)
    settings = trainer.settings = shrink_to_fit(
        scorer, trainer.settings, trainer.analysis.lengths, labels, max_bytes, max_memory_bytes
    )
    fitted = trainer.fit_net() if scorer == "net" else trainer.fit_tables()
    draft = Model(
        container.pack(chip_sections(fitted.scorer, labels, settings, fitted.calibration))
    )
    threshold, targets = choose_threshold(draft, trainer.held_out, false_alarms, false_accepts)
    parts = chip_sections(fitted.scorer, labels, settings, fitted.calibration, threshold)

    record: dict[str, Any] = {"description": description} if description else {}
    record |= {
        "takes": sum(take.word >= 0 for take in takes),
        "speakers": len({take.speaker for take in takes if take.word >= 0} - {None}),
        "seed": seed,
        "rounds": fitted.rounds,
        **targets,
    }
    if not trainer.learns_from_held_out:
        record |= _held_out_figures(Model(container.pack(parts)), trainer.held_out)
    record["settings"] = asdict(settings)
    return Model(container.pack(parts | {sections.TRAINING: json.dumps(record).encode()}))


def _listed(sources: StrPath | Sequence[_Source]) -> Sequence[StrPath | _Source]:
    return [sources] if isinstance(sources, str | os.PathLike) else sources


def _check_options(scorer: str, seed: int, false_alarms: float, false_accepts: float) -> None:
    if scorer not in DEFAULTS:
        raise OidoError(f"There is no scorer {scorer!r}. Choose from: {', '.join(DEFAULTS)}.")
    if scorer == "net" and not importlib.util.find_spec("torch"):
        raise OidoError("Training a net needs PyTorch. Install it: pip install torch")
    if seed < 0:
        raise OidoError(f"The seed is {seed}. Give 0 or more.")
    if not (0 < false_alarms < 3600 and 0 < false_accepts <= 1):
        raise OidoError(
            f"{false_alarms} false alarms an hour and a share of {false_accepts} false accepts "
            "cannot be aimed at. Give a rate above 0 and below 3600, and a share above 0, up to 1."
        )


def _held_out_figures(model: Model, held_out: Sequence[Take]) -> dict[str, float]:
    recognizer = Recognizer(model)
    heard = [
        (model.labels[t.word], recognizer.recognize(t.samples)) for t in held_out if t.word >= 0
    ]
    forced = sum(bool(r.choices) and r.choices[0].text == text for text, r in heard)
    accepted = sum(result.text == text for text, result in heard)
    return {
        "held_out_takes": len(heard),
        "held_out_accuracy": round(forced / len(heard), 4),
        "held_out_accepted_and_right": round(accepted / len(heard), 4),
    }
