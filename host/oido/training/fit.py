"""The stages of training in their order, from takes to floating-point models."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from oido.features import Quantizer, frames_of
from oido.progress import track
from oido.sections import FrontEnd
from oido.training import mmi
from oido.training.augment import Augmenter, Signal, synthetic_noises
from oido.training.background import with_background
from oido.training.baum_welch import Likelihoods, baum_welch, loud_span
from oido.training.clips import Clips
from oido.training.codebooks import train_quantizer
from oido.training.hmm import WordHmms
from oido.training.settings import Settings
from oido.training.takes import NO_WORD, Take, hold_out

_TASK_TAKES = 100
_CODEBOOK_TAKES = 600
_NON_COMMAND_SHARE = 0.1
_PATIENCE_ROUNDS = 2
_LEAST_STATES, _MOST_STATES = 4, 40


@dataclass(frozen=True)
class Fitted:
    quantizer: Quantizer
    hmms: WordHmms
    calibration: float
    record: dict[str, Any]


def _augment(
    takes: Sequence[Take],
    copies: int,
    front: FrontEnd,
    quantizer: Quantizer,
    noises: Sequence[Signal],
    rng: np.random.Generator,
) -> Clips:
    """The same number of clips for each take, in the takes' order."""
    augmenter = Augmenter(front, noises, rng)
    examples = []
    for take in takes:
        examples += augmenter.copies(take, copies)
        examples += [
            augmenter.non_command(take) for _ in range(max(1, round(copies * _NON_COMMAND_SHARE)))
        ]
    return Clips.of([(quantizer.encode(e.frames), e.word, e.start, e.end) for e in examples])


