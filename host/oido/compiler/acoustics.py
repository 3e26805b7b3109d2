"""What a base model brings to a grammar: its scores, its units, and how to search with them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from oido.errors import ModelError, OidoError
from oido.model import Model, Sections, sections
from oido.model.sections import BaseTuning, Calibration, FrontEnd, Tuning, Units

_ACOUSTIC_SECTIONS = (
    FrontEnd,
    sections.Quantizer,
    sections.Tables,
    sections.Net,
    sections.Gmm,
    sections.Edits,
)
_HAND_SET_WEIGHTS = {"bias", "score_weight", "worst_word_weight", "spoken_weight", "stray_weight"}


@dataclass(frozen=True)
class Acoustics:
    parts: Sections  # those of the front end and the scorer
    units: Units
    score_per_nat: float  # in the scorer's units
    stacked_frames: int = 1  # in each step of the search
    tuning: Tuning = field(default_factory=Tuning)
    calibration: Calibration | None = None  # a base from release 0.1 has none

    @cached_property
    def front(self) -> FrontEnd:
        return self.parts.read(FrontEnd)

    @property
    def step_seconds(self) -> float:
        return self.stacked_frames * self.front.hop_samples / self.front.sample_rate

    @property
    def first_seconds(self) -> float:
        """When the first step starts: in the middle of its window, less half a hop."""
        return (self.front.window_samples - self.front.hop_samples) / 2 / self.front.sample_rate

    def tuned(self, **changes: Any) -> "Acoustics":
        if unknown := changes.keys() - vars(self.tuning).keys():
            raise OidoError(f"There is no tuning {min(unknown)!r}. See oido.Tuning for its fields.")
        # Whoever sets the weighted sum's weights wants it, and not the verifier, to decide.
        calibration = None if changes.keys() & _HAND_SET_WEIGHTS else self.calibration
        return replace(self, tuning=replace(self.tuning, **changes), calibration=calibration)

    def to_sections(self) -> Sections:
        tuning = BaseTuning(self.score_per_nat, self.stacked_frames, self.tuning)
        return self.parts.plus(self.units, tuning, *filter(None, [self.calibration]))

    @classmethod
    def of(cls, model: Model) -> "Acoustics":
        if model.is_tiny_base:
            raise ModelError(
                f"{model.name}: is a base for lists of commands only. Use `en`, or `es`."
            )
        if not model.is_base:
            raise ModelError(
                f"{model.name}: knows whole commands only, so it cannot be a base. "
                "Use `en`, or a model trained with --units."
            )
        units, stored = model.read(Units), model.read(BaseTuning)
        search = model.read(sections.Grammar).search
        if stored.stacked_frames != search.stacked_frames or units.pdf_count > search.pdfs:
            raise ModelError(
                f"{model.name}: its units are malformed. Copy the file again, or train a new model."
            )
        parts = model.sections.only(*_ACOUSTIC_SECTIONS)
        calibration = model.read(Calibration) if model.sections.has(Calibration) else None
        scale = stored.score_per_nat, stored.stacked_frames
        return cls(parts, units, *scale, stored.tuning, calibration)
