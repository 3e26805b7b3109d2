"""Training a net on scenes of sentences."""

import logging
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

import numpy as np
import torch
from numpy.typing import NDArray

from oido.runtime.features import Frames
from oido.training.checkpoints import resumable
from oido.training.distortions import frequency_maps
from oido.training.net import Net
from oido.training.sentences.mmi import Criterion
from oido.training.sentences.scenes import Scene, stacked
from oido.training.sentences.settings import SentenceSettings
from oido.training.sentences.trellis import Matrix

ROUNDS = 50
_SHARDS, _SHARD_STEPS = 2, 1800  # fixed, so that the result does not depend on the number of cores
_FREEZE_STEPS = 60_000
_WARM_SHARE = 0.02

_log = logging.getLogger("oido")


def net_scores(net: Net, frames: Frames, settings: SentenceSettings) -> Matrix:
    """A frozen net's scores for one utterance, by step and pdf."""
    rows = stacked(frames, settings.stacked_frames).astype(np.float32)
    with torch.no_grad():
        logits = net.logits(np.pad(rows, ((0, settings.delay_steps), (0, 0)), "edge"), frozen=True)
    scores: Matrix = logits.numpy()[settings.delay_steps :]
    return scores


class NetTrainer:
    def __init__(
        self,
        net: Net,
        scenes: Sequence[Scene],
        criterion: Criterion,
        settings: SentenceSettings,
        rng: np.random.Generator,
    ) -> None:
        """A `net` that is already frozen keeps its statistics: new speech may be too narrow."""
        self._net, self._scenes, self._criterion = net, scenes, criterion
        self._settings, self._rng = settings, rng
        self._keeps_statistics = net.is_frozen
        self._maps = frequency_maps(settings.front, bend_bands=0.5, blanks=1, rng=rng)
        self._waiting: deque[int] = deque()  # the scenes that are left of this epoch

    def rounds(self, pool: Executor) -> Iterator[None]:
        """Train, pausing after each of ROUNDS. After the last, the net is frozen."""
        settings, net = self._settings, self._net
        rows = settings.epochs * sum(len(scene.rows) for scene in self._scenes)
        round_steps = max(round(rows / _SHARDS / _SHARD_STEPS), settings.least_steps) // ROUNDS or 1
        # Muon, which steps by the orthogonal part of a matrix's gradient, learns the most in a
        # given time. It suits only the square layers.
        optimizers = [
            torch.optim.Muon(
                net.mixers[1:], weight_decay=settings.weight_decay, adjust_lr_fn="match_rms_adamw"
            ),
            torch.optim.AdamW(
                [
                    {"params": [net.mixers[0], *net.taps, net.output]},
                    {"params": net.biases, "weight_decay": 0},
                ],
                betas=(0.9, 0.98),
                weight_decay=settings.weight_decay,
                fused=True,
            ),
        ]
        parameters, steps = net.weights + net.biases, ROUNDS * round_steps
        inputs = (settings, net.state_dict()[0], self._digest())
        for done in resumable(ROUNDS, (net, self, *optimizers), self._rng, inputs):
            objective = 0.0
            for step in range(done * round_steps, (done + 1) * round_steps):
                shards = [self._draw(_SHARD_STEPS) for _ in range(_SHARDS)]
                results = list(pool.map(self._gradient, shards, self._rng.spawn(_SHARDS)))
                slopes = (slope for slope, _ in results)
                for parameter, *parts in zip(parameters, *slopes, strict=True):
                    parameter.grad = sum(parts[1:], parts[0]).contiguous()
                torch.nn.utils.clip_grad_norm_(parameters, 5, foreach=True)
                share = min((step + 1) / (_WARM_SHARE * steps + 1), 1 - step / steps)
                for optimizer in optimizers:
                    for group in optimizer.param_groups:
                        group["lr"] = settings.learning_rate * share
                    optimizer.step()
                objective += sum(value for _, value in results) / _SHARDS / round_steps
            _log.debug("Round %d: MMI %.4f a step", done + 1, objective)
            if done == ROUNDS - 1 and not self._keeps_statistics:
                self.freeze()
            yield

    def _digest(self) -> int:
        digest = 0
        for scene in self._scenes:
            digest = zlib.crc32(scene.nodes.tobytes(), zlib.crc32(scene.rows.tobytes(), digest))
        return digest

    def freeze(self) -> None:
        self._net.freeze(self._in_sequence(self._draw(_FREEZE_STEPS), self._rng)[0])

    def state_dict(self) -> deque[int]:
        return self._waiting

    def load_state_dict(self, waiting: deque[int]) -> None:
        self._waiting = waiting

    def _draw(self, steps: int) -> list[Scene]:
        scenes = []
        while steps > 0:
            if not self._waiting:
                self._waiting.extend(self._rng.permutation(len(self._scenes)).tolist())
            scenes.append(self._scenes[self._waiting.popleft()])
            steps -= len(scenes[-1].rows)
        return scenes

    def _in_sequence(
        self, scenes: Sequence[Scene], rng: np.random.Generator
    ) -> tuple[NDArray[np.float32], list[int]]:
        """The scenes as one stream, and where each one's scores will start."""
        delay, size = self._settings.delay_steps, self._settings.front.frame_size
        parts, starts, at = [], [], 0
        for scene in scenes:
            # Some start as a recording does, when its first step stands for all that came before.
            lead = int(rng.integers(4, 16)) if rng.random() < 0.3 else 0
            picks = np.arange(-lead, len(scene.rows) + delay).clip(0, len(scene.rows) - 1)
            frames = scene.rows[picks].reshape(-1, size).astype(np.float32)
            parts.append(frames @ self._maps[rng.integers(len(self._maps))])
            starts.append(at + lead + delay)
            at += len(picks)
        return np.concatenate(parts).reshape(at, -1), starts

    def _gradient(
        self, scenes: Sequence[Scene], rng: np.random.Generator
    ) -> tuple[tuple[torch.Tensor, ...], float]:
        rows, starts = self._in_sequence(scenes, rng)
        logits = self._net.logits(rows, self._keeps_statistics)
        slope, total = self._criterion.gradient(logits.detach().numpy(), scenes, starts)
        parameters = self._net.weights + self._net.biases
        slopes = torch.autograd.grad(logits, parameters, torch.from_numpy(slope / _SHARD_STEPS))
        return tuple(slopes), total / len(rows)
