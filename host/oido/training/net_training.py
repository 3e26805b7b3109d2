"""Training a net through the HMM search: the same MMI loss as the tables, and a loss by frame."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from oido.training import mmi
from oido.training.augment import SLACK_FRAMES
from oido.training.checkpoints import resumable
from oido.training.clips import Clips
from oido.training.distortions import frequency_maps
from oido.training.hmm import WordHmms
from oido.training.mining import Miner
from oido.training.net import LOG_ODDS_PER_LOGIT, Net
from oido.training.settings import Settings

_SHARDS, _SHARD_CLIPS = 2, 40  # fixed, so that the result does not depend on the number of cores
_ROUND_STEPS = 500
_MINING_ROUNDS = 4
_FREEZE_CLIPS, _SCORING_CLIPS = 1500, 100
_NO_TARGET = -100


class NetTrainer:
    def __init__(
        self,
        hmms: WordHmms,
        settings: Settings,
        rng: np.random.Generator,
        pool: Executor,
        start: Net | None = None,
    ) -> None:
        """`hmms` gives the words' chains, which stay as they are, as do a `start`'s statistics."""
        self._hmms, self._settings, self._rng, self._pool = hmms, settings, rng, pool
        shape = (settings.front.frame_size, settings.width, settings.blocks, len(hmms.bias))
        self.net = start or Net(*shape, seed=int(rng.integers(2**62)))
        self._keeps_statistics = start is not None
        self._maps = frequency_maps(settings.front, bend_bands=0.5, blanks=2, rng=rng)

    def rounds(self, clips: Clips) -> Iterator[None]:
        """Train, pausing with a frozen net after each round."""
        settings, net = self._settings, self.net
        miner = Miner(clips, settings.non_command_share, self._rng)
        round_steps = int(np.clip(len(clips) // (4 * _SHARDS * _SHARD_CLIPS), 25, _ROUND_STEPS))
        groups = [{"params": net.weights}, {"params": net.biases, "weight_decay": 0}]
        optimizer = torch.optim.AdamW(groups, weight_decay=settings.weight_decay, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimizer, settings.learning_rate, settings.rounds * round_steps, pct_start=0.05
        )
        parameters = net.weights + net.biases
        parts, inputs = (net, optimizer, schedule, miner), (settings, clips, net.state_dict()[0])
        for done in resumable(settings.rounds, parts, self._rng, inputs):
            for _ in range(round_steps):
                shards = [miner.draw(_SHARD_CLIPS) for _ in range(_SHARDS)]
                slopes = self._pool.map(self._gradient, shards, self._rng.spawn(_SHARDS))
                for parameter, *terms in zip(parameters, *slopes, strict=True):
                    parameter.grad = sum(terms[1:], terms[0]).contiguous()
                torch.nn.utils.clip_grad_norm_(parameters, 5, foreach=True)
                optimizer.step()
                schedule.step()
            if not self._keeps_statistics:
                net.freeze(self._in_sequence(miner.draw(_FREEZE_CLIPS), self._rng)[0])
            if (done + 1) % _MINING_ROUNDS == 0 and done + 1 < settings.rounds:
                miner.mine(self.word_scores)
            yield

    def word_scores(self, clips: Clips) -> NDArray[np.float32]:
        """By clip and word, from the frozen net."""

        def some(first: int) -> NDArray[np.float32]:
            frames, placed = self._in_sequence(clips[first : first + _SCORING_CLIPS], None)
            with torch.no_grad():
                scores = self.net.logits(frames, frozen=True).numpy() * LOG_ODDS_PER_LOGIT
            return self._hmms.word_scores(placed, scores)

        return np.concatenate(list(self._pool.map(some, range(0, len(clips), _SCORING_CLIPS))))

    def _in_sequence(
        self, clips: Clips, rng: np.random.Generator | None
    ) -> tuple[NDArray[np.float32], Clips]:
        """The clips as one stream, and where their scores will lie. `rng` shuffles and distorts."""
        delay = self._settings.delay_frames
        rows = clips.rows.copy() if rng is None else rng.permutation(clips.rows)
        leads = np.full(len(rows), 8) if rng is None else rng.integers(-4, 9, len(rows)).clip(0)
        lengths = leads + rows["frames"] + delay
        ends = np.cumsum(lengths)
        inside = np.arange(ends[-1]) - np.repeat(ends - lengths + leads, lengths)
        inside = inside.clip(0, np.repeat(rows["frames"] - 1, lengths))
        frames = clips.codes[np.repeat(rows["offset"], lengths) + inside].view(np.int8).astype("f4")
        if rng is not None:
            picks = rng.integers(len(self._maps), size=len(rows))
            for clip, pick in zip(np.split(frames, ends[:-1]), picks, strict=True):
                clip[:] = clip @ self._maps[pick]
        rows["offset"] = ends - rows["frames"]
        return frames, Clips(clips.codes, rows)

    def _frame_targets(self, placed: Clips, count: int) -> NDArray[np.int64]:
        """Each word's states share its span evenly. Its edges are left unsaid."""
        frame, clip = placed.frame_places()
        start = np.where(clip["start"] > 0, clip["start"] + SLACK_FRAMES, 0)
        share = (frame - start + 0.5) / np.maximum(1, clip["end"] - SLACK_FRAMES - start)
        word = np.maximum(clip["word"], 0)
        state = self._hmms.first[word] + (share * self._hmms.lengths[word]).astype(np.intp)
        near = (clip["word"] >= 0) & (frame >= clip["start"]) & (frame < clip["end"])
        spoken = np.where((share > 0) & (share < 1), self._hmms.backgrounds + state, _NO_TARGET)
        targets = np.full(count, _NO_TARGET)
        targets[clip["offset"] + frame] = np.where(near, spoken, 0)
        return targets

    def _gradient(self, clips: Clips, rng: np.random.Generator) -> tuple[torch.Tensor, ...]:
        frames, placed = self._in_sequence(clips, rng)
        logits = self.net.logits(frames, self._keeps_statistics)
        scores = logits.detach().numpy() * LOG_ODDS_PER_LOGIT
        slope = mmi.score_gradient(self._hmms, placed, scores, self._settings.margin)
        targets = torch.from_numpy(self._frame_targets(placed, len(frames)))
        loss = (logits * torch.from_numpy(slope)).sum() * (LOG_ODDS_PER_LOGIT / len(clips))
        loss += self._settings.frame_loss_weight * functional.cross_entropy(logits, targets)
        return tuple(torch.autograd.grad(loss, self.net.weights + self.net.biases))
