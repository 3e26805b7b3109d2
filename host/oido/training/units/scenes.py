"""What a scorer of units learns from: pieces of speech, each in many scenes, read as a stream."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.runtime.features import Frames
from oido.training.augmentation.augmenter import Augmenter, Voice
from oido.training.augmentation.home import Home
from oido.training.augmentation.sound import centred, pcm
from oido.training.criteria.lattice_free import Scene
from oido.training.data.cache import Results, Workers
from oido.training.trellis.graphs import in_order
from oido.training.units.pieces import Piece
from oido.training.units.settings import SentenceSettings

_TASK_PIECES, _SHUFFLED_TASKS = 300, 8
_MARGIN_SECONDS, _LEAST_MARGIN_SECONDS = (-0.1, 0.4), 0.02
_TALKER_LEAD_SECONDS, _TALKER_TAIL_SECONDS = (0, 1.2), (0.5, 2.2)
_NOISE_SHARE, _NOISE_SECONDS = 0.03, (1, 8)  # scenes with no speech, for each one with
# Added to the hop, as shares of it. Commands are slower than reading is, and lone words yet more.
PACE, EXCERPT_PACE, _PACE_SPREAD, _PACE_LIMITS = -0.04, -0.2, 0.09, (-0.35, 0.13)


def stacked(rows: NDArray[Any], count: int) -> NDArray[Any]:
    """So many rows side by side, the oldest first."""
    return rows[: len(rows) // count * count].reshape(-1, count * rows.shape[1])


@dataclass(frozen=True)
class Stage:
    """Puts pieces in scenes. `encode` turns a scene's frames into its rows."""

    settings: SentenceSettings
    home: Home
    encode: Callable[[Frames], NDArray[Any]] = np.asarray

    def copies(self, pieces: Sequence[Piece]) -> float:
        settings = self.settings
        hours = sum(len(p.samples) * p.weight for p in pieces) / settings.front.sample_rate / 3600
        return min(max(settings.scene_hours / hours, settings.least_copies), settings.most_copies)

    def scenes(
        self, pieces: Sequence[Piece], copies: float, rng: np.random.Generator, workers: Workers
    ) -> "Scenes":
        weights = np.array([piece.weight for piece in pieces])
        counts = np.maximum(copies * weights + rng.random(len(pieces)), copies >= 1).astype(int)
        order = rng.permutation(np.repeat(np.arange(len(pieces)), counts))
        parts = np.array_split(order, 1 + len(order) // _TASK_PIECES)
        tasks = [[pieces[at] for at in part] for part in parts]
        made = Results(Stage._task, self, tasks, rng, workers, "Augmenting", (pieces, order))
        return Scenes(made, int(rng.integers(2**62)))

    def _task(self, pieces: Sequence[Piece], rng: np.random.Generator) -> list[Scene]:
        settings, rate = self.settings, self.settings.front.sample_rate
        augmenter, scenes = Augmenter(settings.front, self.home, settings.harshness, rng), []
        for piece in pieces:
            scenes.append(self._scene(augmenter, piece, PACE, augmenter.draws_talker()))
            if rng.random() < settings.excerpt_share and (excerpt := piece.excerpt(rate, rng)):
                scenes.append(self._scene(augmenter, excerpt, EXCERPT_PACE, False))
            if rng.random() < _NOISE_SHARE:
                noise = pcm(self.home.noise(int(rng.uniform(*_NOISE_SECONDS) * rate), rng))
                scenes.append(self._scene(augmenter, Piece.of_pause(noise), 0, False))
        return scenes

    def hear(
        self, augmenter: Augmenter, piece: Piece, pace: float, talker: bool
    ) -> tuple[Frames, NDArray[Any]]:
        """The frames, and where the piece's edges lie among them."""
        rng, front = augmenter.rng, self.settings.front
        (voice,) = augmenter.speeds(Voice.whole(centred(piece.samples)), 1)
        margins = (_TALKER_LEAD_SECONDS, _TALKER_TAIL_SECONDS) if talker else (_MARGIN_SECONDS,) * 2
        lead, tail = (
            max(_LEAST_MARGIN_SECONDS, rng.uniform(*it)) * front.sample_rate for it in margins
        )
        pace = np.clip(rng.normal(pace, _PACE_SPREAD * augmenter.harshness), *_PACE_LIMITS)
        pace_ms = round(pace * front.hop_seconds * 1000)
        heard = augmenter.hear(voice, int(lead), int(tail) + front.window_samples, pace_ms, talker)
        return heard.frames, heard.place_of(piece.edges * len(voice.sound) / len(piece.samples))

    def _scene(self, augmenter: Augmenter, piece: Piece, pace: float, talker: bool) -> Scene:
        frames, places = self.hear(augmenter, piece, pace, talker)
        rows = stacked(self.encode(frames), self.settings.stacked_frames)
        steps = np.rint(places / self.settings.stacked_frames).astype(np.int32).clip(0, len(rows))
        # Until the user speaks, nothing tells the talker from the user. So that is not judged.
        first = min(max(0, steps[1] - 1), len(rows) - 1) if talker else 0
        steps[[0, -1]] = first, len(rows)
        return Scene(rows[:first], rows[first:], in_order(piece.chains, steps - first))


class Scenes:
    """An endless stream of them, in a new order for each epoch. Few are in memory at a time."""

    def __init__(self, tasks: Results[list[Scene]], seed: int) -> None:
        self._tasks, self._seed, self.key = tasks, seed, tasks.key
        self.steps = sum(len(scene.rows) for scene in self)
        self.load_state_dict((0, 0))

    def __iter__(self) -> Iterator[Scene]:
        """Each one once."""
        return (scene for task in self._tasks for scene in task)

    def draw(self, steps: int) -> list[Scene]:
        scenes = []
        while steps > 0:
            if self._drawn == len(self._shuffled):
                self.load_state_dict((self._group + 1, 0))
            scenes.append(self._shuffled[self._drawn])
            self._drawn += 1
            steps -= len(scenes[-1].context) + len(scenes[-1].rows)
        return scenes

    def state_dict(self) -> tuple[int, int]:
        return self._group, self._drawn

    def load_state_dict(self, state: tuple[int, int]) -> None:
        self._group: int = state[0]
        self._drawn: int = state[1]
        groups = -(-len(self._tasks) // _SHUFFLED_TASKS)
        epoch, group = divmod(self._group, groups)
        rng = np.random.default_rng([self._seed, epoch])
        tasks = np.array_split(rng.permutation(len(self._tasks)), groups)[group]
        scenes = [scene for task in tasks for scene in self._tasks[task]]
        self._shuffled: list[Scene] = [scenes[at] for at in rng.permutation(len(scenes))]
