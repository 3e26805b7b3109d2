"""Which of the core's stages a model runs on, as its sections say."""

from dataclasses import dataclass
from typing import Any, Literal

from oido._core import ffi, lib
from oido.model import sections
from oido.model.container import Sections

Front = Literal["mel", "lpc", "plp"]
Scorer = Literal["tables", "net", "gmm", "dtw"]
Decoder = Literal["words", "grammar", "names"]

FRONTS = ("lpc", "plp", "mel")
_SCORERS: dict[bytes, Scorer] = {
    sections.Tables.TAG: "tables",
    sections.Net.TAG: "net",
    sections.Gmm.TAG: "gmm",
}


@dataclass(frozen=True)
class Stages:
    front: Front
    scorer: Scorer  # "dtw" if it has no commands, and so only the matcher hears anything
    decoder: Decoder
    has_matcher: bool  # for enrolled words

    @classmethod
    def of(cls, parts: Sections) -> "Stages":
        """The sections need not be sound: the core refuses a stage that lacks its own."""
        is_blank = sections.Labels.are_none(parts.get(sections.Labels.TAG, b""))
        scorers = [scorer for tag, scorer in _SCORERS.items() if tag in parts]
        decoder: Decoder = "words"
        if parts.has(sections.Grammar) and not is_blank:
            decoder = "names" if parts.has(sections.Names) else "grammar"
        return cls(
            front=sections.FrontEnd.kind_in(parts),
            scorer="dtw" if is_blank else scorers[0] if scorers else "tables",
            decoder=decoder,
            has_matcher=is_blank or parts.has(sections.EnrolledWords),
        )

    @property
    def symbols(self) -> dict[str, str | None]:
        """For each stage's field of `oido_model_t`, what it points to. None is NULL."""
        return {
            "scorer": None if self.scorer == "dtw" else f"oido_scorer_{self.scorer}",
            "decoder": None if self.decoder == "words" else f"oido_decoder_{self.decoder}",
            "analyser": None if self.front == "mel" else f"oido_analyser_{self.front}",
            "matcher": "oido_matcher_dtw" if self.has_matcher else None,
        }

    @property
    def pc_only(self) -> str | None:
        """The stage that no chip has, if there is one."""
        if self.scorer == "gmm":
            return "gmm scorer"
        return "plp front end" if self.front == "plp" else None

    def bind(self, data: Any, size: int) -> Any:
        """An `oido_model_t *` of these stages over `aligned` data, which must outlive it."""
        model = ffi.new("oido_model_t *", [data, size])
        for field, symbol in self.symbols.items():
            setattr(model, field, ffi.addressof(lib, symbol) if symbol else ffi.NULL)
        return model
