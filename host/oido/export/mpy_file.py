"""Machine code as a MicroPython .mpy file of version 6.3, which releases from 1.23 load."""

from collections.abc import Sequence

from oido.errors import OutputError

_VERSION, _SUB_VERSION, _SMALL_INT_BITS = 6, 3, 31
_VIPER_CODE, _HAS_RELOCATIONS, _LAST_RELOCATION = 2, 0x10, 0xFF
_TO_IMAGE, _TO_NAMES, _TO_FUNCTION_TABLE = 0, 6, 8
_LINKS_AT = 16  # `mpy_links`, in start.S


def pointers_in(image: bytes, moved: bytes, distance: int, word_bytes: int) -> list[int]:
    """Which words hold an address: those that grow by `distance` when it is linked so far on."""
    words, moved_words = (
        [int.from_bytes(it[at : at + word_bytes], "little") for at in range(0, len(it), word_bytes)]
        for it in (image, moved)
    )
    changes = [after - before for before, after in zip(words, moved_words, strict=False)]
    if len(image) != len(moved) or set(changes) - {0, distance}:
        raise OutputError(
            "The compiler made code that MicroPython cannot move in memory. Use GCC, or export "
            "with no --arch and build the module with MicroPython's own tools."
        )
    return [index for index, change in enumerate(changes) if change]


def packed(
    image: bytes, pointers: Sequence[int], names: Sequence[str], arch_number: int, word_bytes: int
) -> bytes:
    """`image` is linked at 0. `names` are interned as it is loaded; the first is the file's."""
    links = _LINKS_AT // word_bytes
    relocations = [(links, _TO_FUNCTION_TABLE), (links + 1, _TO_NAMES)]
    relocations += [(word, _TO_IMAGE) for word in pointers]
    return b"".join(
        [
            bytes([ord("M"), _VERSION, arch_number << 2 | _SUB_VERSION, _SMALL_INT_BITS]),
            _uint(len(names)),
            _uint(0),  # constant objects
            *(_uint(len(name) << 1) + name.encode("ascii") + b"\0" for name in names),
            _uint(len(image) << 3 | _VIPER_CODE),
            image,
            _uint(_HAS_RELOCATIONS),
            # The low bits say that a place follows, and that it is in the image.
            *(bytes([target << 1 | 1]) + _uint(word << 1) for word, target in relocations),
            bytes([_LAST_RELOCATION]),
        ]
    )


def _uint(value: int) -> bytes:
    """Seven bits to a byte, the highest first. The top bit says that more follow."""
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(reversed(groups))
