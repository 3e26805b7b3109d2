"""A serial port that carries whole messages, and whose failures are BoardErrors."""

import contextlib
import errno
import os
from collections import deque
from collections.abc import Iterator
from typing import Protocol

import serial

from oido.errors import BoardError
from oido.files import StrPath
from oido.link import framing

_READ_TIMEOUT_S = 0.02
_REMEDIES = {
    errno.ENOENT: "there is no such port. Plug the board in, and check the port's name.",
    errno.EACCES: "permission denied. On Linux, join the group that owns the port (often dialout).",
    **dict.fromkeys(
        (errno.EBUSY, errno.EAGAIN), "another program has the port open. Close that program."
    ),
}


class Transport(Protocol):
    """The part of a pyserial port that is used. `read` must give up after some milliseconds."""

    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def close(self) -> None: ...


def open_port(name: str, baud: int, timeout_s: float) -> Transport:
    try:
        return serial.serial_for_url(
            name, baud, timeout=_READ_TIMEOUT_S, write_timeout=timeout_s, exclusive=True
        )
    except (OSError, ValueError) as error:
        otherwise = f"cannot be opened as a serial port ({error}). Check the port's name."
        remedy = _REMEDIES.get(getattr(error, "errno", 0), otherwise)
        raise BoardError(f"{name}: {remedy}") from error


class Line:
    def __init__(self, port: StrPath | Transport, baud: int, timeout_s: float) -> None:
        if isinstance(port, str | os.PathLike):
            self.name = os.fspath(port)
            self._transport = open_port(self.name, baud, timeout_s)
        else:
            self.name = str(getattr(port, "name", "the port"))
            self._transport = port
        self.received_bytes = 0
        self._decoder = framing.Decoder()
        self._inbox: deque[bytes | None] = deque()

    def send(self, message: bytes) -> None:
        with self._reporting_failure():
            self._transport.write(framing.encode(message))

    def receive(self) -> Iterator[bytes | None]:
        """Waits briefly for messages; None is a damaged one. Those not taken are kept."""
        if not self._inbox:
            with self._reporting_failure():
                data = self._transport.read(self._transport.in_waiting or 1)
            self.received_bytes += len(data)
            self._inbox.extend(self._decoder.feed(data))
        while self._inbox:
            yield self._inbox.popleft()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._transport.close()

    @contextlib.contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            raise BoardError(f"{self.name}: the board takes no more bytes. Reset it.") from error
        except OSError as error:
            raise BoardError(
                f"{self.name}: the port is closed, or the board was unplugged ({error}). "
                "Plug it in and connect again."
            ) from error
