"""Training a net toward any objective."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from oido.training.data.checkpoints import Stateful, resumable
from oido.training.scorers.net import Net
from oido.training.trellis.graphs import Matrix

SHARDS = 2  # of a batch; fixed, so that the result does not depend on the number of cores
_WARM_SHARE = 0.02
_BETAS, _LONGEST_GRADIENT = (0.9, 0.98), 5


class Objective(Stateful, Protocol):
    def draw(self) -> Any:
        """The next shard."""

    def prepare(
        self, shard: Any, rng: np.random.Generator
    ) -> tuple[Matrix, Callable[[Matrix], Matrix]]:
        """Its frames as one stream, and what turns their logits into the loss's gradient."""


@dataclass(frozen=True)
class Schedule:
    rounds: int  # with a checkpoint after each
    round_steps: int
    learning_rate: float  # at its highest; it then falls evenly to nothing
    weight_decay: float


@contextmanager
def shard_pool(jobs: int) -> Iterator[Executor]:
    """Shards run side by side, which pays better than PyTorch's threads within one."""
    with threadpool_limits(1), ThreadPoolExecutor(jobs, "", threadpool_limits, (1,)) as pool:
        yield pool


def train_net(
    net: Net,
    objective: Objective,
    schedule: Schedule,
    rng: np.random.Generator,
    pool: Executor,
    source: object,
) -> Iterator[int]:
    """Yields the number of rounds done. `source` tells this training's checkpoints from others'.

    A net that is frozen already keeps its statistics: the new speech may be too narrow to set them.
    """
    parameters, frozen = net.weights + net.biases, net.is_frozen
    optimizers = _optimizers(net, schedule.weight_decay)
    steps = schedule.rounds * schedule.round_steps

    def gradients(shard: Any, its_rng: np.random.Generator) -> list[torch.Tensor]:
        frames, gradient_of = objective.prepare(shard, its_rng)
        logits, backward = net.run(frames, frozen)
        return backward(gradient_of(logits))

    parts, inputs = (net, objective, *optimizers), (schedule, net.state_dict()[0], source)
    for done in resumable(schedule.rounds, parts, rng, inputs):
        for step in range(done * schedule.round_steps, (done + 1) * schedule.round_steps):
            shards = [objective.draw() for _ in range(SHARDS)]
            by_shard = pool.map(gradients, shards, rng.spawn(SHARDS))
            for parameter, *terms in zip(parameters, *by_shard, strict=True):
                parameter.grad = sum(terms[1:], terms[0]).contiguous()
            torch.nn.utils.clip_grad_norm_(parameters, _LONGEST_GRADIENT, foreach=True)
            share = min((step + 1) / (_WARM_SHARE * steps + 1), 1 - step / steps)
            for optimizer in optimizers:
                for group in optimizer.param_groups:
                    group["lr"] = schedule.learning_rate * share
                optimizer.step()
        yield done + 1


def _optimizers(net: Net, weight_decay: float) -> list[torch.optim.Optimizer]:
    """Muon, which steps by the orthogonal part of a matrix's gradient, learns the most in a given
    time. It suits only the square layers."""
    others = [
        {"params": [net.mixers[0], *net.taps, net.output]},
        {"params": net.biases, "weight_decay": 0},
    ]
    return [
        torch.optim.Muon(net.mixers[1:], weight_decay=weight_decay, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, betas=_BETAS, weight_decay=weight_decay, fused=True),
    ]
