"""From floating-point word models to the sections of a model file."""

from collections.abc import Sequence
from dataclasses import dataclass

from oido.compiler.commands import WordChains, command_sections
from oido.model import Sections
from oido.runtime.features import Quantizer
from oido.training.commands.settings import Settings
from oido.training.trellis.word_hmms import WordHmms


@dataclass(frozen=True)
class Scorer:
    sections: Sections
    chains: WordChains  # that its scores are for
    step: float  # the log odds that one unit of its scores stands for


def table_scorer(hmms: WordHmms, quantizer: Quantizer) -> Scorer:
    tables, step = hmms.tables.quantized()
    return Scorer(Sections.of(quantizer.section, tables), hmms.chains(), step)


def chip_sections(
    scorer: Scorer,
    labels: Sequence[str],
    settings: Settings,
    calibration: float = 1,
    threshold: int = 0,
) -> Sections:
    return command_sections(
        settings.front,
        scorer.sections,
        scorer.step,
        scorer.chains,
        labels,
        calibration=calibration,
        threshold=threshold,
        hangover_seconds=settings.hangover_seconds,
        idle_seconds=settings.idle_seconds,
    )
