"""A trained, quantized model: the contents of one `.oido` file."""

import json
import os
import struct
from pathlib import Path
from typing import Any

from oido import container, sections
from oido._core import lib
from oido.errors import ModelError
from oido.files import StrPath, write_atomic
from oido.resources import READY_MODELS
from oido.runtime import Core

_MAX_FILE_BYTES = 256 << 20


class Model:
    """Immutable, and checked by the C core when it is made."""

    def __init__(self, data: bytes, name: str = "model") -> None:
        core = Core(data, name)
        self.name = name
        self.labels = core.labels()
        self.sample_rate: int = lib.oido_sample_rate(core.pointer)
        self.memory_bytes = core.memory_bytes  # working memory, beside the `oido_t`
        self.scorer = "tables"
        self._data = data
        self._sections = container.unpack(data)
        self.chip_bytes = container.pack(
            {tag: part for tag, part in self._sections.items() if container.is_for_chip(tag)}
        )
        self.crc = container.header(self.chip_bytes)[2]

    @classmethod
    def load(cls, source: StrPath) -> "Model":
        """Open a model file or, where no file has that name, a ready model."""
        name, path = os.fspath(source), Path(source)
        if not path.is_file() and name in ready_models():
            path = READY_MODELS / name / f"{name}.oido"
        try:
            with path.open("rb") as file:
                data = file.read(min(path.stat().st_size or _MAX_FILE_BYTES, _MAX_FILE_BYTES))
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

    def save(self, path: StrPath) -> None:
        write_atomic(path, self._data)

    def info(self) -> dict[str, Any]:
        """What `oido info --json` prints."""
        window, hop = struct.unpack_from("<2xHH", self._sections[sections.FRONT_END])
        return {
            "format_version": container.header(self._data)[0],
            "scorer": self.scorer,
            "sample_rate": self.sample_rate,
            "labels": list(self.labels),
            "window_ms": 1000 * window // self.sample_rate,
            "hop_ms": 1000 * hop // self.sample_rate,
            "streams": self._sections[sections.QUANTIZER][0],
            "states": struct.unpack_from("<4xH", self._sections[sections.GRAPH])[0],
            "file_bytes": len(self._data),
            "chip_bytes": len(self.chip_bytes),
            "memory_bytes": self.memory_bytes,
            "crc": f"{self.crc:08x}",
            "training": self._training_record(),
        }

    def _training_record(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._sections.get(sections.TRAINING, b"{}")))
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
