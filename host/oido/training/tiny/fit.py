"""Teaching the network to tell whole phrases apart: MMI over a new list in every batch."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from oido.compiler.tiny.network import CONTEXT, Scores, States, predict
from oido.model.sections import Predictor
from oido.training.criteria import word_mmi
from oido.training.data.checkpoints import resumable
from oido.training.scorers.net_layers import HAS_BFLOAT16, ROW_GROUP
from oido.training.scorers.net_training import SHARDS
from oido.training.tiny.examples import Phrases
from oido.training.tiny.lists import Lists, word_hmms
from oido.training.tiny.settings import TinySettings

ROUNDS = 20
_FIXED = ("seconds", "usage")
_WARM_SHARE, _BETAS, _LONGEST_GRADIENT = 0.02, (0.9, 0.98), 5


class Learner:
    def __init__(self, start: Predictor, codes: NDArray[Any], settings: TinySettings) -> None:
        self._start, self._codes, self._settings = start, codes, settings
        self._weights = {
            name: torch.tensor(it, requires_grad=True)
            for name, it in start.weights.items()
            if name not in _FIXED
        }

    @property
    def predictor(self) -> Predictor:
        return replace(self._start, weights={**self._start.weights, **self.state_dict()})

    def state_dict(self) -> dict[str, Any]:
        return {name: it.detach().numpy().copy() for name, it in self._weights.items()}

    def load_state_dict(self, state: Mapping[str, Any]) -> None:
        for name, values in state.items():
            self._weights[name].data.copy_(torch.from_numpy(values))

    def rounds(self, phrases: Phrases, rng: np.random.Generator, pool: Executor) -> Iterator[int]:
        """Yields the number done."""
        settings, lists = self._settings, Lists(phrases, self._settings.list_clips)
        parameters, round_steps = [*self._weights.values()], -(-settings.steps // ROUNDS)
        layers = [it for name, it in self._weights.items() if name.startswith("layer")]
        others = [it for name, it in self._weights.items() if not name.startswith("layer")]
        groups = [{"params": layers}, {"params": others, "weight_decay": 0}]
        optimizer = torch.optim.AdamW(
            groups, 0, _BETAS, weight_decay=settings.weight_decay, fused=True
        )
        steps, source = ROUNDS * round_steps, (settings, self.state_dict(), phrases.clips)
        for done in resumable(ROUNDS, (self, optimizer), rng, source):
            for step in range(done * round_steps, (done + 1) * round_steps):
                by_shard = pool.map(self._gradients, [lists] * SHARDS, rng.spawn(SHARDS))
                for parameter, *terms in zip(parameters, *by_shard, strict=True):
                    parameter.grad = sum(terms[1:], terms[0])
                torch.nn.utils.clip_grad_norm_(parameters, _LONGEST_GRADIENT, foreach=True)
                share = min((step + 1) / (_WARM_SHARE * steps + 1), 1 - step / steps)
                for group in optimizer.param_groups:
                    group["lr"] = settings.learning_rate * share
                optimizer.step()
            yield done + 1

    def _gradients(self, lists: Lists, rng: np.random.Generator) -> tuple[torch.Tensor, ...]:
        settings, (clips, listed) = self._settings, lists.draw(rng)
        resolution = float(rng.choice(settings.state_seconds))
        states = States.of(listed, self._start, resolution, settings.front.hop_seconds)
        # A word that is known by its far context alone would teach nothing about other words.
        lost = settings.context_dropout * np.abs(np.arange(-CONTEXT, CONTEXT + 1))
        rows = np.arange(len(states.places) + -len(states.places) % ROW_GROUP) % len(states.places)
        kept = torch.from_numpy(rng.random((len(rows), len(lost))) >= lost)[:, :, None]
        with torch.autocast("cpu", enabled=HAS_BFLOAT16):
            padded = predict(self._weights, states.rows(rows), torch, kept)
        spare = len(rows) - len(states.places)
        scores = [it[: len(it) - spare] for it in padded]
        hmms = word_hmms(Scores(*(it.detach().numpy() for it in scores)), states, self._codes)
        options = settings.margin, settings.dropout, int(rng.integers(2**62))
        by = hmms.with_weights(word_mmi.gradient(hmms, clips, *options)[1] / len(clips))
        gradients = by.table.T, by.bias, by.stay, by.skip, by.entry.repeat(states.lengths)
        parameters = [*self._weights.values()]
        return tuple(
            torch.autograd.grad(
                scores, parameters, [*(torch.from_numpy(it).contiguous() for it in gradients)]
            )
        )
