"""A trained, quantized model: the contents of one `.oido` file."""

import json
import os
import struct
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from oido import container, sections
from oido._core import lib
from oido.errors import ModelError
from oido.files import MAX_FILE_BYTES, StrPath, write_atomic
from oido.resources import READY_MODELS
from oido.runtime import Core

_WAKE_PAUSE_SECONDS = 1.0  # the longest between the words of a wake phrase
_LONGEST_WINDOW_SECONDS = 60


class Model:
    """Immutable, and checked by the C core when it is made."""

    def __init__(self, data: bytes, name: str = "model") -> None:
        core = Core(data, name)
        self.name = name
        self.labels = core.labels()
        self.sample_rate: int = lib.oido_sample_rate(core.pointer)
        self.memory_bytes = core.memory_bytes  # working memory, beside the `oido_t`
        self.front, self.scorer, self.decoder = core.front, core.scorer, core.decoder
        self.slots, self.has_matcher = core.slots(), core.has_matcher
        self._data = data
        self.sections: Mapping[bytes, bytes] = container.unpack(data)
        commands = struct.unpack_from("<H", self.sections[sections.LABELS])[0]
        self.enrolled = self.labels[commands:]
        if not commands:
            self.scorer = "dtw"
        self.chip_bytes = container.pack(
            {tag: part for tag, part in self.sections.items() if container.is_for_chip(tag)}
        )
        self.crc = container.header(self.chip_bytes)[2]
        # In 1/64ths of log odds: the lead over the runner-up, and over zero, that is accepted.
        self.threshold: int = struct.unpack_from("<2xh", self.sections[sections.DECISION])[0]
        _, self._window, self._hop = sections.framing(self.sections)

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

    @cached_property
    def enrolling_memory_bytes(self) -> int:
        """The working memory, on a chip that can enrol words."""
        return Core(self._data, self.name, enrolling=True).memory_bytes

    @property
    def has_intents(self) -> bool:
        """Whether its labels are a grammar's public rules."""
        return self.decoder == "grammar" and self.sections[sections.GRAMMAR][22] != 0

    @property
    def pc_only(self) -> str | None:
        """The stage that no chip has, if there is one."""
        return (
            "gmm scorer"
            if self.scorer == "gmm"
            else "plp front end"
            if self.front == "plp"
            else None
        )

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
        given = [unicodedata.normalize("NFC", text) for text in given]
        words = [w for text in given for w in ([text] if text in self.labels else text.split())]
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
        parts = {tag: part for tag, part in self.sections.items() if tag != sections.WAKE}
        if words:
            frames = (
                round(seconds * self.sample_rate / self._hop)
                for seconds in (window_seconds, _WAKE_PAUSE_SECONDS)
            )
            parts[sections.WAKE] = sections.pack_wake([*map(self.labels.index, words)], *frames)
        return Model(container.pack(parts), self.name)

    def info(self) -> dict[str, Any]:
        """What `oido info --json` prints."""
        return {
            "format_version": container.header(self._data)[0],
            "front": self.front,
            "scorer": self.scorer,
            "decoder": self.decoder,
            "sample_rate": self.sample_rate,
            "labels": list(self.labels),
            "slots": list(self.slots),
            "enrolled": list(self.enrolled),
            "wake": self._wake(),
            "threshold": self.threshold,
            "window_ms": 1000 * self._window // self.sample_rate,
            "hop_ms": 1000 * self._hop // self.sample_rate,
            **({} if self.scorer == "dtw" else self._scorer_shape() | self._search_shape()),
            "file_bytes": len(self._data),
            "chip_bytes": len(self.chip_bytes),
            "memory_bytes": self.memory_bytes,
            "crc": f"{self.crc:08x}",
            "training": self._training_record(),
        }

    def _scorer_shape(self) -> dict[str, int]:
        if self.scorer == "tables":
            return {"streams": self.sections[sections.QUANTIZER][0]}
        if self.scorer == "gmm":
            return {"gaussians": struct.unpack_from("<2xH", self.sections[sections.GMM])[0]}
        width, blocks = self.sections[sections.NET][2:4]
        return {"width": width, "blocks": blocks}

    def _search_shape(self) -> dict[str, int]:
        if self.decoder == "words":
            return {"states": struct.unpack_from("<4xH", self.sections[sections.GRAPH])[0]}
        shape = struct.unpack_from("<I4xH14xH", self.sections[sections.GRAMMAR])
        names = (
            struct.unpack_from("<I", self.sections[sections.NAMES])
            if self.decoder == "names"
            else ()
        )
        return dict(zip(("arcs", "states", "tokens", "names"), shape + names, strict=False))

    def _wake(self) -> dict[str, Any] | None:
        if sections.WAKE not in self.sections:
            return None
        fields = struct.iter_unpack("<H", self.sections[sections.WAKE])
        window_frames, _, _, *labels = (value for (value,) in fields)
        return {
            "phrase": [self.labels[label] for label in labels],
            "window_seconds": window_frames * self._hop / self.sample_rate,
        }

    def _training_record(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.sections.get(sections.TRAINING, b"{}")))
        except (ValueError, TypeError, RecursionError) as error:
            raise ModelError(
                f"{self.name}: its training record is malformed. Train a new model."
            ) from error


ModelLike = Model | StrPath


def as_model(model: ModelLike) -> Model:
    return model if isinstance(model, Model) else Model.load(model)


def ready_models() -> list[str]:
    """The names of the models that come with Oído."""
    return sorted(path.stem for path in READY_MODELS.glob("*/*.oido"))
