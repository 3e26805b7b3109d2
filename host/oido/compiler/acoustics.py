"""What a base model brings to a grammar: its ear, its units, and how to search with them."""

import json
import struct
from dataclasses import asdict, dataclass, replace
from typing import Any

from oido import sections
from oido.errors import ModelError, OidoError
from oido.model import Model
from oido.units import Units

_UNITS, _TUNING = b"unit", b"tune"
_EAR = (
    sections.PLP,
    sections.EDITS,
    sections.FRONT_END,
    sections.LPC,
    sections.QUANTIZER,
    sections.TABLES,
    sections.NET,
    sections.GMM,
)


@dataclass(frozen=True)
class Tuning:
    """Scores are in nats. The defaults suit `en`, and were chosen on unheard speakers."""

    language_weight: float = 1.0  # on the weights of a grammar or a language model
    word_penalty: float = 3.0
    beam: float = 24.0
    tokens: int = 192  # the most paths that the search follows at once
    variants: int = 2  # of those, the most with different words in one place
    # How far below each frame's best pdf a sentence may score, a second, and beat no sentence.
    garbage_per_second: float = 100.0
    pause_seconds: float = 1.2  # the longest within a sentence, in a stream
    wait_seconds: float = 0.6  # the same, after what may be all of a sentence
    unlisted_penalty: float = 8.0  # how much better than any name other letters must fit

    # The log odds that a sentence was really said are a weighted sum.
    bias: float = -3.0
    score_weight: float = 0.27
    worst_word_weight: float = 0.6  # on the lowest score of a word, if that is below zero
    spoken_weight: float = -7.0  # on the seconds that its words last
    stray_weight: float = -9.0  # on the seconds of speech around them, up to one


@dataclass(frozen=True)
class Acoustics:
    parts: dict[bytes, bytes]  # the sections of the front end and the scorer
    units: Units
    score_per_nat: float  # in the scorer's units
    stacked_frames: int = 1  # in each step of the search
    tuning: Tuning = Tuning()

    @property
    def step_seconds(self) -> float:
        rate, _, hop = sections.framing(self.parts)
        return self.stacked_frames * hop / rate

    @property
    def first_seconds(self) -> float:
        """When the first step starts: in the middle of its window, less half a hop."""
        rate, window, hop = sections.framing(self.parts)
        return (window - hop) / 2 / rate

    def tuned(self, **changes: Any) -> "Acoustics":
        if unknown := changes.keys() - vars(self.tuning).keys():
            raise OidoError(f"There is no tuning {min(unknown)!r}. See oido.Tuning for its fields.")
        return replace(self, tuning=replace(self.tuning, **changes))

    def to_sections(self) -> dict[bytes, bytes]:
        scale = {"score_per_nat": self.score_per_nat, "stacked_frames": self.stacked_frames}
        tuning = json.dumps(scale | asdict(self.tuning), separators=(",", ":"))
        return self.parts | {_UNITS: self.units.to_bytes(), _TUNING: tuning.encode()}

    @classmethod
    def of(cls, model: Model) -> "Acoustics":
        if _UNITS not in model.sections:
            raise ModelError(
                f"{model.name}: knows whole commands only, so it cannot be a base. "
                "Use `en`, or a model trained with --units."
            )
        parts = {tag: part for tag, part in model.sections.items() if tag in _EAR}
        try:
            stored = json.loads(model.sections[_TUNING])
            fields = vars(Tuning()).items()
            tuning = Tuning(**{name: type(it)(stored.get(name, it)) for name, it in fields})
            scale = float(stored["score_per_nat"]), int(stored["stacked_frames"])
            units = Units.from_bytes(model.sections[_UNITS])
            pdfs, stacked = struct.unpack_from("<16xH2xH", model.sections[sections.GRAMMAR])
            if not (0.01 < scale[0] < 10_000 and scale[1] == stacked and units.pdf_count <= pdfs):
                raise ValueError("units for another scorer")
            return cls(parts, units, *scale, tuning)
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
            raise ModelError(
                f"{model.name}: its units are malformed. Copy the file again, or train a new model."
            ) from error
