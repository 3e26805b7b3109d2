"""Training a model of whole commands."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from oido.audio import Samples
from oido.compiler import Compiled
from oido.corpora import Recording
from oido.errors import OidoError
from oido.files import StrPath
from oido.grammar import WordGraph, from_commands
from oido.model import Model, sections
from oido.runtime.recognizer import Recognizer
from oido.training.calibration.thresholds import choose_threshold
from oido.training.commands.fit import Trainer
from oido.training.commands.quantize import chip_sections
from oido.training.commands.settings import Settings
from oido.training.commands.shape import shrink_to_fit
from oido.training.commands.stored import StoredTables
from oido.training.data.cache import Workers
from oido.training.data.takes import Take, load_background, load_takes


@dataclass(frozen=True)
class Aims:
    false_alarms: float  # an hour
    false_accepts: float  # a share of other words
    max_bytes: int | None
    max_memory_bytes: int | None

    def __post_init__(self) -> None:
        if not (0 < self.false_alarms < 3600 and 0 < self.false_accepts <= 1):
            raise OidoError(
                f"{self.false_alarms} false alarms an hour and a share of {self.false_accepts} "
                "false accepts cannot be aimed at. Give a rate above 0 and below 3600, and a "
                "share above 0, up to 1."
            )

    def allow(self, model: Model) -> bool:
        needs = (len(model.chip_bytes), self.max_bytes), (model.memory_bytes, self.max_memory_bytes)
        return all(room is None or need <= room for need, room in needs)


def train_commands(
    recordings: Sequence[Recording],
    background: Sequence[StrPath],
    noises: Sequence[Samples],
    responses: Sequence[Samples],
    scorer: str,
    aims: Aims,
    record: dict[str, Any],
    settings: Settings,
    seed: int,
    workers: Workers,
    compile_texts: Callable[[WordGraph], Compiled] | None = None,
) -> Model:
    """`compile_texts` gives a model to start from."""
    reading = (settings.front.sample_rate, workers)
    labels, takes = load_takes(recordings, *reading)
    others = [load_background(source, labels, *reading) for source in background]

    trainer = Trainer(takes, others, noises, responses, settings, seed, workers)
    if compile_texts:
        typed = compile_texts(from_commands(labels, "The corpus")).model
        settings = trainer.settings = replace(trainer.settings, front=typed.front_end)
        fitted, record = trainer.fit_further(StoredTables.of(typed)), typed.training_record | record
    else:
        budgets = aims.max_bytes, aims.max_memory_bytes
        settings = trainer.settings = shrink_to_fit(
            scorer, trainer.settings, trainer.analysis.lengths, labels, *budgets
        )
        fitted = trainer.fit_net() if scorer == "net" else trainer.fit_tables()
    draft = Model.of(chip_sections(fitted.scorer, labels, settings, fitted.calibration))
    real = [take for take in trainer.held_out if trainer.policy.has_talk or not take.running]
    rates = (aims.false_alarms, aims.false_accepts)
    threshold, targets = choose_threshold(draft, real, noises, *rates, fitted.talk_scores)
    parts = chip_sections(fitted.scorer, labels, settings, fitted.calibration, threshold)

    record = record | {
        "takes": sum(take.word >= 0 for take in takes),
        "speakers": len({take.speaker for take in takes if take.word >= 0} - {None}),
        "seed": seed,
        "rounds": fitted.rounds,
        **targets,
    }
    if not trainer.learns_from_held_out:
        record |= _held_out_figures(Model.of(parts), trainer.held_out)
    record["settings"] = asdict(settings)
    return Model.of(parts, sections.TrainingRecord(record))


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
