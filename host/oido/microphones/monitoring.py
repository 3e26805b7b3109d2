"""Listening with a meter, and switching a board's pins by what is heard."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oido.audio import Samples, stream_file, stream_microphone
from oido.errors import BoardError, OidoError
from oido.files import StrPath
from oido.inference import open_recognizer
from oido.link import Device
from oido.model import ModelLike
from oido.runtime.recognizer import Recognizer
from oido.runtime.result import Result

_RULE = re.compile(r"\s*(.+?)\s*=\s*(\d{1,3})\s*:\s*(on|off|toggle)\s*", re.DOTALL)
_TICKS_A_SECOND = 10


@dataclass(frozen=True)
class PinRule:
    when: str  # a command's text, an intent, or `slot=value`
    pin: int
    action: str

    @classmethod
    def parse(cls, text: str) -> "PinRule":
        if not (parts := _RULE.fullmatch(text)):
            raise OidoError(f"{text!r} is not a rule. Write COMMAND=PIN:on, :off or :toggle.")
        return cls(parts[1], int(parts[2]), parts[3])

    def fits(self, result: Result) -> bool:
        return self.when in (result.text, result.intent, *map("=".join, result.slots.items()))


@dataclass(frozen=True)
class Event:
    result: Result
    pins: dict[int, bool]  # those that it switched, as the board then read them


def monitor(
    model: ModelLike | None,
    audio: StrPath | None = None,
    *,
    pins: Sequence[str] = (),
    board: str | None = None,
    port: str | None = None,
    sensitivity: int = 50,
    real_time: bool = True,
    on_level: Callable[[float], None] = lambda level_db: None,
) -> Iterator[Event]:
    """As `listen`, with a file played in `real_time`. Each of `pins` is COMMAND=PIN:ACTION."""
    rules = [PinRule.parse(rule) for rule in pins]
    if rules and board is None and port is None:
        raise BoardError("Only a board has pins. Give --port, or --board for an emulated one.")
    with open_recognizer(model, board=board, port=port, sensitivity=sensitivity) as recognizer:
        levels = {rule.pin: False for rule in rules}
        if isinstance(recognizer, Device):
            _check_rules(rules, recognizer)
            for pin in levels:
                recognizer.set_pin(pin, False)
        if isinstance(recognizer, Device) and port is not None and audio is None:
            results = recognizer.listen(on_level)
        else:
            rate = recognizer.sample_rate
            blocks = stream_microphone(rate) if audio is None else stream_file(audio, rate)
            results = _feed(recognizer, blocks, real_time and audio is not None, on_level)
        for result in results:
            switched = {}
            for rule in (rule for rule in rules if rule.fits(result)):
                assert isinstance(recognizer, Device)
                high = not levels[rule.pin] if rule.action == "toggle" else rule.action == "on"
                levels[rule.pin], switched[rule.pin] = high, recognizer.set_pin(rule.pin, high)
            yield Event(result, switched)


def _check_rules(rules: Sequence[PinRule], device: Device) -> None:
    for rule in () if device.hello.has_grammar else rules:
        if rule.when not in device.labels:
            raise OidoError(
                f"{device.name}: has no command {rule.when!r} to switch a pin by. "
                f"Choose from: {', '.join(device.labels)}."
            )


def _feed(
    recognizer: Recognizer | Device,
    blocks: Iterable[Samples],
    paced: bool,
    on_level: Callable[[float], None],
) -> Iterator[Result]:
    rate, due = recognizer.sample_rate, time.monotonic()
    for block in blocks:
        for part in np.split(block, range(0, len(block), rate // _TICKS_A_SECOND)[1:]):
            due += len(part) / rate
            time.sleep(max(0, due - time.monotonic()) if paced else 0)
            yield from recognizer.feed(part)
            on_level(recognizer.level_db)
    yield from recognizer.finish()
