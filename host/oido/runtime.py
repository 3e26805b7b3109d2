"""One instance of the C core, with the memory that it needs."""

from oido._core import ffi, lib
from oido.errors import ModelError
from oido.sections import MAX_LABEL_BYTES

SCORERS = ("tables", "net")

_AGAIN = "Copy the file again, or train a new model."
_CAUSES = {
    lib.OIDO_ERR_NOT_A_MODEL: "is not an Oído model. Give a file that `oido train` wrote.",
    lib.OIDO_ERR_VERSION: "is in a newer format than this release reads. Upgrade oido.",
    lib.OIDO_ERR_TRUNCATED: f"is truncated. {_AGAIN}",
    lib.OIDO_ERR_CHECKSUM: f"is corrupted: its checksum does not match. {_AGAIN}",
    lib.OIDO_ERR_MALFORMED: f"is malformed: a section is missing or out of range. {_AGAIN}",
    lib.OIDO_ERR_SCORER: "uses a scorer that this release does not have. Upgrade oido.",
}


class Core:
    """`pointer` is an initialised `oido_t *`, valid while this object lives."""

    def __init__(self, data: bytes, name: str) -> None:
        self._words = ffi.new("uint32_t[]", len(data) // 4 + 1)  # for the alignment
        ffi.memmove(self._words, data, len(data))
        needed = ffi.new("uint32_t *")
        for kind in SCORERS:
            self.scorer = kind
            scorer = ffi.addressof(lib, f"oido_scorer_{kind}")
            fields = [ffi.cast("uint8_t *", self._words), len(data), scorer]
            model = ffi.new("oido_model_t *", fields)
            error = lib.oido_memory_bytes(model, needed)
            if error != lib.OIDO_ERR_SCORER:
                break
        if not error:
            self.memory_bytes: int = needed[0]
            self._memory = ffi.new("uint32_t[]", self.memory_bytes // 4)
            self.pointer = ffi.new("oido_t *")
            error = lib.oido_init(self.pointer, model, self._memory, self.memory_bytes)
        if error:
            raise ModelError(f"{name}: {_CAUSES[error]}")

    def labels(self) -> tuple[str, ...]:
        text = ffi.new("char[]", MAX_LABEL_BYTES + 1)
        return tuple(
            ffi.unpack(text, lib.oido_label(self.pointer, label, 0, text, len(text))).decode(
                errors="replace"
            )
            for label in range(lib.oido_label_count(self.pointer))
        )
