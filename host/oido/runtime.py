"""One instance of the C core, with the memory that it needs."""

from collections.abc import Callable
from itertools import product
from typing import Any

from oido._core import ffi, lib
from oido.errors import ModelError
from oido.sections import MAX_LABEL_BYTES

SCORERS = ("tables", "net", "gmm")
FRONTS = ("mel", "lpc")
DECODERS = ("words", "grammar")

_AGAIN = "Copy the file again, or train a new model."
_CAUSES = {
    lib.OIDO_ERR_NOT_A_MODEL: "is not an Oído model. Give a file that `oido train` wrote.",
    lib.OIDO_ERR_VERSION: "is in a newer format than this release reads. Upgrade oido.",
    lib.OIDO_ERR_TRUNCATED: f"is truncated. {_AGAIN}",
    lib.OIDO_ERR_CHECKSUM: f"is corrupted: its checksum does not match. {_AGAIN}",
    lib.OIDO_ERR_MALFORMED: f"is malformed: a section is missing or out of range. {_AGAIN}",
}
_WRONG_STAGE = (lib.OIDO_ERR_SCORER, lib.OIDO_ERR_DECODER, lib.OIDO_ERR_ANALYSER)
_CAUSES |= dict.fromkeys(_WRONG_STAGE, "uses a stage that this release lacks. Upgrade oido.")


class Core:
    """`pointer` is an initialised `oido_t *`, valid while this object lives."""

    def __init__(self, data: bytes, name: str) -> None:
        self._words = ffi.new("uint32_t[]", len(data) // 4 + 1)  # for the alignment
        ffi.memmove(self._words, data, len(data))
        needed = ffi.new("uint32_t *")
        for self.front, self.decoder, self.scorer in product(FRONTS, DECODERS, SCORERS):
            model = ffi.new("oido_model_t *", [ffi.cast("uint8_t *", self._words), len(data)])
            model.scorer = ffi.addressof(lib, f"oido_scorer_{self.scorer}")
            if self.decoder != "words":
                model.decoder = ffi.addressof(lib, f"oido_decoder_{self.decoder}")
            if self.front != "mel":
                model.analyser = ffi.addressof(lib, f"oido_analyser_{self.front}")
            error = lib.oido_memory_bytes(model, needed)
            if error not in _WRONG_STAGE:
                break
        if not error:
            self.memory_bytes: int = needed[0]
            self._memory = ffi.new("uint32_t[]", self.memory_bytes // 4)
            self.pointer = ffi.new("oido_t *")
            error = lib.oido_init(self.pointer, model, self._memory, self.memory_bytes)
        if error:
            raise ModelError(f"{name}: {_CAUSES[error]}")

    def text(self, copy: Callable[..., int], *which: Any) -> str:
        """All of a text, from one of the core's functions that copy it."""
        room = ffi.new("char[]", MAX_LABEL_BYTES + 1)
        if (length := copy(self.pointer, *which, 0, room, len(room))) >= len(room):
            room = ffi.new("char[]", length + 1)
            copy(self.pointer, *which, 0, room, len(room))
        return str(ffi.unpack(room, length).decode(errors="replace"))

    def labels(self) -> tuple[str, ...]:
        count = lib.oido_label_count(self.pointer)
        return tuple(self.text(lib.oido_label, label) for label in range(count))

    def slots(self) -> tuple[str, ...]:
        count = lib.oido_slot_count(self.pointer)
        return tuple(self.text(lib.oido_slot_name, slot) for slot in range(count))
