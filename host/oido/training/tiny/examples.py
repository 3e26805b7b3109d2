"""What a tiny base learns from: a word or a few, as if said alone in a home; and other talk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.typing import NDArray

from oido.compiler.tiny.network import LEAD_FRAMES, TAIL_FRAMES, Sounds, sounds_of
from oido.model.sections.predictor import CUT, EDGE
from oido.runtime.features import Codes, Quantizer
from oido.training.augmentation.augmenter import Augmenter
from oido.training.augmentation.sound import pcm
from oido.training.data.cache import Results, Workers
from oido.training.data.clips import Clips
from oido.training.data.takes import NO_WORD
from oido.training.trellis.graphs import PAUSE
from oido.training.units.pieces import Piece
from oido.training.units.scenes import Stage

_TASK_PIECES = 500
_TALK_SHARE, _NOISE_SHARE, _OTHER_SECONDS = 0.3, 0.025, 2  # of the clips, and how long they last
_MOST_WORDS, _LEAST_PHONES, _TRIES = 3, 3, 4  # of a phrase
# How long a command's phones last: so much, and a share of what a phrase's end adds.
_PHONE_SECONDS, _ENDING_SECONDS, _PACE_SPREAD = 0.08, 0.13, 0.12
_PAUSE_SECONDS = 0.04  # beside a phrase, which makes its edge a natural one
_SLOWEST_PACE = -0.35


@dataclass(frozen=True)
class Phrases:
    """Clips, whose word is NO_WORD or 0. `edges` are of the sounds between the phrase's own."""

    clips: Clips
    sounds: Sequence[Sounds]
    edges: Sequence[NDArray[np.float32]]  # in frames

    @classmethod
    def joined(cls, parts: Sequence["Phrases"]) -> "Phrases":
        return cls(
            Clips.joined([part.clips for part in parts]),
            [it for part in parts for it in part.sounds],
            [it for part in parts for it in part.edges],
        )


@dataclass(frozen=True)
class Studio:
    """Its pieces are at `piece_rate`, and their words keep their stress."""

    stage: Stage
    piece_rate: int
    quantizer: Quantizer

    def phrases(
        self, pieces: Sequence[Piece], count: int, rng: np.random.Generator, workers: Workers
    ) -> Phrases:
        odds = np.array([piece.weight * len(piece.words) ** 0.5 for piece in pieces])
        order = rng.choice(len(pieces), count, p=odds / odds.sum())
        tasks = [
            [pieces[at] for at in it] for it in np.array_split(order, 1 + count // _TASK_PIECES)
        ]
        made = Results(Studio._task, self, tasks, rng, workers, "Augmenting", (pieces, order))
        return Phrases.joined([*made])

    def talk(self, pieces: Sequence[Piece], rng: np.random.Generator) -> Phrases:
        """Each piece of running speech whole, as it was recorded."""
        pieces = [piece for piece in pieces if piece.is_talk(self.piece_rate)]
        augmenter = Augmenter(self.stage.settings.front, self.stage.home, 0, rng)
        codes = [self._heard(augmenter, piece, 0)[0] for piece in pieces]
        clips = Clips.of([(its, NO_WORD, 0, 0) for its in codes])
        return Phrases(clips, [sounds_of(it.words) for it in pieces], [])

    def _task(self, pieces: Sequence[Piece], rng: np.random.Generator) -> Phrases:
        settings, clips, sounds, edges = self.stage.settings, [], [], []
        augmenter = Augmenter(settings.front, self.stage.home, settings.harshness, rng)
        for piece in pieces:
            if piece.is_talk(self.piece_rate) and rng.random() < _TALK_SHARE + _NOISE_SHARE:
                clips.append((self._other(augmenter, piece), NO_WORD, 0, 0))
                sounds.append(sounds_of(piece.words))
                edges.append(np.zeros(0, np.float32))
            elif phrase := self._phrase(piece, rng):
                codes, places = self._heard(augmenter, phrase, self._pace(phrase, rng))
                start, end = round(places[1]) - LEAD_FRAMES, round(places[-2]) + TAIL_FRAMES
                clips.append((codes, 0, max(0, start), min(len(codes), end)))
                paused = np.diff(phrase.edges)[[0, -1]] >= _PAUSE_SECONDS * self.piece_rate
                ends = [EDGE if it or phrase is piece else CUT for it in paused]
                sounds.append(sounds_of(phrase.words, ends))
                edges.append(places[1:-1].astype(np.float32))
        return Phrases(Clips.of(clips), sounds, edges)

    def _phrase(self, piece: Piece, rng: np.random.Generator) -> Piece | None:
        if len(piece.words) == 1 or (len(piece.words) <= _MOST_WORDS and rng.random() < 0.5):
            return piece
        for _ in range(_TRIES):
            if not (part := piece.excerpt(self.piece_rate, rng)):
                continue
            is_alone = np.diff(part.edges)[[0, -1]].all()
            if is_alone or sum(map(len, part.words)) >= _LEAST_PHONES:
                return part
        return None

    def _pace(self, phrase: Piece, rng: np.random.Generator) -> float:
        """Slow phrases stay as they are, and others are slowed toward the pace of a command."""
        seconds = np.diff(phrase.edges)[phrase.chains != PAUSE] / self.piece_rate
        share = seconds.sum() / (len(seconds) * _PHONE_SECONDS + _ENDING_SECONDS)
        return float(np.clip(share * np.exp(rng.normal(0, _PACE_SPREAD)) - 1, _SLOWEST_PACE, 0))

    def _other(self, augmenter: Augmenter, piece: Piece) -> Codes:
        rng, front = augmenter.rng, self.stage.settings.front
        if rng.random() < _NOISE_SHARE / (_NOISE_SHARE + _TALK_SHARE):
            noise = pcm(self.stage.home.noise(_OTHER_SECONDS * front.sample_rate, rng))
            return self.quantizer.encode(
                self.stage.hear(augmenter, Piece.of_pause(noise), 0, False)[0]
            )
        count = _OTHER_SECONDS * self.piece_rate
        start = rng.integers(max(1, len(piece.samples) - count))
        return self._heard(augmenter, Piece.of_pause(piece.samples[start:][:count]), 0)[0]

    def _heard(
        self, augmenter: Augmenter, piece: Piece, pace: float
    ) -> tuple[Codes, NDArray[np.float64]]:
        samples = soxr.resample(
            piece.samples, self.piece_rate, self.stage.settings.front.sample_rate
        )
        edges = piece.edges * len(samples) // len(piece.samples)
        narrow = replace(piece, samples=samples, edges=edges)
        frames, places = self.stage.hear(augmenter, narrow, pace, False)
        return self.quantizer.encode(frames), places
