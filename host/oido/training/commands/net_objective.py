"""What a net of whole commands learns: the same MMI loss as the tables, and a loss by frame."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from oido.training.augmentation.distortions import frequency_maps
from oido.training.commands.examples import SLACK_FRAMES
from oido.training.commands.settings import Settings
from oido.training.criteria import word_mmi
from oido.training.criteria.mining import Miner
from oido.training.data.clips import Clips
from oido.training.scorers.net import Net
from oido.training.scorers.net_training import SHARDS, Schedule, train_net
from oido.training.trellis.graphs import Matrix
from oido.training.trellis.word_hmms import WordHmms

LOG_ODDS_PER_LOGIT = 0.1  # frames overlap in what they hear, so each counts for little
_SHARD_CLIPS, _FREEZE_CLIPS, _SCORING_CLIPS = 40, 1500, 100
_ROUND_STEPS, _ROUNDS_IN_AN_EPOCH, _MINING_ROUNDS = (25, 500), 4, 4
_LEAD_FRAMES = 8  # at most, in which a clip's first frame stands for what came before
_BEND_BANDS, _BLANKS = 0.5, 2
_NO_TARGET = -1


class WordObjective:
    """`hmms` gives the words' chains, which stay as they are."""

    def __init__(
        self,
        net: Net,
        hmms: WordHmms,
        clips: Clips,
        settings: Settings,
        rng: np.random.Generator,
        pool: Executor,
    ) -> None:
        self._net, self._hmms, self._clips, self._settings = net, hmms, clips, settings
        self._rng, self._pool = rng, pool
        self._maps = frequency_maps(settings.front, _BEND_BANDS, _BLANKS, rng)
        self._miner = Miner(clips, settings.non_command_share, rng)

    def rounds(self) -> Iterator[None]:
        """Train, pausing with a frozen net after each round."""
        settings, was_frozen = self._settings, self._net.is_frozen
        steps = len(self._clips) // (_ROUNDS_IN_AN_EPOCH * SHARDS * _SHARD_CLIPS)
        rates = settings.learning_rate, settings.weight_decay
        schedule = Schedule(settings.rounds, int(np.clip(steps, *_ROUND_STEPS)), *rates)
        source = settings, self._clips
        for done in train_net(self._net, self, schedule, self._rng, self._pool, source):
            if not was_frozen:
                self._net.freeze(self._in_sequence(self._miner.draw(_FREEZE_CLIPS), self._rng)[0])
            if done % _MINING_ROUNDS == 0 and done < settings.rounds:
                self._miner.mine(self.word_scores)
            yield

    def state_dict(self) -> NDArray[np.intp]:
        return self._miner.hard

    def load_state_dict(self, hard: NDArray[np.intp]) -> None:
        self._miner.hard = hard

    def draw(self) -> Clips:
        return self._miner.draw(_SHARD_CLIPS)

    def prepare(
        self, shard: Clips, rng: np.random.Generator
    ) -> tuple[Matrix, Callable[[Matrix], Matrix]]:
        frames, placed = self._in_sequence(shard, rng)

        def gradient_of(logits: Matrix) -> Matrix:
            scores, settings = logits * LOG_ODDS_PER_LOGIT, self._settings
            gradient = word_mmi.score_gradient(self._hmms, placed, scores, settings.margin)
            gradient *= LOG_ODDS_PER_LOGIT / len(shard)
            targets = self._frame_targets(placed, len(frames))
            known = np.flatnonzero(targets != _NO_TARGET)
            errors = softmax(logits[known], 1)
            errors[np.arange(len(known)), targets[known]] -= 1
            gradient[known] += errors * (settings.frame_loss_weight / len(known))
            return gradient

        return frames, gradient_of

    def word_scores(self, clips: Clips) -> Matrix:
        """By clip and word, from the frozen net."""

        def some(first: int) -> Matrix:
            frames, placed = self._in_sequence(clips[first : first + _SCORING_CLIPS], None)
            return self._hmms.word_scores(placed, self._net.scores(frames) * LOG_ODDS_PER_LOGIT)

        return np.concatenate(list(self._pool.map(some, range(0, len(clips), _SCORING_CLIPS))))

    def _in_sequence(self, clips: Clips, rng: np.random.Generator | None) -> tuple[Matrix, Clips]:
        """The clips as one stream, and where their scores will lie. `rng` shuffles and distorts."""
        rows = clips.rows.copy() if rng is None else rng.permutation(clips.rows)
        leads = np.full(len(rows), _LEAD_FRAMES)
        if rng is not None:
            leads = rng.integers(-_LEAD_FRAMES // 2, _LEAD_FRAMES + 1, len(rows)).clip(0)
        lengths = leads + rows["frames"] + self._settings.delay_frames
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
