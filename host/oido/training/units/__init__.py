"""Training units from whole transcribed utterances, with no time marks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from oido._core import lib
from oido.audio import Samples
from oido.compiler import Acoustics, assemble, spell
from oido.errors import ModelError, OidoError
from oido.grammar import WordGraph, estimate, from_commands
from oido.grammar.graph import END, START, Edge
from oido.model import Model, sections, subwords
from oido.model.sections.units import WHOLE_KINDS, Units
from oido.text import Lexicon
from oido.training.augmentation.home import Home
from oido.training.data.cache import Workers
from oido.training.data.utterances import (
    Utterance,
    followers,
    held_out_speakers,
    phones,
    whole_words,
)
from oido.training.units.alignment import Aligned, Aligner
from oido.training.units.fit import Fitter
from oido.training.units.layout import align_from_nothing, lay_out
from oido.training.units.letters import letter_confusions, with_own_silences
from oido.training.units.pieces import talk_of
from oido.training.units.settings import FINE_TUNING, SENTENCE_DEFAULTS, SentenceSettings
from oido.training.units.syllabic import from_segments, regrouped

if TYPE_CHECKING:
    from oido.training.scorers.net import Net

__all__ = [
    "SENTENCE_DEFAULTS",
    "UNITS",
    "SentenceSettings",
    "UnitTraining",
    "is_list",
    "settings_for",
]

UNITS = (*WHOLE_KINDS, "phone", *subwords.KINDS)
STARTS = ("flat", "energy", "ero")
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
    net = base.read(sections.Net)
    return replace(
        FINE_TUNING,
        front=acoustics.front,
        stacked_frames=acoustics.stacked_frames,
        width=net.width,
        blocks=len(net.blocks),
        delay_steps=net.delay_frames,
    )


@dataclass(frozen=True)
class UnitTraining:
    """All that one training is given. `record` gathers what it finds."""

    utterances: Sequence[Utterance]
    lexicon: Lexicon
    settings: SentenceSettings
    workers: Workers
    noises: Sequence[Samples] = ()
    responses: Sequence[Samples] = ()  # of rooms
    seed: int = 0
    record: dict[str, Any] = field(default_factory=dict)

    def from_nothing(self, scorer: str, kind: str) -> Acoustics:
        settings, rng = self.settings, np.random.default_rng(self.seed)
        if kind not in UNITS:
            raise OidoError(f"There are no {kind!r} units. Choose from: {', '.join(UNITS)}.")
        if settings.start not in STARTS[: 1 if kind in WHOLE_KINDS else None]:
            raise OidoError(f"Units of a {kind} cannot start from {settings.start!r}. Start flat.")
        aligned = self._aligned(kind, self.lexicon, rng)
        units = lay_out(aligned, kind, self.lexicon.language, scorer, settings)
        fitter = self._fitter(aligned, units, settings, rng)
        fitted = getattr(fitter, scorer)()
        self.record.update(fitter.figures)
        scale = (fitted.score_per_nat, settings.stacked_frames)
        return fitter.calibrated(Acoustics(fitted.parts, units, *scale, settings.tuning))

    def from_base(self, base: Acoustics) -> Acoustics:
        net, units, aligned = self.aligned_by(base)
        fitter = self._fitter(aligned, units, self.settings, np.random.default_rng(self.seed))
        fitted = fitter.net(net)
        self.record.update(fitter.figures)
        parts = base.parts.plus(fitted.parts.only(sections.Net))
        return fitter.calibrated(
            replace(base, parts=parts, units=units, score_per_nat=fitted.score_per_nat)
        )

    def aligned_by(self, base: Acoustics) -> tuple["Net", Units, list[Aligned]]:
        """With the base's net and units, made over for the lexicon's language."""
        from oido.training.scorers.net import Net
        from oido.training.units.net_objective import net_scores
        from oido.training.units.transfer import to_language

        settings, units = (
            self.settings,
            replace(base.units, language=self.lexicon.language),
        )
        inputs = settings.front.frame_size * settings.stacked_frames
        per_logit = base.score_per_nat / lib.OIDO_SCORE_ONE
        net = Net.from_section(section := base.parts.read(sections.Net), inputs, per_logit)
        lexicon = self.lexicon
        if units.kind == "phone" and units.language[:2] != base.units.language[:2]:
            ways = phones(self._sentences, lexicon).values()
            heard = {phone for its in ways for way in its for phone in way}
            units = to_language(net, base.units, units.language, heard)
        spellings = spell(followers(self._sentences), units, lexicon)
        scores = partial(
            net_scores, net, stacked_frames=base.stacked_frames, delay=section.delay_frames
        )
        aligner = Aligner(units, settings.front, settings.stacked_frames, scores)
        return net, units, aligner.align(self.utterances, spellings, self.workers)

    def model(self, acoustics: Acoustics, graph: WordGraph | None, bare: bool) -> Model:
        """With no `graph`, the model listens for what its corpus says: for its commands, or for its
        words by their bigram or, if those are too many or it is to be `bare`, for its units."""
        sentences, units = self._sentences, acoustics.units
        lexicon, words = self.lexicon, followers(sentences)
        samples = sum(len(utterance.samples) for utterance in self.utterances)
        record = self.record | {
            "utterances": len(sentences),
            "speakers": len({utterance.speaker for utterance in self.utterances} - {None}),
            "hours": round(samples / self.settings.front.sample_rate / 3600, 2),
            "units": units.kind,
            "language": units.language,
            "seed": self.seed,
        }
        if edits := letter_confusions(self.utterances, acoustics, lexicon):
            acoustics = replace(acoustics, parts=acoustics.parts.plus(edits))
        if graph is None and (bare or len(words) > _MOST_WORDS):
            graph = self._unit_graph(units, lexicon)
            return assemble(acoustics, graph, {name: [(name,)] for name in graph.words()}, record)
        if graph is None:
            texts = map(" ".join, sorted(set(sentences)))
            graph = from_commands(texts) if is_list(sentences) else estimate(sentences).to_graph()
        return assemble(acoustics, graph, spell(graph.words(), units, lexicon), record)

    def _fitter(
        self,
        aligned: Sequence[Aligned],
        units: Units,
        settings: SentenceSettings,
        rng: np.random.Generator,
    ) -> Fitter:
        held = held_out_speakers(self.utterances, settings.held_out_share)
        kept = [it for it in aligned if it.utterance.speaker not in held]
        # A unit that only they say could not be learnt without them.
        taught = {unit for it in kept for word in it.words for unit in word.units}
        held -= {it.utterance.speaker for it in aligned for w in it.words if {*w.units} - taught}
        self.record["held_out_speakers"] = len(held)
        kept = [it for it in aligned if it.utterance.speaker not in held]
        held_out = [it for it in aligned if it.utterance.speaker in held]
        home = Home.of(talk_of(kept), self.noises, self.responses, settings.front.sample_rate, rng)
        return Fitter(kept, held_out, units, home, settings, rng, self.workers)

    def _aligned(self, kind: str, lexicon: Lexicon, rng: np.random.Generator) -> list[Aligned]:
        settings, how = self.settings, (self.settings, rng, self.workers)
        rate = settings.front.sample_rate
        if kind in WHOLE_KINDS:
            spellings = whole_words(followers(self._sentences))
            aligned = align_from_nothing(self.utterances, spellings, kind, *how)
            return with_own_silences(aligned, rate) if kind == "letter" else aligned
        spellings = phones(self._sentences, lexicon)
        seeds = []
        if settings.start != "flat":
            seeds = from_segments(self.utterances, spellings, rate, settings.start == "ero")
        aligned = align_from_nothing(self.utterances, spellings, "phone", *how, seeds)
        return regrouped(aligned, kind, rng) if kind in subwords.KINDS else aligned

    def _unit_graph(self, units: Units, lexicon: Lexicon) -> WordGraph:
        """Phones in any order, since their bigram would outweigh a base; others by their bigram."""
        if units.kind == "phone":
            weight = -float(np.log(len(units.states)))
            loop = [Edge(START, START, name, (), weight) for name in units.states]
            return WordGraph([*loop, Edge(START, END, None)])
        spellings = spell(dict.fromkeys(followers(self._sentences), ()), units, lexicon)
        spelled = ([u for word in words for u in spellings[word][0]] for words in self._sentences)
        return estimate(spelled).to_graph()

    @property
    def _sentences(self) -> list[tuple[str, ...]]:
        return [utterance.words for utterance in self.utterances]
