"""Parsing speech with any context-free grammar, on the PC: a word lattice, then CKY."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from oido.audio import Samples, read_audio
from oido.compiler import Acoustics, spell
from oido.errors import AudioError, LexiconError, OidoError
from oido.files import StrPath
from oido.grammar.jsgf import read_jsgf
from oido.methods.parsing.cky import Cky
from oido.methods.parsing.lattice import Lattice, Spotter
from oido.methods.parsing.normal_form import NormalForm
from oido.methods.parsing.tree import Tree, read_derivation
from oido.model import ModelLike, as_model
from oido.runtime.recognizer import as_samples
from oido.runtime.result import Word
from oido.runtime.steps import StepScorer
from oido.text import Lexicon

__all__ = ["Lattice", "Parse", "Parser", "Tree"]

_LONGEST_SECONDS = 30


@dataclass(frozen=True)
class Parse:
    """`text` is None if the lattice holds no sentence of the grammar."""

    lattice: Lattice
    text: str | None = None
    intent: str | None = None
    slots: dict[str, str] = field(default_factory=dict)
    words: tuple[Word, ...] = ()
    tree: Tree | None = None
    cost: float | None = None  # nats a second: the lower, the better the sentence fits

    def to_json(self) -> dict[str, Any]:
        start, end = (self.words[0].start, self.words[-1].end) if self.words else (None, None)
        return {
            **{"text": self.text, "start": start, "end": end},
            **{"intent": self.intent, "slots": self.slots, "words": [*map(asdict, self.words)]},
            **{"tree": self.tree and self.tree.to_json(), "cost": self.cost},
        }


class Parser:
    """`model` is any base. The lattice has `ends` words for each step of the model.

    Times are rounded to about `quantum_ms`, and a sentence may leave out the share `margin` of
    the audio at each end.
    """

    def __init__(
        self,
        model: ModelLike,
        grammar: StrPath,
        *,
        lexicons: Sequence[StrPath] = (),
        ends: int = 10,
        quantum_ms: float = 30,
        margin: float = 0.05,
    ) -> None:
        if not (ends >= 1 and 0 <= quantum_ms <= 1000 and 0 <= margin < 0.5):
            raise OidoError(
                f"{ends} ends, a quantum of {quantum_ms} ms and a margin of {margin} cannot be "
                "used. Give at least 1 end, 0 to 1000 ms, and a margin from 0 to below 0.5."
            )
        model = as_model(model)
        self.sample_rate, acoustics = model.sample_rate, Acoustics.of(model)
        self._scorer = StepScorer(model)
        self._grammar = NormalForm.of(read_jsgf(grammar))
        words, units = self._grammar.words(), acoustics.units
        try:
            spellings = spell(dict.fromkeys(words, words), units, Lexicon(units.language, lexicons))
        except LexiconError as error:
            raise LexiconError(f"{grammar}: {error}") from error
        self._spotter = Spotter(acoustics, spellings)
        tuning = acoustics.tuning
        self._cky = Cky(self._grammar, tuning.word_penalty, tuning.language_weight)
        self._ends, self._margin = ends, margin
        self._quantum = max(1, round(quantum_ms / 1000 / acoustics.step_seconds))

    def parse(self, audio: StrPath | Samples) -> Parse:
        """A file, or samples at `sample_rate`, as one sentence."""
        if isinstance(audio, np.ndarray):
            name, samples = "The audio", as_samples(audio)
        else:
            name, samples = os.fspath(audio), read_audio(audio, self.sample_rate)
        try:
            return self._parse(samples)
        except AudioError as error:
            raise AudioError(f"{name}: {error}") from error

    def _parse(self, samples: Samples) -> Parse:
        if len(samples) > _LONGEST_SECONDS * self.sample_rate:
            raise AudioError(f"is longer than {_LONGEST_SECONDS} s. Cut it into sentences.")
        lattice = self._spotter.spot(self._scorer.of_samples(samples).scores, self._ends)
        if not (found := self._cky.parse(lattice, self._quantum, self._margin)):
            return Parse(lattice)
        tree, reading = read_derivation(found.rules, self._grammar)
        words = tuple(Word(w.word, *map(lattice.seconds, w[1:3])) for w in found.words)
        text, cost = " ".join(w.text for w in words), found.cost_per_step / lattice.step_seconds
        return Parse(lattice, text, *reading, words, tree, round(cost, 2))
