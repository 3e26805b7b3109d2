"""One instance of the C core, with the memory that it needs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from oido._core import ffi, lib
from oido.model import Model, container
from oido.model.sections import MAX_LABEL_BYTES


class Core:
    """`pointer` is an initialised `oido_t *`, valid while this object lives."""

    def __init__(self, model: Model, enrolling: bool = False) -> None:
        stages, size = model.stages, model.memory_bytes
        if enrolling:
            stages, size = replace(stages, has_matcher=True), model.enrolling_memory_bytes
        data = model.to_bytes()
        self._data, self._memory = container.aligned(data), ffi.new("uint32_t[]", size // 4)
        self.pointer = ffi.new("oido_t *")
        error = lib.oido_init(self.pointer, stages.bind(self._data, len(data)), self._memory, size)
        assert not error, "the core checked the model when it was made"

    def text(self, copy: Callable[..., int], *which: Any) -> str:
        """All of a text, from one of the core's functions that copy it."""
        room = ffi.new("char[]", MAX_LABEL_BYTES + 1)
        if (length := copy(self.pointer, *which, 0, room, len(room))) >= len(room):
            room = ffi.new("char[]", length + 1)
            copy(self.pointer, *which, 0, room, len(room))
        return str(ffi.unpack(room, length).decode(errors="replace"))
