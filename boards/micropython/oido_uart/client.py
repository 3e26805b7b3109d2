"""The serial protocol, advanced by calls that never wait. docs/protocol.md describes the line."""

import struct
import time
from random import getrandbits

from oido_uart import framing

TYPE_CHECKING = False  # MicroPython has no `typing`, and does not evaluate annotations
if TYPE_CHECKING:
    from typing import Any, Callable, Generator  # noqa: UP035

    from machine import UART

IDLE_MS = 5  # how long the drivers sleep between polls

_VERSION = 1
_HELLO, _LABEL, _START, _POLL, _ENABLE, STORE = 0x01, 0x03, 0x04, 0x07, 0x0A, 0x0C
_FROM_BOARD, _RESULT, _DETAIL, _ERROR = 0x80, 0xC0, 0xC1, 0xFF
_BAD_FRAME, _NO_SESSION, _BAD_SEQUENCE = 1, 2, 3
_MODE_LISTEN, _SOURCE_MICROPHONE = 0, 1
_HAS_MICROPHONE = _ACCEPTED = 1
_HAS_STORE = _HAS_INTENT = 4
_HAS_DETAILS, _WOKE, _REPORT_WAKE, _ALL_LABELS = 8, 16, 2, 0xFFFF

_RETRY_MS = 100
_POLL_INTERVAL_MS = 200  # shorter than a command: the board keeps only its latest result


class BoardError(Exception):
    """The board is silent or cannot listen. The next call connects again."""


class _SessionLost(Exception):
    pass


class Command:
    """`confidence` is 0 to 1. Times count from when the board last started to listen."""

    def __init__(self, text: str, label: int, confidence: float, start_ms: int, end_ms: int):
        self.text = text
        self.label = label
        self.confidence = confidence
        self.start_ms = start_ms
        self.end_ms = end_ms
        self.intent: str | None = None  # these two come from a grammar
        self.slots: dict[str, str] = {}

    def __repr__(self) -> str:
        return f"<Command {self.text!r} {self.confidence:.2f}>"


def _fields(layout: str, message: bytes) -> tuple[int, ...]:
    """Those after the type and the sequence number. A newer board may send more."""
    if len(message) < 2 + struct.calcsize(layout):
        raise BoardError("The board sent a message that lacks fields. Flash it again.")
    return struct.unpack_from(layout, message, 2)


