"""One instance of the C core, with the memory that it needs."""

from collections.abc import Callable
from typing import Any

from oido import container
from oido._core import ffi, lib
from oido.errors import ModelError
from oido.sections import MAX_LABEL_BYTES

SCORERS = ("tables", "net", "gmm")
FRONTS = ("lpc", "plp", "mel")  # mel last, since it is what a model with no other is taken for
DECODERS = ("words", "grammar", "names")

_AGAIN = "Copy the file again, or train a new model."
_CAUSES = {
    lib.OIDO_ERR_NOT_A_MODEL: "is not an Oído model. Make one with `oido train` or `compile`.",
    lib.OIDO_ERR_VERSION: "is in a newer format than this release reads. Upgrade oido.",
    lib.OIDO_ERR_TRUNCATED: f"is truncated. {_AGAIN}",
    lib.OIDO_ERR_CHECKSUM: f"is corrupted: its checksum does not match. {_AGAIN}",
    lib.OIDO_ERR_MALFORMED: f"is malformed: a section is missing or out of range. {_AGAIN}",
}
_STAGES = {
    lib.OIDO_ERR_ANALYSER: ("analyser", FRONTS),
    lib.OIDO_ERR_DECODER: ("decoder", DECODERS),
    lib.OIDO_ERR_SCORER: ("scorer", SCORERS),
}
_CAUSES |= dict.fromkeys(_STAGES, "uses a stage that this release lacks. Upgrade oido.")


class Core:
    """`pointer` is an initialised `oido_t *`, valid while this object lives."""

    def __init__(self, data: bytes, name: str, enrolling: bool = False) -> None:
        self._data = container.aligned(data)
        needed = ffi.new("uint32_t *")
        model = ffi.new("oido_model_t *", [self._data, len(data)])
        if enrolling:
            model.matcher = ffi.addressof(lib, "oido_matcher_dtw")
        tried = dict.fromkeys(_STAGES, 0)  # for each error, how many stages have met it
        while True:
            self.front, self.decoder, self.scorer = (_STAGES[e][1][at] for e, at in tried.items())
            for (field, _), kind in zip(
                _STAGES.values(), (self.front, self.decoder, self.scorer), strict=True
            ):
                built_in = kind in ("mel", "words")
                setattr(
                    model,
                    field,
                    ffi.NULL if built_in else ffi.addressof(lib, f"oido_{field}_{kind}"),
                )
            error = lib.oido_memory_bytes(model, needed)
            if error == lib.OIDO_ERR_MATCHER:
                model.matcher = ffi.addressof(lib, "oido_matcher_dtw")
                continue
            if error not in tried or tried[error] + 1 == len(_STAGES[error][1]):
                break
            tried[error] += 1
        if not error:
            self.has_matcher: bool = model.matcher != ffi.NULL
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
