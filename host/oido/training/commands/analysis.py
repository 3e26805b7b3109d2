"""The first look at the commands: where each word lies, and its maximum-likelihood model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from oido.model.sections import ENERGY_FEATURES, FrontEnd
from oido.runtime.features import Frames, Quantizer
from oido.training.augmentation.augmenter import PAUSE_FRAMES, between_pauses
from oido.training.commands.settings import Settings
from oido.training.commands.word_models import WordModels, fit_words, loud_span
from oido.training.data.clips import Clips
from oido.training.data.takes import Take
from oido.training.scorers.codebooks import train_quantizer

_CODEBOOK_TAKES = 600
_LEAST_STATES, _MOST_STATES = 4, 40
_CLEAR_ENERGY = -32  # the core's bound on frames that tell it about the microphone


def channel_means(speech: Sequence[Frames], count: int) -> tuple[int, ...]:
    """Of so many of the first cepstra."""
    frames = np.concatenate(speech)
    clear = frames[frames[:, 0] >= min(_CLEAR_ENERGY, frames[:, 0].max())]
    return tuple(round(mean) for mean in clear.mean(0)[ENERGY_FEATURES:][:count])


class Analysis:
    def __init__(self, takes: Sequence[Take], front: FrontEnd, rng: np.random.Generator) -> None:
        """`takes` are commands, with every word among them."""
        self._takes, self._front, self._rng = takes, front, rng
        self._frames = [between_pauses(take.samples, front, rng) for take in takes]
        self._spans = [loud_span(frames) for frames in self._frames]
        self.by_word: list[list[Frames]] = [[] for _ in range(1 + max(t.word for t in takes))]
        for take, frames, (start, end) in zip(takes, self._frames, self._spans, strict=True):
            self.by_word[take.word].append(frames[start:end])
        self.word_frames = np.array([np.median([len(f) for f in word]) for word in self.by_word])

    def lengths(self, settings: Settings) -> NDArray[np.int64]:
        """States for each word, in proportion to how long it lasts."""
        states = np.rint(self.word_frames * self._front.hop_seconds / settings.state_seconds)
        return np.array(states.clip(_LEAST_STATES, _MOST_STATES), np.int64)

    def channel_means(self, count: int) -> tuple[int, ...]:
        return channel_means([frames for word in self.by_word for frames in word], count)

    def maximum_likelihood(
        self, settings: Settings, progress: bool = False
    ) -> tuple[Quantizer, Clips, WordModels]:
        """Codebooks, the takes quantized and aligned, and Baum-Welch models of them."""
        placed = list(zip(self._takes, self._frames, self._spans, strict=True))
        sample = (placed[i] for i in self._rng.permutation(len(placed))[:_CODEBOOK_TAKES])
        speech = [frames[max(0, start - 3) : end + 3] for _, frames, (start, end) in sample]
        quantizer = train_quantizer(speech, settings.streams, settings.codes, self._rng)
        clips = Clips.of([(quantizer.encode(f), take.word, *span) for take, f, span in placed])
        lengths, passes = self.lengths(settings), settings.baum_welch_passes
        return quantizer, clips, fit_words(clips, lengths, quantizer.sizes, passes, progress)

    def aligned_takes(self, aligned: Clips) -> list[Take]:
        """The takes, each with the span that Baum-Welch found for its word."""
        window, hop = self._front.window_samples, self._front.hop_samples
        takes = []
        for take, row in zip(self._takes, aligned.rows, strict=True):
            start, end = (
                int(row[edge] - PAUSE_FRAMES) * hop + (window - hop) // 2
                for edge in ("start", "end")
            )
            start, end = max(0, start), min(len(take.samples), end)
            takes.append(replace(take, start=start, end=end) if end - start >= window else take)
        return takes
