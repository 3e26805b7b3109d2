"""The stages of training in their order, from takes to a quantized scorer."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from joblib import effective_n_jobs
from threadpoolctl import threadpool_limits

from oido._core import lib
from oido.audio import Samples
from oido.model import Sections
from oido.progress import track
from oido.runtime.features import Quantizer
from oido.training import mmi
from oido.training.analysis import Analysis
from oido.training.background import with_background
from oido.training.baum_welch import baum_welch
from oido.training.calibration import best_scale, least_loss
from oido.training.clips import Clips
from oido.training.counterexamples import unlike_pairs
from oido.training.distortions import Accents
from oido.training.hmm import WordHmms, even_chains
from oido.training.material import Material
from oido.training.mining import hardest
from oido.training.noises import noise_bank, speech_bank
from oido.training.policy import Policy
from oido.training.quantize import Scorer, table_scorer
from oido.training.settings import Settings
from oido.training.takes import NO_WORD, Take, hold_out

_PATIENCE_ROUNDS = 3
_WORST_WEIGHT = 12
_ALIGNER_STATE_SECONDS = 0.04

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class Fitted:
    scorer: Scorer
    calibration: float
    rounds: int
    quantizer: Quantizer | None = None  # of tables, for measuring them before they are rounded


class Trainer:
    """`takes` are the corpus's, and each of `backgrounds` is from one source of other speech."""

    def __init__(
        self,
        takes: Sequence[Take],
        backgrounds: Sequence[Sequence[Take]],
        noises: Sequence[Samples],
        settings: Settings,
        seed: int = 0,
        jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self._noises, self._progress, self._jobs = noises, progress, effective_n_jobs(jobs or -1)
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
        settings, rng = self.settings, self._rng
        quantizer, clean, words = self.analysis.maximum_likelihood(settings, self._progress)
        material = self._material(quantizer)
        training, held_out = self._clips(material, clean)
        rounds, calibration = settings.rounds // 2, 1.0
        with ThreadPoolExecutor(self._jobs) as pool:
            if held_out:
                passes = settings.baum_welch_passes
                trial = baum_welch(clean[~self._held], words.hmms.lengths, quantizer.sizes, passes)
                start = with_background(trial, training, settings, rng)
                judged = [held_out]
                if others := [take for take in self.held_out if take.word < 0]:
                    judged.append(material.clips(others, rng, self._jobs, False))
                rounds, hmms = self._stop_early(start, training, Clips.joined(judged), pool)
                calibration = best_scale(hmms.word_scores(held_out), held_out.rows["word"])
            if self.learns_from_held_out:
                clips = Clips.joined([training, held_out]) if held_out else training
                hmms = with_background(words, clips, settings, rng)
                refined = islice(mmi.refine(hmms, clips, settings, rng, pool), rounds)
                hmms = [hmms, *track(refined, "MMI on all speakers", rounds, self._progress)][-1]
        return Fitted(table_scorer(hmms, quantizer), calibration, rounds, quantizer)

    def fit_net(self) -> Fitted:
        from oido.training.net_training import NetTrainer

        settings, analysis = self.settings, self.analysis
        aligner = replace(settings, state_seconds=_ALIGNER_STATE_SECONDS)
        clean = analysis.maximum_likelihood(aligner, self._progress)[1]
        training, held_out = self._clips(self._material(None), clean)
        hmms = even_chains(analysis.lengths(settings), analysis.word_frames, settings.backgrounds)
        if held_out and self.learns_from_held_out:
            training = Clips.joined([training, held_out])
        # Shards of a batch run side by side, which pays better than threads within one.
        with threadpool_limits(1), ThreadPoolExecutor(self._jobs, "", _one_thread) as pool:
            trainer = NetTrainer(hmms, settings, self._rng, pool)
            list(
                track(trainer.rounds(training), "Training the net", settings.rounds, self._progress)
            )
            calibration = 1.0
            if held_out and not self.learns_from_held_out:
                calibration = best_scale(trainer.word_scores(held_out), held_out.rows["word"])
        parts = Sections.of(trainer.net.to_section(settings.delay_frames))
        return Fitted(Scorer(parts, hmms, 1 / lib.OIDO_SCORE_ONE), calibration, settings.rounds)

    def _material(self, quantizer: Quantizer | None) -> Material:
        settings, rng, rate = self.settings, self._rng, self.settings.front.sample_rate

        def copies(budget: int, takes: Sequence[Take]) -> int:
            share = budget // max(1, len(takes))
            return min(max(share, settings.least_copies), settings.most_copies)

        speech = speech_bank([take.samples for take in self._others if take.running], rate, rng)
        missing = self.policy.missing_voices
        return Material(
            settings,
            quantizer,
            Accents(settings.front, missing, rng) if quantizer and missing else None,
            noise_bank(self._noises, speech, rate, rng),
            speech,
            unlike_pairs(self.analysis.by_word),
            copies(settings.command_clips, self._commands),
            min(copies(settings.background_clips, self._others), 12),
        )

    def _clips(self, material: Material, clean: Clips) -> tuple[Clips, Clips | None]:
        """Clips to train on, and clips of the held-out commands."""
        rng = self._rng
        commands = list(zip(self.analysis.aligned_takes(clean), self._held, strict=True))
        kept = [take for take, is_held in commands if not is_held]
        held = [take for take, is_held in commands if is_held]
        training = material.clips(kept + self._others, rng, self._jobs, self._progress)
        return training, material.clips(held, rng, self._jobs, False) if held else None

    def _stop_early(
        self, start: WordHmms, training: Clips, held_out: Clips, pool: ThreadPoolExecutor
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
        refined = mmi.refine(start, training, self.settings, self._rng, pool)
        for done, hmms in enumerate(track(refined, "MMI", self.settings.rounds, self._progress), 1):
            loss = judged(hmms)
            _log.debug("Round %d: held-out loss %.4f", done, loss)
            if loss < 0.998 * best_loss:
                best_round, best, best_loss = done, hmms, loss
            elif done - best_round >= _PATIENCE_ROUNDS and not self.policy.has_talk:
                break  # with real talk to mine, progress comes in fits, so every round is tried
        return best_round, best


def _one_thread() -> None:
    threadpool_limits(1)  # OpenMP keeps this setting for each thread
