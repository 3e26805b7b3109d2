"""A trained, quantized model: the contents of one `.oido` file."""

import os
import struct
import unicodedata
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any

from oido._core import ffi, lib
from oido.errors import ModelError
from oido.files import MAX_FILE_BYTES, StrPath, write_atomic
from oido.model import container, sections
from oido.model.container import AnyRecord, Header, Record, Sections
from oido.model.stages import Stages
from oido.resources import READY_MODELS

_WAKE_PAUSE_SECONDS = 1.0  # the longest between the words of a wake phrase
_LONGEST_WINDOW_SECONDS = 60

_AGAIN = "Copy the file again, or train a new model."
_MALFORMED = f"is malformed: a section is missing or out of range. {_AGAIN}"
_CAUSES = {
    lib.OIDO_ERR_NOT_A_MODEL: "is not an Oído model. Make one with `oido train` or `compile`.",
    lib.OIDO_ERR_VERSION: "is in a newer format than this release reads. Upgrade oido.",
    lib.OIDO_ERR_TRUNCATED: f"is truncated. {_AGAIN}",
    lib.OIDO_ERR_CHECKSUM: f"is corrupted: its checksum does not match. {_AGAIN}",
    **dict.fromkeys(
        (lib.OIDO_ERR_ANALYSER, lib.OIDO_ERR_DECODER, lib.OIDO_ERR_SCORER),
        "uses a stage that this release lacks. Upgrade oido.",
    ),
}
# The core checks only the sections that a chip reads. Any other may hold anything.
_PARSING_ERRORS = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    struct.error,
    zlib.error,
)


class Kind(Enum):
    """What a model listens for, besides any words enrolled in it."""

    BLANK = "blank"  # nothing
    COMMANDS = "commands"  # whole commands, trained from takes of each
    LIST = "list"  # a typed list of commands
    INTENTS = "intents"  # a grammar's sentences; its labels are the public rules
    DICTATION = "dictation"  # any string of a language model's words
    NAMES = "names"  # spelled names

    @property
    def has_sentences(self) -> bool:
        """Whether a result's text is more than one of its labels."""
        return self in (Kind.INTENTS, Kind.DICTATION, Kind.NAMES)


