"""Fitting a model into a budget of flash, before it is trained."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from oido import container
from oido.errors import ModelError
from oido.features import Quantizer
from oido.model import Model
from oido.sections import PDF_GROUP, TAPS, Stream
from oido.training.hmm import WordHmms
from oido.training.quantize import chip_sections
from oido.training.settings import Settings

# Shares of the streams and of the states to keep, from the mildest cut to the harshest.
_CUTS = sorted(
    (
        (streams, states)
        for streams in np.arange(18, 5, -1) / 18
        for states in np.arange(20, 7, -1) / 20
        if abs(streams - states) <= 0.2
    ),
    key=lambda cut: -cut[0] * cut[1],
)


def _blank_model(lengths: NDArray[np.int64], labels: Sequence[str], settings: Settings) -> Model:
    """Untrained, but as large as the trained one will be."""
    shapes = ((2, TAPS), (settings.codes, 2))
    stream = Stream(np.zeros(2, np.uint8), *(np.zeros(shape, np.int8) for shape in shapes))
    quantizer = Quantizer([stream] * settings.streams, 0)
    backgrounds = settings.backgrounds + -(settings.backgrounds + int(lengths.sum())) % PDF_GROUP
    hmms = WordHmms(lengths, backgrounds, quantizer.sizes)
    return Model(container.pack(chip_sections(hmms, quantizer, labels, settings, 1)))


def shrink_to_fit(
    settings: Settings,
    lengths: Callable[[Settings], NDArray[np.int64]],
    labels: Sequence[str],
    max_bytes: int | None,
    max_memory_bytes: int | None,
) -> Settings:
    """The settings with as many streams and states as the budgets allow."""
    if max_bytes is None and max_memory_bytes is None:
        return settings
    for streams, states in _CUTS:
        cut = replace(
            settings,
            streams=max(1, round(settings.streams * streams)),
            state_seconds=round(settings.state_seconds / float(states), 4),
        )
        model = _blank_model(lengths(cut), labels, cut)
        needs = ((len(model.chip_bytes), max_bytes), (model.memory_bytes, max_memory_bytes))
        if all(budget is None or need <= budget for need, budget in needs):
            return cut
    shortfalls = " and ".join(
        f"{need} bytes of {kind}, where {budget} are allowed"
        for (need, budget), kind in zip(needs, ("flash", "working memory"), strict=True)
        if budget is not None and need > budget
    )
    raise ModelError(
        f"The smallest model of these {len(labels)} commands needs {shortfalls}. "
        "Allow more, or train fewer or shorter commands."
    )
