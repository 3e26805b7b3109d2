"""Lattice-free MMI: raise the transcript's paths against all paths through a bigram of units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido.training.trellis.graphs import PAUSE, Chains, Likelihoods, Matrix, Trellis

_LEAST_GRADIENT = 1e-7  # products of smaller ones crawl, as denormals


class Scene(NamedTuple):
    """Rows are by step: stacked frames, or what a scorer has made of them."""

    context: NDArray[Any]  # rows that are heard first, and not judged
    rows: NDArray[Any]
    nodes: NDArray[Any]  # its transcript, as a trellis's

    def even_occupancy(self, chains: Chains, pdfs: int) -> Matrix:
        """As if each unit's states shared its frames evenly."""
        states, starts = chains.arrays()
        spans = self.nodes["end"] - self.nodes["start"]
        node = self.nodes.repeat(spans)
        step, lengths = np.arange(len(node)), np.diff(starts)[node["chain"]]
        place = (2 * (step - node["start"]) + 1) * lengths // (2 * spans.repeat(spans))
        occupancy = np.zeros((len(node), pdfs), np.float32)
        occupancy[step, states["pdf"][starts[node["chain"]] + place]] = 1
        return occupancy


class Occupancies(NamedTuple):
    """Each pdf's share of each step."""

    numerator: Matrix  # on the transcript's paths
    denominator: Matrix  # on all paths
    loss: float  # summed, in nats

    def agreement(self) -> tuple[float, float]:
        """The steps of speech on which the likeliest pdf is the transcript's, and all of them."""
        right = self.numerator.argmax(1)
        spoken = right != PAUSE
        return float((self.denominator.argmax(1) == right)[spoken].sum()), float(spoken.sum())


@dataclass(frozen=True)
class Criterion:
    """MMI, and beside it a cross-entropy by frame, which keeps each frame's scores meaningful."""

    denominator: Trellis
    priors: Matrix  # each pdf's share of all steps
    slack_steps: int
    frame_loss_weight: float
    boost: float

    def gradient(self, scores: Matrix, scenes: Sequence[Scene], starts: Sequence[int]) -> Matrix:
        """Of the loss, by step and pdf. Each scene's scores are at one of `starts`."""
        likelihoods = self.likelihoods(scores)
        numerator, gradient, _ = self.occupancies(likelihoods, scenes, starts)
        posteriors = likelihoods.matrix * self.priors
        posteriors *= self.frame_loss_weight * (numerator.sum(1) / posteriors.sum(1))[:, None]
        gradient += posteriors - (1 + self.frame_loss_weight) * numerator
        gradient *= np.abs(gradient) > _LEAST_GRADIENT
        return likelihoods.by_pdf(gradient)

    def likelihoods(self, scores: Matrix) -> Likelihoods:
        return Likelihoods(scores, self.denominator.chains.units.backgrounds)

    def occupancies(
        self, likelihoods: Likelihoods, scenes: Sequence[Scene], starts: Sequence[int]
    ) -> Occupancies:
        numerator, denominator = np.zeros((2, *likelihoods.matrix.shape), np.float32)
        loss = 0.0
        for scene, start in zip(scenes, starts, strict=True):
            rows = slice(start, start + len(scene.rows))
            its, transcript = likelihoods.matrix[rows], self.numerator(scene)
            if (own := transcript.occupy(its, numerator[rows])) == -math.inf:
                continue
            if self.boost:
                its = its * (1 - (1 - math.exp(-self.boost)) * numerator[rows])
            if (every := self.denominator.occupy(its, denominator[rows])) > -math.inf:
                loss += every - own
            else:
                numerator[rows] = 0
        return Occupancies(numerator, denominator, loss)

    def numerator(self, scene: Scene) -> Trellis:
        return Trellis(self.denominator.chains, scene.nodes, self.slack_steps)
