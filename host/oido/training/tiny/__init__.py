"""Training a tiny base, from which `compile` makes whole commands for the smallest chips."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import soxr

from oido.audio import Samples
from oido.compiler import Acoustics
from oido.compiler.tiny.assembly import TinyBase
from oido.compiler.tiny.network import sounds_of
from oido.errors import CorpusError
from oido.model import Model, sections
from oido.progress import track
from oido.runtime.features import Quantizer, frames_of
from oido.text import Lexicon
from oido.text.lexicon import nearest_english
from oido.training.augmentation.home import Home
from oido.training.commands.analysis import channel_means
from oido.training.data.cache import Workers
from oido.training.data.utterances import followers, held_out_speakers
from oido.training.scorers.codebooks import train_quantizer
from oido.training.tiny.calibration import calibrated, forced_choice
from oido.training.tiny.examples import Studio
from oido.training.tiny.settings import TinySettings
from oido.training.tiny.start import first_predictor, taught_by
from oido.training.trellis.graphs import Chains
from oido.training.units.alignment import Aligned, SaidWord
from oido.training.units.pieces import Piece, cut_pieces, talk_of
from oido.training.units.scenes import Stage
from oido.training.units.settings import SentenceSettings

_CODEBOOK_PIECES, _HELD_OUT_PHRASES, _REPORT_ROUNDS = 400, 3000, 4
_LEAST_PIECES = 20  # held out
_TALK_PIECES = 4000  # of which babble is made
_PLAIN_UNITS = 5  # a word with more is long

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class TinyTraining:
    """All that one training is given. `aligner` is the base that aligned the speech."""

    aligned: Sequence[Aligned]
    aligner: Acoustics
    lexicon: Lexicon
    settings: TinySettings
    workers: Workers
    noises: Sequence[Samples] = ()  # these two at the tiny base's rate
    responses: Sequence[Samples] = ()
    seed: int = 0
    record: dict[str, Any] = field(default_factory=dict)

    def model(self, start: TinyBase | None = None) -> Model:
        from oido.training.scorers.net_training import shard_pool
        from oido.training.tiny.fit import ROUNDS, Learner

        settings, rng, workers = self.settings, np.random.default_rng(self.seed), self.workers
        pieces, held_out, talk = self._pieces()
        studio = self._studio(pieces, talk, start, rng)
        front, quantizer = studio.stage.settings.front, studio.quantizer
        phrases = studio.phrases(pieces, settings.phrases, rng, workers)
        unheard = studio.phrases(held_out, min(_HELD_OUT_PHRASES, settings.phrases), rng, workers)
        predictor = first_predictor(phrases, self.lexicon.language, quantizer.sizes, settings, rng)
        if start:
            is_borrowed = predictor.language[:2] != start.predictor.language[:2]
            nearest = nearest_english(predictor.language) if is_borrowed else {}
            predictor = taught_by(predictor, start.predictor, nearest)
        learner = Learner(predictor, quantizer.sizes, settings)
        with shard_pool(workers.jobs) as pool:
            rounds = learner.rounds(phrases, rng, pool)
            for done in track(rounds, "Training the network", ROUNDS, workers.progress):
                if done % _REPORT_ROUNDS == 0:
                    share = forced_choice(
                        TinyBase(front, quantizer.section, learner.predictor), unheard
                    )
                    _log.info("Round %d: %.1f%% of held-out phrases are right.", done, 100 * share)
        base = TinyBase(front, quantizer.section, learner.predictor)
        self.record["held_out_forced_choice"] = round(forced_choice(base, unheard), 4)
        base = calibrated(base, studio.talk(held_out, rng), phrases.sounds, rng)
        return self._stored(base)

    def _stored(self, base: TinyBase) -> Model:
        """Run as it is, it listens for the corpus's commonest long word."""
        utterances = [it.utterance for it in self.aligned]
        samples = sum(len(it.samples) for it in utterances)
        record = self.record | {
            "utterances": len(utterances),
            "speakers": len({it.speaker for it in utterances} - {None}),
            "hours": round(samples / self.aligner.front.sample_rate / 3600, 2),
            "language": self.lexicon.language,
            "seed": self.seed,
        }
        said = [word for it in self.aligned for word in it.words if word.text.isalpha()]
        weights = Counter(word.text.lower() for word in said for _ in word.units[_PLAIN_UNITS:])
        word = max(weights, key=weights.__getitem__, default=said[0].text)
        example = base.model([sounds_of(self.lexicon.pronounce(word)[:1])])
        return Model.of(
            example.sections,
            sections.Labels([word]),
            base.predictor,
            sections.TrainingRecord(record),
        )

    def _pieces(self) -> tuple[list[Piece], list[Piece], list[Samples]]:
        """Those to learn from, those that are held out, and running speech among the first."""
        utterances, units = [it.utterance for it in self.aligned], self.aligner.units
        held = held_out_speakers(utterances, self.settings.held_out_share)
        # The aligner's units have lost the stress that the lexicon gives.
        stressed = {
            (word, tuple(units.name_of(it) for it in way)): way
            for word, after in followers(it.words for it in utterances).items()
            for way in reversed(self.lexicon.pronounce(word, after))
        }
        parts: tuple[list[Aligned], list[Aligned]] = [], []
        for each in self.aligned:
            words = [SaidWord(it.text, stressed[it.text, it.units], it.edges) for it in each.words]
            parts[each.utterance.speaker in held].append(Aligned(each.utterance, words))
        chains, rate = Chains(units), self.aligner.front.sample_rate
        pieces, held_out = (cut_pieces(part, chains, rate) for part in parts)
        if len(held_out) < _LEAST_PIECES:
            raise CorpusError(
                f"{utterances[0].path.parent}: has too few speakers to hold any out, and so to "
                "set a threshold. Give sentences by some dozens of named speakers."
            )
        self.record["held_out_speakers"] = len(held)
        return pieces, held_out, talk_of(parts[0])

    def _studio(
        self,
        pieces: Sequence[Piece],
        talk: Sequence[Samples],
        start: TinyBase | None,
        rng: np.random.Generator,
    ) -> Studio:
        settings, piece_rate = self.settings, self.aligner.front.sample_rate
        front = start.front if start else settings.front

        def narrowed(sounds: Sequence[Samples], most: int) -> list[Samples]:
            chosen = np.sort(rng.permutation(len(sounds))[:most])
            return [soxr.resample(sounds[at], piece_rate, front.sample_rate) for at in chosen]

        if start:
            quantizer = Quantizer(start.quantizer.streams, start.quantizer.delay_frames)
        else:
            speech = [it.samples[it.edges[1] : it.edges[-2]] for it in pieces]
            frames = [frames_of(it, front) for it in narrowed(speech, _CODEBOOK_PIECES)]
            quantizer = train_quantizer(frames, settings.streams, settings.codes, rng)
            front = replace(front, channel_means=channel_means(frames, settings.channel_cepstra))
        home = Home.of(
            narrowed(talk, _TALK_PIECES), self.noises, self.responses, front.sample_rate, rng
        )
        stage = Stage(SentenceSettings(front=front, harshness=settings.harshness), home)
        return Studio(stage, piece_rate, quantizer)
