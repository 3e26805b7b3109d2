"""The stages of training in their order, from takes to a quantized scorer."""

import logging
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.audio import Samples
from oido.model import Sections
from oido.progress import track
from oido.runtime.features import Quantizer
from oido.training.augmentation.counterexamples import unlike_pairs
from oido.training.augmentation.distortions import Accents
from oido.training.augmentation.home import Home
from oido.training.calibration.thresholds import best_scale, least_loss
from oido.training.commands.analysis import Analysis
from oido.training.commands.background import with_background
from oido.training.commands.examples import Examples
from oido.training.commands.policy import Policy
from oido.training.commands.quantize import Scorer, table_scorer
from oido.training.commands.refinement import refine
from oido.training.commands.settings import Settings
from oido.training.commands.stored import StoredTables
from oido.training.commands.word_models import fit_words
from oido.training.criteria.mining import hardest
from oido.training.data.cache import Workers
from oido.training.data.clips import Clips
from oido.training.data.takes import NO_WORD, Take, hold_out
from oido.training.trellis.word_hmms import WordHmms, even_chains

_PATIENCE_ROUNDS = 3
_WORST_WEIGHT = 12
_PULL_OF_ONE_SPEAKER = 5
_MOST_BACKGROUND_COPIES = 12
_PROGRESS = 0.998  # of the best loss so far
_ALIGNER_STATE_SECONDS = 0.04

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class Fitted:
    scorer: Scorer
    calibration: float
    rounds: int
    unrounded: tuple[Quantizer, WordHmms] | None = (
        None  # of tables, for measuring what rounding costs
    )
    talk_scores: NDArray[np.float32] | None = None  # the best in each clip of made-up talk


