"""Messages on the line: a CRC-32 is appended, and COBS leaves zero free to part the frames."""

from binascii import crc32

_CRC_BYTES = 4
_SHORTEST_MESSAGE_BYTES = 2
_LONGEST_FRAME_BYTES = 512  # more than any board sends, so noise cannot fill the heap
_FULL_BLOCK = 255


def _crc(message: bytes) -> bytes:
    crc: int = crc32(message)
    return crc.to_bytes(_CRC_BYTES, "little")


def encode(message: bytes) -> bytes:
    """For messages under 250 bytes, which every request of this driver is."""
    blocks = (message + _crc(message)).split(b"\0")
    return b"\0" + b"".join(bytes([len(block) + 1]) + block for block in blocks) + b"\0"


def _decode(frame: bytes) -> bytes | None:
    content = b""
    at = 0
    while at < len(frame):
        code = frame[at]
        content += frame[at + 1 : at + code]
        at += code
        if code != _FULL_BLOCK and at < len(frame):
            content += b"\0"
    message = content[:-_CRC_BYTES]
    is_whole = at == len(frame) and len(message) >= _SHORTEST_MESSAGE_BYTES
    return message if is_whole and content[-_CRC_BYTES:] == _crc(message) else None


class Decoder:
    """Finds the undamaged messages in bytes that arrive in pieces of any size."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        frames = (self._partial + data).split(b"\0")
        self._partial = frames.pop()[:_LONGEST_FRAME_BYTES]
        return [message for message in map(_decode, frames) if message]
