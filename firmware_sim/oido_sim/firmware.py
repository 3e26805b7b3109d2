"""The compiled application and `sim` board, with bytes in and bytes out."""

import mmap
from pathlib import Path

from oido_sim._firmware import ffi, lib

REQUEST_BYTES, STORE_BYTES = 1 << 15, 1 << 16
_MATCHER_ROOM = 4096  # more than it adds to any model's working memory
_transmitted = bytearray()


@ffi.def_extern(name="transmit")  # type: ignore[untyped-decorator]
def _transmit(data: object, count: int) -> None:
    _transmitted.extend(ffi.buffer(data, count))


class Firmware:
    """The C board has one set of peripherals: only the instance reset last may be run."""

    def __init__(
        self,
        chip_bytes: bytes,
        memory_bytes: int,
        recording: bytes | None = None,
        request_bytes: int = REQUEST_BYTES,
        store: str | None = None,
    ) -> None:
        """`recording` is native int16 samples for the microphone. `store` is a file of STORE_BYTES,
        for the flash. Without one, the flash is in memory."""
        self.flash: bytearray | mmap.mmap = bytearray(b"\xff" * STORE_BYTES)
        if store is not None:
            with Path(store).open("r+b") as file:
                self.flash = mmap.mmap(file.fileno(), STORE_BYTES)
        memory_bytes += _MATCHER_ROOM
        model = ffi.new("uint32_t[]", len(chip_bytes) // 4 + 1)  # words, for their alignment
        ffi.memmove(model, chip_bytes, len(chip_bytes))
        # The setup does not own what it points to; this dictionary does.
        self._fields = {
            "model": ffi.from_buffer("uint8_t[]", ffi.buffer(model)),
            "model_bytes": len(chip_bytes),
            "memory": ffi.new("uint32_t[]", memory_bytes // 4),
            "memory_bytes": memory_bytes,
            "request_buffer": ffi.new("int16_t[]", request_bytes // 2),
            "request_halfwords": request_bytes // 2,
            "recording": ffi.NULL if recording is None else ffi.from_buffer("int16_t[]", recording),
            "recording_samples": len(recording or b"") // 2,
            "flash": ffi.from_buffer("uint8_t[]", self.flash),
            "flash_bytes": STORE_BYTES,
            "transmit": lib.transmit,
        }
        self._setup = ffi.new("sim_setup_t *", self._fields)
        self.microphone_running = False
        self.reset()

    def reset(self) -> None:
        _transmitted.clear()
        lib.sim_reset(self._setup)

    def cut_power(self, operations: int) -> None:
        """It fails in the flash's nth write or erasure from now, and is back at the next reset."""
        lib.sim_cut_power(operations)

    @property
    def has_power(self) -> bool:
        return bool(lib.sim_has_power())

    def run(self, uptime_s: float, received: bytes = b"") -> bytes:
        """Let the board catch up with the clock and with `received`. Returns what it sent."""
        self.microphone_running = lib.sim_run(int(uptime_s * 1000), received, len(received))
        sent = bytes(_transmitted)
        _transmitted.clear()
        return sent