class Trainer:
    """`takes` are the corpus's, and each of `backgrounds` is from one source of other speech."""

    def __init__(
        self,
        takes: Sequence[Take],
        backgrounds: Sequence[Sequence[Take]],
        noises: Sequence[Samples],
        responses: Sequence[Samples],
        settings: Settings,
        seed: int,
        workers: Workers,
    ) -> None:
        self._noises, self._responses, self._workers = noises, responses, workers
        self._progress, self._jobs = workers.progress, workers.jobs
        self._rng = np.random.default_rng(seed)
        self.policy = Policy.of([take for source in (takes, *backgrounds) for take in source])
        chatter = self.policy.made_up_talk(settings.front.sample_rate, self._rng)
        marked = [
            (take, index in held)
            for source in filter(None, (takes, *backgrounds, chatter))
            for held in [hold_out(source, settings.held_out_share, self._rng)]
            for index, take in enumerate(source)
        ]
        self._commands = [take for take, _ in marked if take.word >= 0]
        self._held = np.array([is_held for take, is_held in marked if take.word >= 0])
        self._others = [take for take, is_held in marked if take.word < 0 and not is_held]
        self.held_out = [take for take, is_held in marked if is_held]
        self.analysis = Analysis(self._commands, settings.front, self._rng)
        means = self.analysis.channel_means(settings.channel_cepstra)
        front = replace(settings.front, channel_means=means)
        self.settings = self.policy.adapted(replace(settings, front=front))
        self.learns_from_held_out = self.policy.learns_from_held_out(int(self._held.sum()))

    def fit_tables(self) -> Fitted:
        settings = self.settings
        quantizer, clean, words = self.analysis.maximum_likelihood(settings, self._progress)

        def start(clips: Clips, is_trial: bool) -> WordHmms:
            shape = words.lengths, quantizer.sizes, settings.baum_welch_passes
            counted = fit_words(clean[~self._held], *shape) if is_trial else words
            return with_background(counted, clips, settings, self._rng)

        return self._refined(quantizer, clean, start, settings)

    def fit_further(self, stored: StoredTables) -> Fitted:
        """The fewer the speakers, the more it keeps of what it knew of other voices."""
        clean = self.analysis.maximum_likelihood(self.settings, self._progress)[1]
        pull = max(self.settings.pull, _PULL_OF_ONE_SPEAKER / self.policy.speakers)
        settings = replace(self.settings, pull=pull, entry_limit=stored.entry_limit)
        return self._refined(stored.quantizer, clean, lambda *_: stored.hmms, settings, stored)

    def _refined(
        self,
        quantizer: Quantizer,
        clean: Clips,
        start: Callable[[Clips, bool], WordHmms],
        settings: Settings,
        stored: StoredTables | None = None,
    ) -> Fitted:
        """`start` gives the first tables for some clips; for a trial, without held-out takes."""
        rng, examples = self._rng, self._examples(quantizer)
        training, held_out = self._clips(examples, clean)
        training = Clips.joined([training, *self.policy.talk_clips(settings.front, quantizer, rng)])
        unheard_talk = self.policy.talk_clips(settings.front, quantizer, rng)
        if stored:
            training, held_out = stored.by_chain(training), held_out and stored.by_chain(held_out)
        rounds, calibration = settings.rounds // 2, 1.0
        with ThreadPoolExecutor(self._jobs) as pool:
            learn = partial(
                refine, settings=settings, rng=rng, pool=pool, pdfs=stored.pdfs if stored else None
            )
            if held_out:
                first, judged = start(training, True), [held_out, *unheard_talk]
                if others := [take for take in self.held_out if take.word < 0]:
                    judged.append(examples.clips(others, rng, Workers(self._jobs)))
                rounds, hmms = self._stop_early(first, learn(first, training), Clips.joined(judged))
                calibration = best_scale(hmms.word_scores(held_out), held_out.rows["word"])
            if self.learns_from_held_out:
                clips = Clips.joined([training, held_out]) if held_out else training
                refined = islice(learn(hmms := start(clips, False), clips), rounds)
                hmms = [hmms, *track(refined, "MMI on all speakers", rounds, self._progress)][-1]
        scorer = stored.scorer(hmms) if stored else table_scorer(hmms, quantizer)
        leads = [hmms.word_scores(it).max(1) * calibration for it in unheard_talk]
        return Fitted(scorer, calibration, rounds, (quantizer, hmms), *leads)

    def fit_net(self) -> Fitted:
        from oido.training.commands.net_objective import LOG_ODDS_PER_LOGIT, WordObjective
        from oido.training.scorers.net import Net
        from oido.training.scorers.net_training import shard_pool

        settings, analysis = self.settings, self.analysis
        aligner = replace(settings, state_seconds=_ALIGNER_STATE_SECONDS)
        clean = analysis.maximum_likelihood(aligner, self._progress)[1]
        training, held_out = self._clips(self._examples(None), clean)
        hmms = even_chains(analysis.lengths(settings), analysis.word_frames, settings.backgrounds)
        if held_out and self.learns_from_held_out:
            training = Clips.joined([training, held_out])
        shape = settings.front.frame_size, settings.width, settings.blocks, len(hmms.bias)
        net = Net(*shape, seed=int(self._rng.integers(2**62)))
        with shard_pool(self._jobs) as pool:
            objective = WordObjective(net, hmms, training, settings, self._rng, pool)
            list(track(objective.rounds(), "Training the net", settings.rounds, self._progress))
            calibration = 1.0
            if held_out and not self.learns_from_held_out:
                calibration = best_scale(objective.word_scores(held_out), held_out.rows["word"])
        parts = Sections.of(net.to_section(settings.delay_frames, LOG_ODDS_PER_LOGIT))
        return Fitted(
            Scorer(parts, hmms.chains(), 1 / lib.OIDO_SCORE_ONE), calibration, settings.rounds
        )

    def _examples(self, quantizer: Quantizer | None) -> Examples:
        settings, rng, rate = self.settings, self._rng, self.settings.front.sample_rate

        def copies(budget: int, takes: Sequence[Take]) -> int:
            share = budget // max(1, len(takes))
            return min(max(share, settings.least_copies), settings.most_copies)

        speech = [take.samples for take in self._others if take.running]
        missing = self.policy.missing_voices
        return Examples(
            settings,
            quantizer,
            Accents(settings.front, missing, rng) if quantizer and missing else None,
            Home.of(speech, self._noises, self._responses, rate, rng),
            unlike_pairs(self.analysis.by_word),
            copies(settings.command_clips, self._commands),
            min(copies(settings.background_clips, self._others), _MOST_BACKGROUND_COPIES),
        )

    def _clips(self, examples: Examples, clean: Clips) -> tuple[Clips, Clips | None]:
        """Clips to train on, and clips of the held-out commands."""
        rng = self._rng
        commands = list(zip(self.analysis.aligned_takes(clean), self._held, strict=True))
        kept = [take for take, is_held in commands if not is_held]
        held = [take for take, is_held in commands if is_held]
        training = examples.clips(kept + self._others, rng, self._workers)
        return training, examples.clips(held, rng, Workers(self._jobs)) if held else None

    def _stop_early(
        self, start: WordHmms, refined: Iterable[WordHmms], held_out: Clips
    ) -> tuple[int, WordHmms]:
        """The number of MMI rounds that suits held-out audio best, and the model after them."""
        words = held_out.rows["word"]
        others = np.flatnonzero(words == NO_WORD)

        def judged(hmms: WordHmms) -> float:
            scores = hmms.word_scores(held_out)
            worst = others[hardest(scores[others])]  # these set the threshold, so they count most
            counted = np.concatenate([np.arange(len(words)), np.repeat(worst, _WORST_WEIGHT)])
            return least_loss(scores[counted], words[counted])

        best_round, best, best_loss = 0, start, judged(start)
        for done, hmms in enumerate(track(refined, "MMI", self.settings.rounds, self._progress), 1):
            loss = judged(hmms)
            _log.debug("Round %d: held-out loss %.4f", done, loss)
            if loss < _PROGRESS * best_loss:
                best_round, best, best_loss = done, hmms, loss
            elif done - best_round >= _PATIENCE_ROUNDS and not self.policy.has_talk:
                break  # with real talk to mine, progress comes in fits, so every round is tried
        return best_round, best
