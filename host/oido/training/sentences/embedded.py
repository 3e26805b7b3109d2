"""Embedded Baum-Welch over scenes, for any kind of emission."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from oido.progress import track
from oido.training.sentences.scenes import Scene
from oido.training.sentences.settings import SentenceSettings
from oido.training.sentences.trellis import PAUSE, Chains, Likelihoods, Matrix

_SHARPNESS = 0.3  # of the log likelihoods: soft counts let early mistakes be undone
_SAMPLE_FRAMES = 400_000  # enough for every pass but the last


class Emissions(Protocol):
    def scores(self, rows: NDArray[Any], /) -> Matrix: ...
    def count(self, rows: NDArray[Any], occupancy: Matrix, /) -> None: ...
    def update(self, settled: bool = False) -> None: ...


def baum_welch(
    emissions: Emissions,
    scenes: Sequence[Scene],
    chains: Chains,
    pdfs: int,
    settings: SentenceSettings,
    rng: np.random.Generator,
    progress: bool,
) -> None:
    """The first pass shares each unit's frames evenly, and deals pauses out to the backgrounds."""
    passes, backgrounds = settings.baum_welch_passes + 1, chains.units.backgrounds
    share = min(1, _SAMPLE_FRAMES / sum(len(scene.rows) for scene in scenes))
    for done in track(range(passes), "Baum-Welch", passes, progress):
        last = done == passes - 1
        for at in np.flatnonzero(last | (rng.random(len(scenes)) < share)).tolist():
            scene = scenes[at]
            if done == 0:
                occupancy = scene.even_occupancy(chains, pdfs)
                other = at % backgrounds
                occupancy[:, [PAUSE, other]] = occupancy[:, [other, PAUSE]]
            else:
                likelihoods = Likelihoods(emissions.scores(scene.rows) * _SHARPNESS, backgrounds)
                occupancy = np.zeros_like(likelihoods.matrix)
                scene.trellis(chains, settings).occupy(likelihoods.matrix, occupancy)
                likelihoods.by_pdf(occupancy)
            emissions.count(scene.rows, occupancy)
        emissions.update(settled=done >= passes - 3)
