"""Fitting a model into budgets of flash and memory, before it is trained."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from oido.errors import ModelError
from oido.model import Model, Sections, sections
from oido.model.sections import TAPS, Dense, Stream
from oido.runtime.features import Quantizer
from oido.training.commands.quantize import Scorer, chip_sections, table_scorer
from oido.training.commands.settings import Settings
from oido.training.trellis.word_hmms import WordHmms, background_count


def _smaller_tables(settings: Settings) -> Iterator[Settings]:
    """From no cut to the harshest, giving up streams and states together."""
    shares = [
        (streams / 18, states / 20)
        for streams in range(18, 5, -1)
        for states in range(20, 5, -1)
        if abs(streams / 18 - states / 20) <= 0.26
    ]
    for streams, states in sorted(shares, key=lambda share: -share[0] * share[1]):
        yield replace(
            settings,
            streams=max(1, round(settings.streams * streams)),
            state_seconds=round(settings.state_seconds / states, 4),
        )


def _smaller_nets(settings: Settings) -> Iterator[Settings]:
    for width in range(settings.width, 23, -8):
        for blocks in (settings.blocks, min(settings.blocks, 5 if width > 32 else 4)):
            yield replace(settings, width=width, blocks=blocks)


def _blank_tables(lengths: NDArray[np.int64], settings: Settings) -> Scorer:
    shapes = ((2, TAPS), (settings.codes, 2))
    stream = Stream(np.zeros(2, np.uint8), *(np.zeros(shape, np.int8) for shape in shapes))
    quantizer = Quantizer([stream] * settings.streams, 0)
    hmms = WordHmms(lengths, background_count(lengths, settings.backgrounds), quantizer.sizes)
    return table_scorer(hmms, quantizer)


def _blank_net(lengths: NDArray[np.int64], settings: Settings) -> Scorer:
    def dense(rows: int, columns: int) -> Dense:
        weights = np.zeros((rows, columns + -columns % 8), np.int8)
        return Dense(weights, np.zeros(rows, np.uint8), np.zeros(rows, np.int16))

    hmms = WordHmms(lengths, background_count(lengths, settings.backgrounds), np.zeros(0, int))
    width = settings.width
    blocks = [(np.zeros((width, TAPS), np.int8), dense(width, width))] * settings.blocks
    first, last = dense(width, settings.front.frame_size), dense(len(hmms.bias), width)
    return Scorer(Sections.of(sections.Net(first, blocks, last, 0)), hmms.chains(), 1)


_SHAPES = {"tables": (_smaller_tables, _blank_tables), "net": (_smaller_nets, _blank_net)}


def shrink_to_fit(
    scorer: str,
    settings: Settings,
    lengths: Callable[[Settings], NDArray[np.int64]],
    labels: Sequence[str],
    max_bytes: int | None,
    max_memory_bytes: int | None,
) -> Settings:
    """The largest shape within the budgets, found by measuring untrained models."""
    smaller, blank = _SHAPES[scorer]
    cuts = [c for c in smaller(settings) if lengths(c).sum() + c.backgrounds <= sections.MAX_PDFS]
    if not cuts:
        raise ModelError(
            f"These {len(labels)} commands need more than {sections.MAX_PDFS} states. "
            "Train fewer or shorter commands."
        )
    for cut in cuts:
        model = Model.of(chip_sections(blank(lengths(cut), cut), labels, cut))
        needs = ((len(model.chip_bytes), max_bytes), (model.memory_bytes, max_memory_bytes))
        if all(budget is None or need <= budget for need, budget in needs):
            return cut
    shortfalls = " and ".join(
        f"{need} bytes of {kind}, where {budget} are allowed"
        for (need, budget), kind in zip(needs, ("flash", "working memory"), strict=True)
        if budget is not None and need > budget
    )
    raise ModelError(
        f"The smallest {scorer} model of these {len(labels)} commands needs {shortfalls}. "
        "Allow more, or train fewer or shorter commands."
    )
