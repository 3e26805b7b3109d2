"""A board behind a serial port, used as a Recognizer is."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.errors import BoardError
from oido.files import StrPath
from oido.link.inbox import Inbox
from oido.link.line import Line, Transport
from oido.link.messages import (
    ALL_LABELS,
    MAX_NBEST,
    RECORDING_RATE,
    REPORT_REJECTED,
    REPORT_WAKE,
    Hello,
    Mode,
    RankedChoice,
    Request,
    Source,
    decode_samples,
    printable,
)
from oido.link.session import BoardResetError, Session
from oido.link.words import Words
from oido.model import ModelLike, as_model
from oido.runtime.recognizer import as_samples, check_options, rule_numbers
from oido.runtime.result import Result

_POLL_INTERVAL_S = 0.2  # shorter than a command: the board keeps only its latest result
_OVERRUN_INTERVAL_S = 0.5
_TRIES_AFTER_RESET = 2

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Status:
    """Counts since the board's reset, but for `retransmissions`, which is this client's."""

    uptime_s: float
    audio_overruns: int  # microphone samples dropped
    bad_frames: int
    retransmissions: int
    counters: dict[str, int]  # the board's own


class Device:
    """Gives the results that `Recognizer` gives for the board's model. For one thread at a time.

    `port` is a port's name, a pyserial URL, or an open port, which is closed with the device.
    With `model`, a board that holds another is refused. `timeout_s` is how long a request may go
    unanswered. After a BoardError, the next call connects again and starts a new stream.
    """

    def __init__(
        self,
        port: StrPath | Transport,
        model: ModelLike | None = None,
        *,
        reject: bool = True,
        nbest: int = 1,
        sensitivity: int = 50,
        baud: int = 115200,
        timeout_s: float = 8.0,
        wake_events: bool = False,
    ) -> None:
        check_options(nbest, sensitivity)
        self._reject = reject
        self._wake_events = wake_events
        self._nbest = min(nbest, MAX_NBEST)
        self._sensitivity = sensitivity
        known = None if model is None else as_model(model)
        self._model_crc = None if known is None else known.crc
        self.labels: tuple[str, ...] = known.labels if known else ()
        self.words = Words(self)
        self._rules: list[int] | None = None
        self._inbox = Inbox()
        self._stream: tuple[Mode, Source] | None = None
        self._line = Line(port, baud, timeout_s)
        self.name = self._line.name
        self._session = Session(self._line, timeout_s, lambda part: self._inbox.add(part))
        try:
            self.hello = self._connect()
            self.sample_rate = self.hello.sample_rate
            self.read_labels()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "Device":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Put the board back in text mode, and close the port."""
        try:
            self._session.close()
        finally:
            self._line.close()

    def recognize(self, samples: NDArray[np.int16]) -> Result:
        """Take `samples` as one utterance. If the board restarts, it is given them again."""
        samples = as_samples(samples)
        for _ in range(_TRIES_AFTER_RESET):
            try:
                return self._recognize(samples)
            except BoardResetError:
                _log.warning("%s: the board restarted; sending the audio again.", self.name)
        return self._recognize(samples)

    def feed(self, samples: NDArray[np.int16]) -> list[Result]:
        """Continue an endless stream, and return the results that these samples complete."""
        samples = as_samples(samples)
        if self._stream != (Mode.LISTEN, Source.SERIAL) or not self._session.is_open:
            self._start(Mode.LISTEN, Source.SERIAL)
        self._stream = None  # a stream cannot go on with a hole in it
        self._send_audio(samples)
        self._stream = (Mode.LISTEN, Source.SERIAL)
        return list(self._take_results())

    def finish(self) -> list[Result]:
        """End the stream of `feed` or `listen`, and return the results still to come."""
        if self._stream is None or not self._session.is_open:
            return []
        (_, source), self._stream = self._stream, None
        (board_count,) = self._session.request(Request.FINISH)
        if not source.is_recording:
            self._catch_up(board_count)
        return list(self._take_results())

    def listen(self, on_level: Callable[[float], None] = lambda level_db: None) -> Iterator[Result]:
        """Yield what the board's own microphone hears, until another call ends the stream."""
        overruns = self.status().audio_overruns
        self.start_microphone()
        inbox = self._inbox
        poll_at = time.monotonic() + _POLL_INTERVAL_S
        while self._inbox is inbox and self._stream and self._session.is_open:
            if inbox.ready:
                yield from self._to_results(inbox.ready.popleft())
            elif time.monotonic() < poll_at:
                self._session.wait()
            else:
                board_count, overruns_now, level_db = self.request(Request.POLL, inbox.count)
                on_level(level_db)
                if overruns_now != overruns:
                    dropped = (overruns_now - overruns) % (1 << 32)
                    _log.warning("%s: the board dropped %d samples.", self.name, dropped)
                    overruns = overruns_now
                if not inbox.ready:  # what did arrive is yielded before a loss is raised
                    self._catch_up(board_count)
                    poll_at = time.monotonic() + _POLL_INTERVAL_S

    def record(
        self, on_loss: Callable[[], None] = lambda: None, rate: int = RECORDING_RATE
    ) -> Iterator[NDArray[np.int16]]:
        """Yield the microphone's own samples, until another call ends the stream.

        `on_loss` is called when some were lost, on the line or in the board. `rate` is 8000, or
        `hello.recording_rate`, which is 16000 over a Pico's USB.
        """
        if rate not in (RECORDING_RATE, self.hello.recording_rate):
            raise BoardError(
                f"{self.name}: cannot record at {rate} Hz. Ask for {self.hello.recording_rate}."
            )
        source = Source.RECORDING if rate == RECORDING_RATE else Source.WIDE_RECORDING
        overruns, number = self.status().audio_overruns, 0
        self.start_microphone(source)
        heard_at = asked_at = time.monotonic()
        while self._stream == (Mode.LISTEN, source):
            if self._session.recorded:
                message, heard_at = self._session.recorded.popleft(), time.monotonic()
                if message[1] != number:
                    on_loss()
                number = (message[1] + 1) % 256
                yield decode_samples(message, source)
            elif time.monotonic() > heard_at + self._session.timeout_s:
                raise BoardError(f"{self.name}: its microphone gives no samples. Reset the board.")
            elif time.monotonic() > asked_at + _OVERRUN_INTERVAL_S:
                before, (_, overruns, _) = overruns, self.request(Request.POLL, 0)
                asked_at = time.monotonic()
                if overruns != before:
                    on_loss()
            else:
                self._session.wait()

    @property
    def level_db(self) -> int:
        """As a Recognizer's."""
        return int(self.request(Request.POLL, self._inbox.count)[2])

    def set_pin(self, pin: int, high: bool) -> bool:
        """Make it an output, and set it. Returns the level that the board then reads on it."""
        level = self.request(Request.PIN, pin, high)[0] if 0 <= pin <= 255 else -1
        if level < 0:
            raise BoardError(
                f"{self.name}: pin {pin} of a {self.hello.board} is not free. "
                "docs/boards.md lists those that are."
            )
        return bool(level)

    def enable(self, rules: Iterable[str] | None) -> None:
        """From now on, hear only these public rules, or commands of a list. None is all of them."""
        self._rules = rule_numbers(rules, self.labels, self.hello.has_grammar, self.name)
        self._ensure_connected()
        if self.hello.has_grammar:
            self._send_rules()

    def status(self) -> Status:
        self._ensure_connected()
        uptime_ms, overruns, bad_frames, count = self._session.request(Request.STATUS)
        counters = [self._session.request(Request.COUNTER, index) for index in range(count)]
        named = {printable(name): value for value, name in counters}
        return Status(uptime_ms / 1000, overruns, bad_frames, self._session.retransmissions, named)

    def request(self, request: Request, *fields: int, tail: bytes = b"") -> tuple[Any, ...]:
        """One request of docs/protocol.md, and its reply's fields."""
        self._ensure_connected()
        return self._session.request(request, *fields, tail=tail)

    def start_microphone(self, source: Source = Source.MICROPHONE) -> None:
        if not self.hello.has_microphone:
            raise BoardError(
                f"{self.name}: this {self.hello.board} board has no microphone. "
                "Give it audio from a file instead."
            )
        self._start(Mode.LISTEN, source)

    def read_labels(self) -> None:
        """The model's own are read once. Those of enrolled words may have changed."""
        fixed = count = self.hello.label_count
        if self.hello.has_store:
            store = self.words.store()
            fixed, count = store.first_label, store.first_label + store.count
        known = self.labels[:fixed]
        self.labels = (*known, *map(self._read_label, range(len(known), count)))

    def _connect(self) -> Hello:
        self._stream = None
        hello = self._session.open()
        if hello.model_error:
            fault = f"the board cannot use its model (oido_err_t {hello.model_error})"
        elif self._model_crc not in (None, hello.model_crc):
            fault = (
                f"the board holds another model (CRC {hello.model_crc:08x}, "
                f"not {self._model_crc:08x})"
            )
        elif hello.max_audio_samples < 1:
            fault = "the board has no room for audio"
        else:
            self._model_crc = hello.model_crc  # the labels are read once, so it must not change
            return hello
        self._session.close()
        raise BoardError(f"{self.name}: {fault}. Flash it with the model that you want.")

    def _ensure_connected(self) -> None:
        if not self._session.is_open:
            self.hello = self._connect()
            self.read_labels()
            if self._rules is not None:
                self._send_rules()

    def _send_rules(self) -> None:
        self._session.request(Request.ENABLE, ALL_LABELS, self._rules is None)
        for label in self._rules or ():
            self._session.request(Request.ENABLE, label, True)

    def _read_label(self, label: int) -> str:
        text = bytearray()
        while True:
            length, piece = self._session.request(Request.LABEL, label, len(text))
            text.extend(piece)
            if len(text) >= length or not piece:
                return text.decode(errors="replace")

    def _start(self, mode: Mode, source: Source) -> None:
        self._ensure_connected()
        if self._stream and self._stream[1].is_recording:
            self.finish()
        self._session.recorded.clear()
        self._stream = None
        flags = REPORT_REJECTED * (mode == Mode.UTTERANCE or not self._reject)
        flags |= REPORT_WAKE * self._wake_events
        self._session.request(Request.START, mode, source, self._nbest, self._sensitivity, flags)
        self._inbox = Inbox()  # whatever came before the reply may be the last stream's
        self._stream = (mode, source)

    def _recognize(self, samples: NDArray[np.int16]) -> Result:
        self._start(Mode.UTTERANCE, Source.SERIAL)
        self._send_audio(samples)
        return next(iter(self.finish()), Result(None))

    def _send_audio(self, samples: NDArray[np.int16]) -> None:
        sent = 0
        while sent < len(samples):
            block = samples[sent : sent + self.hello.max_audio_samples].astype("<i2", copy=False)
            count, used = self._session.request(Request.AUDIO, len(block), tail=block.tobytes())
            self._catch_up(count)
            sent += used

    def _catch_up(self, board_count: int) -> None:
        """Have the board repeat a result that did not arrive whole."""
        give_up_at = time.monotonic() + self._session.timeout_s
        while self._inbox.behind(board_count) == 1 and time.monotonic() < give_up_at:
            board_count, *_ = self._session.request(Request.POLL, self._inbox.count)
        if lost := self._inbox.behind(board_count):
            self._stream = None
            raise BoardError(
                f"{self.name}: {lost} of the board's results were lost on the line. "
                "Check the cable, or lower the baud rate."
            )

    def _take_results(self) -> Iterator[Result]:
        while self._inbox.ready:
            yield from self._to_results(self._inbox.ready.popleft())

    def _to_results(self, ranked: list[RankedChoice]) -> list[Result]:
        if any(choice.label >= len(self.labels) for choice in ranked):
            raise BoardError(f"{self.name}: the board named no known label. Flash it again.")
        choices = [choice.to_choice(self.labels[choice.label]) for choice in ranked]
        result = Result.of(choices, ranked[0].accepted or not self._reject)
        return result.as_events(True) if ranked[0].woke else [result]
