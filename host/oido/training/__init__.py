"""Training a command model from recordings."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict

from oido import container, sections
from oido.corpora import Recording, read_corpus
from oido.errors import OidoError
from oido.files import StrPath
from oido.model import Model
from oido.training.fit import Trainer
from oido.training.quantize import chip_sections
from oido.training.settings import Settings
from oido.training.shape import shrink_to_fit
from oido.training.takes import load_takes

__all__ = ["Settings", "train"]


def train(
    corpora: StrPath | Sequence[StrPath | Recording],
    *,
    seed: int = 0,
    jobs: int | None = None,
    max_bytes: int | None = None,
    max_memory_bytes: int | None = None,
    description: str | None = None,
    settings: Settings | None = None,
    progress: bool = False,
) -> Model:
    """Train and quantize a model of every command in the corpora.

    The same recordings and `seed` give the same bytes, whatever `jobs` (cores; by default, all).
    `max_bytes` and `max_memory_bytes` bound the model's flash and its working memory on the chip.
    Recordings that cannot be used are skipped, each with a warning on the `oido` logger.
    """
    if seed < 0:
        raise OidoError(f"The seed is {seed}. Give 0 or more.")
    settings = settings or Settings()
    sources = [corpora] if isinstance(corpora, str | os.PathLike) else corpora
    recordings = [
        recording
        for source in sources
        for recording in ([source] if isinstance(source, Recording) else read_corpus(source))
    ]
    labels, takes = load_takes(recordings, settings.front.sample_rate, jobs, progress)
    trainer = Trainer(takes, settings, seed, jobs, progress)
    settings = shrink_to_fit(settings, trainer.lengths, labels, max_bytes, max_memory_bytes)
    trainer.settings = settings
    fitted = trainer.fit()
    record = {
        **({"description": description} if description else {}),
        "takes": len(takes),
        "speakers": len({take.speaker for take in takes} - {None}),
        "seed": seed,
        **fitted.record,
        "settings": asdict(settings),
    }
    parts = chip_sections(fitted.hmms, fitted.quantizer, labels, settings, fitted.calibration)
    return Model(container.pack(parts | {sections.TRAINING: json.dumps(record).encode()}))
