"""What a net of units learns from: scenes end to end, and lattice-free MMI."""

from collections.abc import Callable, Sequence

import numpy as np

from oido.runtime.features import Frames
from oido.training.augmentation.distortions import frequency_maps
from oido.training.criteria.lattice_free import Criterion, Scene
from oido.training.scorers.net import Net
from oido.training.scorers.net_training import SHARDS
from oido.training.trellis.graphs import Matrix
from oido.training.units.scenes import Scenes, stacked
from oido.training.units.settings import SentenceSettings

_BEND_BANDS, _BLANKS = 0.4, 0  # so small a net gains nothing from blanked bands
# Some scenes start as a recording does, when its first step stands for all that came before.
_PRIMED_SHARE, _PRIMED_STEPS = 0.3, (4, 16)


def net_scores(net: Net, frames: Frames, stacked_frames: int, delay: int) -> Matrix:
    """A frozen net's scores for one utterance, by step and pdf."""
    rows = stacked(frames, stacked_frames).astype(np.float32)
    return net.scores(np.pad(rows, ((0, delay), (0, 0)), "edge"))[delay:]


class UnitObjective:
    def __init__(
        self,
        scenes: Scenes,
        criterion: Criterion,
        settings: SentenceSettings,
        rng: np.random.Generator,
    ) -> None:
        self._scenes, self._criterion, self._settings = scenes, criterion, settings
        self._maps = frequency_maps(settings.front, _BEND_BANDS, _BLANKS, rng)
        self._shard_steps = settings.batch_steps // SHARDS

    def state_dict(self) -> tuple[int, int]:
        return self._scenes.state_dict()

    def load_state_dict(self, state: tuple[int, int]) -> None:
        self._scenes.load_state_dict(state)

    def draw(self) -> list[Scene]:
        return self._scenes.draw(self._shard_steps)

    def prepare(
        self, shard: Sequence[Scene], rng: np.random.Generator
    ) -> tuple[Matrix, Callable[[Matrix], Matrix]]:
        rows, starts = self.in_sequence(shard, rng)
        share = np.float32(1 / self._shard_steps)
        return rows, lambda it: self._criterion.gradient(it, shard, starts) * share

    def in_sequence(
        self, scenes: Sequence[Scene], rng: np.random.Generator | None
    ) -> tuple[Matrix, list[int]]:
        """The scenes as one stream, and where each one's scores will start. `rng` distorts."""
        delay, size = self._settings.delay_steps, self._settings.front.frame_size
        parts, starts, at = [], [], 0
        for scene in scenes:
            rows = np.concatenate([scene.context, scene.rows])
            lead = int(rng.integers(*_PRIMED_STEPS)) if rng and rng.random() < _PRIMED_SHARE else 0
            picks = np.arange(-lead, len(rows) + delay)
            frames = rows.take(picks, 0, mode="clip").reshape(-1, size).astype(np.float32)
            parts.append(frames @ self._maps[rng.integers(len(self._maps))] if rng else frames)
            starts.append(at + lead + len(scene.context) + delay)
            at += len(picks)
        return np.concatenate(parts).reshape(at, -1), starts