class Trainer:
    """Making one analyses the takes, which settles the number of states for each word."""

    def __init__(
        self, takes: Sequence[Take], settings: Settings, seed: int, jobs: int | None, progress: bool
    ) -> None:
        self.settings, self._progress = settings, progress
        self._jobs = effective_n_jobs(jobs or -1)
        self._rng = np.random.default_rng(seed)
        self._noises = synthetic_noises(settings.front.sample_rate, self._rng)
        self._augmenter = Augmenter(settings.front, self._noises, self._rng)
        self._commands = [take for take in takes if take.word != NO_WORD]
        self._others = [replace(t, end=len(t.samples)) for t in takes if t.word == NO_WORD]
        framed = [self._augmenter.framed(take) for take in self._commands]
        self._frames, self._lead_frames = [frames for frames, _ in framed], framed[0][1]
        self._spans = np.array([loud_span(frames) for frames in self._frames])
        words = np.array([take.word for take in self._commands])
        seconds = np.diff(self._spans)[:, 0] * settings.front.hop_seconds
        self.word_seconds = np.array([np.median(seconds[words == w]) for w in np.unique(words)])

    def lengths(self, settings: Settings) -> NDArray[np.int64]:
        """States for each word, in proportion to how long it lasts."""
        states = np.rint(self.word_seconds / settings.state_seconds)
        lengths: NDArray[np.int64] = states.clip(_LEAST_STATES, _MOST_STATES).astype(np.int64)
        return lengths

    def maximum_likelihood(self) -> tuple[Quantizer, Clips, Likelihoods]:
        """Codebooks, the commands quantized and aligned, and Baum-Welch models of them."""
        chosen = self._rng.permutation(len(self._frames))[:_CODEBOOK_TAKES]
        speech = [
            self._frames[i][max(0, self._spans[i, 0] - 3) : self._spans[i, 1] + 3] for i in chosen
        ]
        quantizer = train_quantizer(speech, self.settings, self._rng)
        clips = Clips.of(
            [
                (quantizer.encode(frames), take.word, *span)
                for frames, take, span in zip(
                    self._frames, self._commands, self._spans, strict=True
                )
            ]
        )
        return quantizer, clips, self._baum_welch(clips, quantizer, self._progress)

    def fit(self) -> Fitted:
        quantizer, clean, words = self.maximum_likelihood()
        takes = self._aligned_takes(clean) + self._others
        clips = self._augmented(takes, quantizer)
        held = np.zeros(len(takes), bool)
        held[list(hold_out(takes, self.settings.held_out_share, self._rng))] = True
        record: dict[str, Any] = {"augmented_clips": len(clips), "held_out_takes": int(held.sum())}

        rounds, calibration = self.settings.mmi_rounds // 2, 1.0
        held_commands = held[: len(clean)]
        with ThreadPoolExecutor(self._jobs) as pool:
            if held_commands.any():
                held_clips = np.repeat(held, len(clips) // len(takes))
                trial = self._baum_welch(clean[~held_commands], quantizer, progress=False)
                rounds, best, calibration = self._stop_early(
                    trial, clips[~held_clips], clips[held_clips], pool
                )
                record["held_out_accuracy"] = self._accuracy(best, quantizer, takes, held)
            # The held-out takes have said how long to train. Now they are learnt from too.
            hmms = with_background(words, clips, self.settings, self._rng)
            refined = islice(mmi.refine(hmms, clips, self.settings, self._rng, pool), rounds)
            hmms = [hmms, *track(refined, "MMI on all speakers", rounds, self._progress)][-1]
        return Fitted(quantizer, hmms, calibration, record | {"mmi_rounds": rounds})

    def _baum_welch(self, clips: Clips, quantizer: Quantizer, progress: bool) -> Likelihoods:
        lengths, passes = self.lengths(self.settings), self.settings.baum_welch_passes
        return baum_welch(clips, lengths, quantizer.sizes, passes, progress)

    def _aligned_takes(self, clean: Clips) -> list[Take]:
        front = self.settings.front
        centring = (front.window_samples - front.hop_samples) // 2
        takes = []
        for take, row in zip(self._commands, clean.rows, strict=True):
            start, end = (
                int(row[edge] - self._lead_frames) * front.hop_samples + centring
                for edge in ("start", "end")
            )
            start, end = max(0, start), min(len(take.samples), end)
            if end - start < front.window_samples:
                start, end = 0, len(take.samples)
            takes.append(replace(take, start=start, end=end))
        return takes

    def _augmented(self, takes: Sequence[Take], quantizer: Quantizer) -> Clips:
        settings = self.settings
        copies = settings.augmented_clips // len(takes)
        copies = min(max(copies, settings.least_copies), settings.most_copies)
        firsts = range(0, len(takes), _TASK_TAKES)
        parts = Parallel(n_jobs=min(self._jobs, len(firsts)), return_as="generator")(
            delayed(_augment)(
                takes[first : first + _TASK_TAKES],
                copies,
                settings.front,
                quantizer,
                self._noises,
                rng,
            )
            for first, rng in zip(firsts, self._rng.spawn(len(firsts)), strict=True)
        )
        return Clips.joined(list(track(parts, "Augmenting", len(firsts), self._progress)))

    def _stop_early(
        self, words: Likelihoods, training: Clips, held_out: Clips, pool: ThreadPoolExecutor
    ) -> tuple[int, WordHmms, float]:
        """The number of MMI rounds that suits held-out speech best, its model and calibration."""

        def judged(hmms: WordHmms) -> tuple[float, float]:
            scores, answers = hmms.word_scores(held_out), held_out.rows["word"]
            best = minimize_scalar(
                lambda scale: mmi.posterior_loss(scores, answers, scale),
                bounds=(0.25, 2),
                options={"xatol": 0.01},
            )
            return float(best.fun), round(float(best.x), 2)

        best = with_background(words, training, self.settings, self._rng)
        best_round, (best_loss, calibration) = 0, judged(best)
        refined = mmi.refine(best, training, self.settings, self._rng, pool)
        bar = track(refined, "MMI, finding the stop", self.settings.mmi_rounds, self._progress)
        for done, hmms in enumerate(bar, 1):
            loss, scale = judged(hmms)
            if loss < 0.995 * best_loss:
                best_round, best, best_loss, calibration = done, hmms, loss, scale
            elif done - best_round >= _PATIENCE_ROUNDS:
                break
        return best_round, best, calibration

    def _accuracy(
        self, hmms: WordHmms, quantizer: Quantizer, takes: Sequence[Take], held: NDArray[np.bool_]
    ) -> float:
        chosen = [
            t for t, is_held in zip(takes, held, strict=True) if is_held and t.word != NO_WORD
        ]
        clips = Clips.of(
            [
                (quantizer.encode(frames_of(t.samples, self.settings.front)), t.word, 0, 0)
                for t in chosen
            ]
        )
        return round(float(np.mean(hmms.word_scores(clips).argmax(1) == clips.rows["word"])), 4)
