"""One request at a time, sent until it is answered. The board acts on each only once."""

import contextlib
import secrets
import struct
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from oido.errors import BoardError
from oido.link import messages
from oido.link.line import Line
from oido.link.messages import Detail, Error, Hello, RankedChoice, Request

_MIN_PATIENCE_S = 0.1
_SETTLE_S = 0.01  # after damage, for a good reply that may be just behind it
_BYE_TIMEOUT_S = 0.5
_MOST_RECORDED = 1 << 16


class BoardResetError(BoardError):
    """The board restarted, and forgot the audio that it had been given."""


class Session:
    def __init__(
        self, line: Line, timeout_s: float, on_result: Callable[[RankedChoice | Detail], None]
    ) -> None:
        self.is_open = False
        self.retransmissions = 0
        self._board_answered = False
        self._line = line
        self.timeout_s = timeout_s
        self._on_result = on_result
        self.recorded: deque[bytes] = deque(maxlen=_MOST_RECORDED)  # SAMPLES messages
        self._sequence = 0
        self._patience_s = _MIN_PATIENCE_S
        self._round_trip_s = 0.0  # a peak that decays

    def open(self, timeout_s: float | None = None) -> Hello:
        """Say hello until the board answers: it may be in its bootloader."""
        self._sequence = 0
        hello = messages.pack(Request.HELLO, 0, secrets.randbits(32), messages.VERSION)
        # The token comes back, which tells this reply from one to an earlier client.
        reply = self._exchange(hello, echoed_bytes=6, timeout_s=timeout_s or self.timeout_s)
        self._patience_s = _MIN_PATIENCE_S
        with self._parsing():
            (version,) = struct.unpack_from("B", reply, 6)
            if version != messages.VERSION:
                raise BoardError(
                    f"{self._line.name}: the board speaks protocol {version}, and this oido speaks "
                    f"{messages.VERSION}. Flash the board again, or install the oido that built it."
                )
            self._board_answered = True
            return Hello.parse(reply)

    def request(self, request: Request, *fields: int, tail: bytes = b"") -> tuple[Any, ...]:
        reply = self._exchange(self._next(request, *fields) + tail, 2, self.timeout_s)
        with self._parsing():
            return messages.unpack(reply)

    def wait(self) -> None:
        """Take the results that the board sends unasked, waiting briefly for one."""
        for message in self._line.receive():
            self._take_result(message)

    def close(self) -> None:
        """Put the board back in text mode, if it can be reached."""
        if self._board_answered:
            with contextlib.suppress(BoardError):
                if not self.is_open:
                    self.open(_BYE_TIMEOUT_S)
                self._exchange(self._next(Request.BYE), 2, _BYE_TIMEOUT_S)
        self.is_open = self._board_answered = False

    def _next(self, request: Request, *fields: int) -> bytes:
        self._sequence = (self._sequence + 1) % 256
        return messages.pack(request, self._sequence, *fields)

    def _exchange(self, request: bytes, echoed_bytes: int, timeout_s: float) -> bytes:
        self.is_open = False  # if this is cut short, nobody knows what the board has done
        expected = bytes([request[0] | messages.FROM_BOARD]) + request[1:echoed_bytes]
        received_before = self._line.received_bytes
        retransmissions_before = self.retransmissions
        began_at = time.monotonic()
        while (reply := self._attempt(request, expected)) is None:
            if time.monotonic() - began_at > timeout_s:
                raise self._no_answer(timeout_s, self._line.received_bytes > received_before)
            self.retransmissions += 1
        if self.retransmissions == retransmissions_before:  # or which copy was answered is unknown
            self._round_trip_s = max(0.9 * self._round_trip_s, time.monotonic() - began_at)
            self._set_patience(3 * self._round_trip_s)
        self.is_open = True
        return reply

    def _attempt(self, request: bytes, expected: bytes) -> bytes | None:
        """Send once. None if the reply is damaged or overdue."""
        self._line.send(request)
        deadline = time.monotonic() + self._patience_s
        damaged = False
        while time.monotonic() < deadline:
            for message in self._line.receive():
                if message and message.startswith(expected):
                    return message
                self._take_result(message)
                # Before a session, noise is only text or a bootloader, and no cause for haste.
                if request[0] != Request.HELLO and self._shows_damage(message, request):
                    damaged = True
                    deadline = min(deadline, time.monotonic() + _SETTLE_S)
        if not damaged:
            self._set_patience(2 * self._patience_s)  # the board may only be slow
        return None

    def _set_patience(self, wish_s: float) -> None:
        self._patience_s = max(_MIN_PATIENCE_S, min(wish_s, self.timeout_s / 8))

    def _take_result(self, message: bytes | None) -> None:
        if message and message[0] in (messages.RESULT, messages.DETAIL):
            with self._parsing():
                self._on_result(messages.result_part(message))
        elif message and message[0] == messages.SAMPLES and len(message) > 4:
            self.recorded.append(message)

    def _shows_damage(self, message: bytes | None, request: bytes) -> bool:
        """Whether a frame was damaged, in either direction. Raises if the board refused."""
        if message is None:
            return True
        if message[0] != messages.ERROR:
            return False
        with self._parsing():
            code, name = messages.unpack(message)
        if code == Error.BAD_FRAME:
            return True
        if message[1] != request[1]:
            return False
        if code == Error.NO_SESSION:
            raise BoardResetError(
                f"{self._line.name}: the board restarted, so a command may have been missed. "
                "Check its power supply and cable."
            )
        remedy = "Flash it again with this version of oido."
        if code == Error.BAD_SEQUENCE:
            remedy = "Close any other program that uses the port."
        elif request[0] == Request.START and request[3] == messages.Source.RECORDING:
            remedy = "Its model left no room for recording. Flash it with digits-en."
        raise BoardError(
            f"{self._line.name}: the board refused {Request(request[0]).name} "
            f"({messages.printable(name)}). {remedy}"
        )

    def _no_answer(self, timeout_s: float, heard_something: bool) -> BoardError:
        cause = (
            "bytes arrive, but no reply among them. Check the baud rate, the cable,"
            if heard_something
            else "the port is silent. Check that it is the right one,"
        )
        return BoardError(
            f"{self._line.name}: no answer in {timeout_s:g} s: {cause} "
            "and that the board runs Oído's firmware."
        )

    @contextlib.contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            yield
        except struct.error as error:
            self.is_open = False
            raise BoardError(
                f"{self._line.name}: the board sent a message that lacks fields. Flash it again."
            ) from error