class Model:
    """Immutable, and checked by the C core when it is made."""

    def __init__(self, data: bytes, name: str = "model") -> None:
        self.name, self._data = name, data
        self._check(container.fault(data))
        self.sections = Sections.from_bytes(data)
        self.stages = stages = Stages.of(self.sections)
        self.memory_bytes = self._memory_bytes(stages)  # working memory, beside the `oido_t`
        self.front, self.scorer, self.decoder = stages.front, stages.scorer, stages.decoder
        self.has_matcher = stages.has_matcher
        self.front_end = self.read(sections.FrontEnd)
        self.sample_rate = self.front_end.sample_rate
        self.commands = tuple(self.read(sections.Labels).texts)
        has_words = self.sections.has(sections.EnrolledWords)
        self.enrolled = self.read(sections.EnrolledWords).names if has_words else ()
        self.labels = self.commands + self.enrolled
        self.slots = () if self.decoder == "words" else self.read(sections.Grammar).slot_names
        self.threshold = self.read(sections.Decision).threshold
        self.chip_bytes = self.sections.for_chip().to_bytes()
        self.crc = Header.of(self.chip_bytes).crc

    @classmethod
    def of(cls, *parts: Record | Mapping[bytes, bytes], name: str = "model") -> "Model":
        """From records and `Sections`, in this order. A later one replaces an earlier one."""
        return cls(Sections().plus(*parts).to_bytes(), name)

    @classmethod
    def load(cls, source: StrPath) -> "Model":
        """Open a model file or, where no file has that name, a ready model."""
        name, path = os.fspath(source), Path(source)
        if not path.is_file() and name in ready_models():
            path = READY_MODELS / name / f"{name}.oido"
        try:
            with path.open("rb") as file:
                data = file.read(min(path.stat().st_size or MAX_FILE_BYTES, MAX_FILE_BYTES))
        except OSError as error:
            raise ModelError(
                f"{name}: cannot be read ({error.strerror}). Give a model file, "
                f"or one of the ready models: {', '.join(ready_models())}."
            ) from error
        if not data:
            raise ModelError(f"{name}: is empty. Copy the file again, or train a new model.")
        return cls(data, name)

    def to_bytes(self) -> bytes:
        return self._data

    def read(self, kind: type[AnyRecord]) -> AnyRecord:
        """One of its sections. One that is missing or damaged raises ModelError."""
        try:
            return self.sections.read(kind)
        except _PARSING_ERRORS as error:
            raise ModelError(
                f"{self.name}: its `{kind.TAG.decode().strip()}` section is malformed. {_AGAIN}"
            ) from error

    @cached_property
    def kind(self) -> Kind:
        if self.decoder == "words":
            return Kind.COMMANDS if self.commands else Kind.BLANK
        if self.decoder == "names":
            return Kind.NAMES
        if self.read(sections.Grammar).search.has_intents:
            return Kind.INTENTS
        return Kind.LIST if any(self.commands) else Kind.DICTATION

    @property
    def is_base(self) -> bool:
        """Whether it has units, from which other words can be put together."""
        return self.sections.has(sections.Units)

    @property
    def is_tiny_base(self) -> bool:
        """Whether whole commands can be compiled from it."""
        return self.sections.has(sections.Predictor)

    @cached_property
    def enrolling_memory_bytes(self) -> int:
        """The working memory, on a chip that can enrol words."""
        return self._memory_bytes(replace(self.stages, has_matcher=True))

    @property
    def has_intents(self) -> bool:
        """Whether its labels are a grammar's public rules."""
        return self.kind is Kind.INTENTS

    @property
    def pc_only(self) -> str | None:
        """The stage that no chip has, if there is one."""
        return self.stages.pc_only

    def check_for_chip(self) -> None:
        if self.pc_only:
            raise ModelError(
                f"{self.name}: its {self.pc_only} runs on the PC only. "
                "Train with --scorer tables or net, and --front mel or lpc."
            )

    def save(self, path: StrPath) -> None:
        write_atomic(path, self._data)

    def with_wake(self, phrase: Sequence[str], window_seconds: float = 5.0) -> "Model":
        """A copy that, in a stream, accepts commands only after these of its commands in a row.

        The phrase opens a window, and each command in it opens it again. No phrase, no window.
        """
        given = [phrase] if isinstance(phrase, str) else phrase
        known = {_folded(it): it for it in self.labels} | {it: it for it in self.labels}

        def label(text: str) -> str:
            return known.get(text) or known.get(_folded(text), text)

        words = [
            label(w) for text in given for w in ([text] if label(text) in known else text.split())
        ]
        if unknown := [word for word in words if word not in self.labels]:
            raise ModelError(
                f"{self.name}: has no command {unknown[0]!r} to wake on. "
                f"Choose from: {', '.join(self.labels)}."
            )
        if (
            len(words) > sections.MAX_WAKE_WORDS
            or not 0 < window_seconds <= _LONGEST_WINDOW_SECONDS
        ):
            raise ModelError(
                f"{self.name}: give a wake phrase of at most {sections.MAX_WAKE_WORDS} commands, "
                f"and a window above 0 and at most {_LONGEST_WINDOW_SECONDS} seconds."
            )
        parts = self.sections.without(sections.Wake)
        if words:
            frames = (
                round(seconds * self.sample_rate / self.front_end.hop_samples)
                for seconds in (window_seconds, _WAKE_PAUSE_SECONDS)
            )
            parts = parts.plus(sections.Wake([*map(self.labels.index, words)], *frames))
        if parts.has(sections.Thresholds):
            thresholds = self.read(sections.Thresholds)
            if [*map(self.labels.index, words)] != [thresholds.wake_label]:
                parts = parts.plus(sections.Thresholds(thresholds.strictness))
        return Model.of(parts, name=self.name)

    def info(self) -> dict[str, Any]:
        """What `oido info --json` prints."""
        return {
            "format_version": Header.of(self._data).version,
            "front": self.front,
            "scorer": self.scorer,
            "decoder": self.decoder,
            "sample_rate": self.sample_rate,
            "labels": list(self.labels),
            "slots": list(self.slots),
            "enrolled": list(self.enrolled),
            "wake": self._wake(),
            "threshold": self.threshold,
            "verifier": self.sections.has(sections.Verifier)
            and bool(self.read(sections.Verifier).hidden),
            "strictness": self.strictness,
            "window_ms": 1000 * self.front_end.window_samples // self.sample_rate,
            "hop_ms": 1000 * self.front_end.hop_samples // self.sample_rate,
            **({} if self.scorer == "dtw" else self._scorer_shape() | self._search_shape()),
            "file_bytes": len(self._data),
            "chip_bytes": len(self.chip_bytes),
            "memory_bytes": self.memory_bytes,
            "crc": f"{self.crc:08x}",
            "training": self.training_record,
        }

    @property
    def strictness(self) -> dict[str, int]:
        """What is taken off the score of each label that has a threshold of its own."""
        has_any = self.sections.has(sections.Thresholds)
        taken = self.read(sections.Thresholds).strictness if has_any else ()
        return {label: it for label, it in zip(self.commands, taken, strict=False) if it}

    @property
    def training_record(self) -> dict[str, Any]:
        """What is known of its making."""
        kept = self.sections.has(sections.TrainingRecord)
        return dict(self.read(sections.TrainingRecord).fields) if kept else {}

    def _memory_bytes(self, stages: Stages) -> int:
        data, needed = container.aligned(self._data), ffi.new("uint32_t *")
        self._check(lib.oido_memory_bytes(stages.bind(data, len(self._data)), needed))
        return int(needed[0])

    def _check(self, error: int) -> None:
        if error:
            raise ModelError(f"{self.name}: {_CAUSES.get(error, _MALFORMED)}")

    def _scorer_shape(self) -> dict[str, int]:
        if self.scorer == "tables":
            return {"streams": len(self.read(sections.Quantizer).streams)}
        if self.scorer == "gmm":
            return {"gaussians": self.read(sections.Gmm).components}
        net = self.read(sections.Net)
        return {"width": net.width, "blocks": len(net.blocks)}

    def _search_shape(self) -> dict[str, int]:
        if self.decoder == "words":
            return {"states": len(self.read(sections.Graph).states)}
        grammar = self.read(sections.Grammar)
        shape = {
            "arcs": len(grammar.arcs),
            "states": len(grammar.states),
            "tokens": grammar.search.tokens,
        }
        if self.decoder == "names":
            shape["names"] = len(self.read(sections.Names).by_key)
        return shape

    def _wake(self) -> dict[str, Any] | None:
        if not self.sections.has(sections.Wake):
            return None
        wake = self.read(sections.Wake)
        return {
            "phrase": [self.labels[label] for label in wake.labels],
            "window_seconds": wake.window_frames * self.front_end.hop_samples / self.sample_rate,
        }


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


ModelLike = Model | StrPath


def as_model(model: ModelLike) -> Model:
    return model if isinstance(model, Model) else Model.load(model)


def ready_models() -> list[str]:
    """The names of the models that come with Oído."""
    return sorted(path.stem for path in READY_MODELS.glob("*/*.oido"))
