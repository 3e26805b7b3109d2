"""Rounds of a net's training that outlast Ctrl-C and a power cut."""

import logging
from collections.abc import Iterator, Sequence
from typing import Any, Protocol, cast

import numpy as np

from oido.training.data.cache import current

_log = logging.getLogger("oido")


class Stateful(Protocol):
    def state_dict(self) -> Any: ...
    def load_state_dict(self, state: Any, /) -> Any: ...


def resumable(
    rounds: int, parts: Sequence[Stateful], rng: np.random.Generator, *inputs: object
) -> Iterator[int]:
    """The rounds that are left, counted from 0. They end as an unbroken training's would."""
    cache, seeds = current(), cast(np.random.SeedSequence, rng.bit_generator.seed_seq)
    key, first = cache.key("checkpoint", rounds, rng.bit_generator.state, inputs), 0
    if saved := cache.load(key):
        first, states, rng.bit_generator.state, spawned = saved
        seeds.spawn(spawned - seeds.n_children_spawned)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
        _log.warning("Resuming an earlier training, after round %d of %d.", first, rounds)
    for done in range(first, rounds):
        yield done
        states = [part.state_dict() for part in parts]
        cache.save(key, (done + 1, states, rng.bit_generator.state, seeds.n_children_spawned))