class Client:
    """`timeout_ms` is how long a request may go unanswered while the client is being polled.

    `on_wake` is called, from a poll, when the wake phrase is heard.
    """

    def __init__(
        self,
        uart: "UART",
        *,
        sensitivity: int = 50,
        timeout_ms: int = 8000,
        on_wake: "Callable[[], None] | None" = None,
    ) -> None:
        if not 0 <= sensitivity <= 100:
            raise ValueError("sensitivity must be from 0 to 100")
        self.labels: list[str] = []
        self.listening = False
        self.resets = 0
        self.lost_commands = 0
        self.audio_overruns = 0
        self._uart = uart
        self._on_wake = on_wake
        self._sensitivity = sensitivity
        self._tries = max(1, timeout_ms // _RETRY_MS)
        self._decoder = framing.Decoder()
        self._model_crc: int | None = None
        self._first_word = -1  # the label of the first enrolled word; -1 if there can be none
        self._sequence = 0
        self._result_count = 0
        self._commands: list[Command] = []
        self._rules: list[str] | None = None
        self._details = (0, b"")  # a result's number, and what has come of them with no gap
        self._conversation = self._converse()

    def poll(self) -> Command | None:
        """The next command, if one has been heard. Never waits."""
        if not self._commands:
            self._advance()
        return self._commands.pop(0) if self._commands else None

    def enable(self, rules: "list[str] | None") -> None:
        """Hear only these rules of a grammar, or all for None, from the next polls on."""
        self._rules = None if rules is None else list(rules)

    def _advance(self) -> None:
        try:
            next(self._conversation)
        except BaseException as error:  # any exception ends a generator, Ctrl-C too
            self.listening = False
            self._conversation = self._converse()
            if not isinstance(error, _SessionLost):
                raise
            self.resets += 1

    def _converse(self) -> "Generator[None, None, None]":
        """Yields wherever it would wait, and never ends."""
        yield from self._greet()
        rules = self._rules  # as the board has them
        if rules is not None:
            yield from self._send_rules(rules)
        yield from self._start()
        self._result_count, self._details = 0, (0, b"")
        self.listening = True
        while True:
            if rules != self._rules:
                rules = self._rules
                yield from self._send_rules(rules)
            yield from self._receive(_POLL_INTERVAL_MS, None)
            # Brings back a result that was lost, and reveals a reset.
            reply = yield from self._request(_POLL, struct.pack("<H", self._result_count))
            self.audio_overruns = _fields("<HI", reply)[1]

    def _start(self) -> "Generator[None, None, None]":
        flags = _REPORT_WAKE if self._on_wake else 0
        yield from self._request(
            _START, bytes([_MODE_LISTEN, _SOURCE_MICROPHONE, 1, self._sensitivity, flags])
        )

    def _begin(self, errand: "Generator[None, None, Any]") -> "list[Any]":
        """Breaks off listening. The list gets what the errand returns, or its error."""
        outcome: list[Any] = []

        def converse() -> "Generator[None, None, None]":
            try:
                yield from self._greet()
                outcome.append((yield from errand))
            except _SessionLost:
                outcome.append(BoardError("The board restarted. See what it kept, and try again."))
            except Exception as error:  # it is for the caller, and not for a task that listens
                outcome.append(error)
            yield from self._converse()

        self.listening, self._conversation = False, converse()
        return outcome

    def _send_rules(self, rules: "list[str] | None") -> "Generator[None, None, None]":
        yield from self._request(_ENABLE, struct.pack("<HB", _ALL_LABELS, rules is None))
        for rule in rules or ():
            if rule not in self.labels:
                raise BoardError(f"The board's model has no rule {rule!r}. See `labels`.")
            yield from self._request(_ENABLE, struct.pack("<HB", self.labels.index(rule), 1))

    def _greet(self) -> "Generator[None, None, None]":
        reply = yield from self._request(_HELLO, struct.pack("<IB", getrandbits(30), _VERSION))
        version = _fields("<IB", reply)[1]
        if version != _VERSION:
            raise BoardError(f"The board speaks protocol {version}. Update this driver.")
        flags, _, model_error, model_crc, _, label_count = _fields("<IBBBBHBIHH", reply)[4:]
        if model_error:
            raise BoardError(f"The board cannot use its model ({model_error}). Flash it again.")
        if not flags & _HAS_MICROPHONE:
            raise BoardError("The board has no microphone for its model. Use another board.")
        self._first_word = -1
        if flags & _HAS_STORE:
            self._first_word = _fields("<BH", (yield from self._request(STORE, b"")))[1]
        # The model's own labels are read once. Those of enrolled words may have changed.
        labels = self.labels if model_crc == self._model_crc else []
        labels = labels[: self._first_word if flags & _HAS_STORE else label_count]
        for label in range(len(labels), label_count):
            text = yield from self._read_label(label)
            labels.append(text)
        self.labels, self._model_crc = labels, model_crc

    def _read_label(self, label: int) -> "Generator[None, None, str]":
        text = b""
        while True:
            reply = yield from self._request(_LABEL, struct.pack("<HB", label, len(text)))
            length, piece_bytes = _fields("<BB", reply)
            text += reply[4 : 4 + piece_bytes]
            if len(text) >= length or not piece_bytes:
                return text.decode()

    def _request(self, kind: int, fields: bytes) -> "Generator[None, None, bytes]":
        """Counts tries and not time, so that a caller who was busy does not blame the board."""
        self._sequence = (self._sequence + 1) % 256
        frame = framing.encode(bytes([kind, self._sequence]) + fields)
        token = fields[:4] if kind == _HELLO else b""
        for _ in range(self._tries):
            self._uart.write(frame)
            expected = bytes([kind | _FROM_BOARD, self._sequence]) + token
            reply = yield from self._receive(_RETRY_MS, expected)
            if reply:
                return reply
        raise BoardError(
            "The board does not answer. Check its power, the baud rate, that TX goes to RX, "
            "and that the grounds are joined."
        )

    def _receive(
        self, duration_ms: int, expected: bytes | None
    ) -> "Generator[None, None, bytes | None]":
        """Takes results until the time is up, or until a message starts with `expected`."""
        began_ms = time.ticks_ms()
        while True:
            yield
            reply = None
            waiting = self._uart.any()
            data = self._uart.read(waiting) if waiting else None
            for message in self._decoder.feed(data) if data else ():
                if message[0] == _RESULT:
                    self._take_result(message)
                elif message[0] == _DETAIL:
                    self._take_detail(message)
                elif expected and message.startswith(expected):
                    reply = message
                elif expected and message[0] == _ERROR and message[1] == expected[1]:
                    self._take_error(message)
            # A negative difference means that the ticks wrapped while nobody polled.
            if reply or not 0 <= time.ticks_diff(time.ticks_ms(), began_ms) < duration_ms:
                return reply

    def _take_error(self, message: bytes) -> None:
        code, name_bytes = _fields("<BB", message)
        if code in (_NO_SESSION, _BAD_SEQUENCE):
            raise _SessionLost
        if code != _BAD_FRAME:
            name = message[4 : 4 + name_bytes]
            raise BoardError(f"The board refused a request ({name!r}). Flash it again.")

    def _take_detail(self, message: bytes) -> None:
        number, _, offset, length = _fields("<HBHB", message)
        details = self._details[1] if self._details[0] == number else b""
        if self.listening and offset == len(details):
            self._details = (number, details + message[8 : 8 + length])

    def _take_result(self, message: bytes) -> None:
        if not self.listening:
            return  # it may belong to an earlier stream; if not, a poll brings it again
        number, _, label, _, confidence, start_ms, end_ms, flags = _fields("<HBHhHIIB", message)
        ahead = (number - self._result_count) & 0xFFFF
        if not 0 < ahead < 0x8000:
            return  # a repeat
        details = self._details[1] if self._details[0] == number else b""
        if flags & _HAS_DETAILS and len(details) != int.from_bytes(message[20:22], "little"):
            return  # a piece was lost, and a poll brings it again
        if label >= len(self.labels):
            raise BoardError("The board named no known label. Flash it again.")
        self.lost_commands += ahead - 1
        self._result_count = number
        if flags & _WOKE and self._on_wake:
            self._on_wake()
        if flags & _ACCEPTED:
            command = Command(self.labels[label], label, confidence / 1000, start_ms, end_ms)
            if details:
                texts = details[1 + 4 * details[0] :].decode().split("\0")
                command.intent = command.text if flags & _HAS_INTENT else None
                command.text = texts[0]
                command.slots = {texts[at]: texts[at + 1] for at in range(1, len(texts), 2)}
            self._commands.append(command)
