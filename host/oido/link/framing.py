"""Messages on the line: a CRC-32 is appended, and COBS leaves zero free to part the frames."""

import zlib

from cobs import cobs

_CRC_BYTES = 4
_SHORTEST_MESSAGE_BYTES = 2
_LONGEST_FRAME_BYTES = 1 << 17


def _crc(message: bytes) -> bytes:
    return zlib.crc32(message).to_bytes(_CRC_BYTES, "little")


def encode(message: bytes) -> bytes:
    """The opening zero cuts the frame off from any noise before it."""
    stuffed: bytes = cobs.encode(message + _crc(message))
    return b"\0" + stuffed + b"\0"


def _decode(frame: bytes) -> bytes | None:
    try:
        content: bytes = cobs.decode(frame)
    except cobs.DecodeError:
        return None
    message, crc = content[:-_CRC_BYTES], content[-_CRC_BYTES:]
    return message if len(message) >= _SHORTEST_MESSAGE_BYTES and crc == _crc(message) else None


class Decoder:
    """Finds the messages in bytes that arrive in pieces of any size."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes | None]:
        """The messages that `data` completes, with None for each damaged frame."""
        *frames, partial = (self._partial + data).split(b"\0")
        self._partial = partial[:_LONGEST_FRAME_BYTES]
        return [_decode(frame) for frame in frames if frame]
