"""Training units from whole transcribed utterances, with no time marks."""

import struct
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from threadpoolctl import threadpool_limits

from oido import sections
from oido._core import lib
from oido.audio import Samples
from oido.compiler import Acoustics, assemble, spell
from oido.errors import ModelError, OidoError
from oido.files import StrPath
from oido.grammar import WordGraph, estimate, from_commands
from oido.grammar.graph import END, START, Edge
from oido.model import Model
from oido.sections import FrontEnd
from oido.text import Lexicon
from oido.training.sentences.alignment import Aligner
from oido.training.sentences.fit import Fitter, align_from_nothing, lay_out
from oido.training.sentences.settings import FINE_TUNING, SENTENCE_DEFAULTS, SentenceSettings
from oido.training.sentences.utterances import Utterance, phones, whole_words

__all__ = ["SENTENCE_DEFAULTS", "UNITS", "Lesson", "SentenceSettings", "is_list", "settings_for"]

UNITS = ("word", "phone")
_MOST_WORDS = 1000  # of a corpus whose own sentences are worth listening for
_TAKES_OF_A_COMMAND = 2


def is_list(texts: Sequence[Any]) -> bool:
    """Whether these are takes of a few commands: most texts are said more than once."""
    takes = Counter(texts)
    return 2 * sum(count >= _TAKES_OF_A_COMMAND for count in takes.values()) > len(takes)


def settings_for(base: Model) -> SentenceSettings:
    """For training a base further. Its front end and its net keep their shape."""
    acoustics = Acoustics.of(base)
    if base.scorer != "net":
        raise ModelError(
            f"{base.name}: only a net can be trained further. Train anew on all the recordings."
        )
    width, blocks, delay = struct.unpack_from("<2x3B", acoustics.parts[sections.NET])
    return replace(
        FINE_TUNING,
        front=FrontEnd.from_bytes(acoustics.parts[sections.FRONT_END]),
        stacked_frames=acoustics.stacked_frames,
        width=width,
        blocks=blocks,
        delay_steps=delay,
    )


@dataclass(frozen=True)
class Lesson:
    """All that one training is given."""

    utterances: Sequence[Utterance]
    noises: Sequence[Samples]
    settings: SentenceSettings
    lexicons: Sequence[StrPath] = ()
    seed: int = 0
    jobs: int | None = None
    progress: bool = False

    def from_nothing(self, scorer: str, kind: str, language: str) -> Acoustics:
        if kind not in UNITS:
            raise OidoError(f"There are no {kind!r} units. Choose from: {', '.join(UNITS)}.")
        settings, rng = self.settings, np.random.default_rng(self.seed)
        words = Counter(word for utterance in self.utterances for word in utterance.words)
        lexicon = Lexicon(language, self.lexicons)
        spellings = whole_words(words) if kind == "word" else phones(words, lexicon)
        with threadpool_limits(1):  # the products are small, and threads would round them apart
            aligned = align_from_nothing(
                self.utterances, spellings, kind, settings, rng, self.progress
            )
            units = lay_out(aligned, kind, language, scorer, settings)
            fitter = Fitter(aligned, units, self.noises, settings, rng, self._jobs, self.progress)
            fitted = getattr(fitter, scorer)()
        scale = (fitted.score_per_nat, settings.stacked_frames)
        return Acoustics(fitted.parts, units, *scale, settings.tuning)

    def from_base(self, base: Acoustics) -> Acoustics:
        from oido.training.net import Net
        from oido.training.sentences.net_training import net_scores

        settings, units = self.settings, base.units
        inputs = settings.front.frame_size * settings.stacked_frames
        per_logit = base.score_per_nat / lib.OIDO_SCORE_ONE
        net = Net.from_section(base.parts[sections.NET], inputs, per_logit)
        words = {word for utterance in self.utterances for word in utterance.words}
        spellings = spell(sorted(words), units, Lexicon(units.language, self.lexicons))
        scores = partial(net_scores, net, settings=settings)
        with threadpool_limits(1):
            aligner = Aligner(units, settings.front, settings.stacked_frames, scores)
            aligned = aligner.align(self.utterances, spellings, self.progress)
            rng = np.random.default_rng(self.seed)
            fitter = Fitter(aligned, units, self.noises, settings, rng, self._jobs, self.progress)
            fitted = fitter.net(net)
        parts = base.parts | {sections.NET: fitted.parts[sections.NET]}
        return replace(base, parts=parts, score_per_nat=fitted.score_per_nat)

    def model(self, acoustics: Acoustics, graph: WordGraph | None, record: dict[str, Any]) -> Model:
        """With no `graph`, the model listens for what its corpus says: for its commands, or for its
        words by their bigram or, if those are too many, for its units in any order."""
        sentences = [utterance.words for utterance in self.utterances]
        units, rate = acoustics.units, self.settings.front.sample_rate
        record = record | {
            "utterances": len(sentences),
            "speakers": len({utterance.speaker for utterance in self.utterances} - {None}),
            "hours": round(sum(len(u.samples) for u in self.utterances) / rate / 3600, 2),
            "units": units.kind,
            "language": units.language,
            "seed": self.seed,
        }
        if graph is None and len({word for words in sentences for word in words}) > _MOST_WORDS:
            weight = -float(np.log(len(units.states)))
            loop = [Edge(START, START, name, (), weight) for name in units.states]
            graph = WordGraph([*loop, Edge(START, END, None)])
            return assemble(acoustics, graph, {name: [(name,)] for name in units.states}, record)
        if graph is None and is_list(sentences):
            graph = from_commands(map(" ".join, sorted(set(sentences))))
        graph = graph or estimate(sentences).to_graph()
        spellings = spell(graph.words(), units, Lexicon(units.language, self.lexicons))
        return assemble(acoustics, graph, spellings, record)

    @property
    def _jobs(self) -> int:
        return int(effective_n_jobs(self.jobs or -1))
