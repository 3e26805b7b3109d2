"""UF2 files, and the USB drives of the bootloaders that take them."""

import contextlib
import os
import re
import string
import struct
import sys
from pathlib import Path

from oido.errors import BoardError

_BLOCK = struct.Struct("<8I476sI")
_MAGIC_FIRST, _MAGIC_SECOND, _MAGIC_LAST = 0x0A324655, 0x9E5D5157, 0x0AB16F30
_HAS_FAMILY = 0x2000
_PAYLOAD_BYTES = 256  # a page of flash, and all that an RP2040's bootloader takes
_INFO = "INFO_UF2.TXT"


def encode(image: bytes, address: int, family: int) -> bytes:
    """`image` is to lie at `address`, a multiple of 256."""
    starts = range(0, len(image), _PAYLOAD_BYTES)
    return b"".join(
        _BLOCK.pack(
            *(_MAGIC_FIRST, _MAGIC_SECOND, _HAS_FAMILY, address + at, _PAYLOAD_BYTES),
            *(number, len(starts), family, image[at : at + _PAYLOAD_BYTES], _MAGIC_LAST),
        )
        for number, at in enumerate(starts)
    )


def is_drive(folder: Path, board_id: str) -> bool:
    with contextlib.suppress(OSError):
        lines = (folder / _INFO).read_text(encoding="utf-8", errors="replace").splitlines()
        return f"Board-ID: {board_id}" in map(str.strip, lines)
    return False


def mounted() -> list[Path]:
    """Where a bootloader's drive could be."""
    if sys.platform == "win32":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    with contextlib.suppress(OSError):
        mounts = map(bytes.split, Path("/proc/mounts").read_bytes().splitlines())
        return [_unescaped(place) for _, place, kind, *_ in mounts if kind in (b"vfat", b"msdos")]
    return sorted(Path("/Volumes").glob("*"))


def _unescaped(place: bytes) -> Path:
    return Path(os.fsdecode(re.sub(rb"\\(\d{3})", lambda it: bytes([int(it[1], 8)]), place)))


def copy(file: Path, drive: Path) -> None:
    """Not by way of a draft: the bootloader acts on each block as it arrives."""
    written = False
    try:
        with (drive / file.name).open("wb") as target:
            target.write(file.read_bytes())
            target.flush()
            written = True
            os.fsync(target.fileno())
    except OSError as error:
        # At the last block the board restarts, and takes its drive away.
        if not written or (drive / _INFO).exists():
            raise BoardError(
                f"{drive}: cannot be written ({error.strerror}). Plug the board in again, with "
                "its BOOTSEL button held."
            ) from error
