"""Lattice-free MMI: raise the transcript's paths against all paths through a bigram of units."""

import math
from collections.abc import Sequence

import numpy as np

from oido.training.sentences.scenes import Piece, Scene
from oido.training.sentences.settings import SentenceSettings
from oido.training.sentences.trellis import Chains, Likelihoods, Matrix, bigram_loop

_PRIOR_SCENES = 500


class Criterion:
    """MMI, and beside it a cross-entropy by frame, which keeps each frame's scores meaningful."""

    def __init__(
        self,
        chains: Chains,
        pieces: Sequence[Piece],
        scenes: Sequence[Scene],
        pdfs: int,
        settings: SentenceSettings,
    ) -> None:
        self._chains, self._settings = chains, settings
        self._rivals = bigram_loop([piece.said() for piece in pieces], chains)
        sample = scenes[:: 1 + len(scenes) // _PRIOR_SCENES]
        frames = sum((scene.even_occupancy(chains, pdfs).sum(0) for scene in sample), np.ones(pdfs))
        self._priors = (frames / frames.sum()).astype(np.float32)

    def gradient(
        self, scores: Matrix, scenes: Sequence[Scene], starts: Sequence[int]
    ) -> tuple[Matrix, float]:
        """The loss's slope by score, and MMI's sum. Each scene's scores are at one of `starts`."""
        settings = self._settings
        likelihoods = Likelihoods(scores, self._chains.units.backgrounds)
        right, slope = np.zeros_like(scores), np.zeros_like(scores)
        total = 0.0
        for scene, start in zip(scenes, starts, strict=True):
            rows = slice(start, start + len(scene.rows))
            its = likelihoods.matrix[rows]
            own = scene.trellis(self._chains, settings).occupy(its, right[rows])
            if own == -math.inf:
                continue
            if settings.boost:
                its = its * (1 - (1 - math.exp(-settings.boost)) * right[rows])
            if (rival := self._rivals.occupy(its, slope[rows])) > -math.inf:
                total += own - rival
            else:
                right[rows] = 0
        posteriors = likelihoods.matrix * self._priors
        posteriors *= settings.frame_loss_weight * (right.sum(1) / posteriors.sum(1))[:, None]
        slope += posteriors - (1 + settings.frame_loss_weight) * right
        slope[np.abs(slope) < 1e-7] = 0  # or products of them crawl, as denormals
        return likelihoods.by_pdf(slope), total
