"""Whether a real board works: its link, clock, microphone, speed and arithmetic."""

import platform
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from importlib import metadata
from typing import Any

import numpy as np

from oido.audio import Samples
from oido.errors import BoardError, OidoError
from oido.files import StrPath
from oido.link import Device
from oido.link.line import Transport
from oido.link.messages import Request
from oido.microphones.doctor import Signal, capture, examine
from oido.microphones.sources import Microphone
from oido.model import Model, ModelLike, as_model, ready_models
from oido.model.container import Sections
from oido.runtime.recognizer import Recognizer
from oido.synthesis import synthesize, voices

_LEAST_SECONDS, _MOST_SECONDS = 3, 120
_ROUND_TRIPS, _MOST_REPEATS = 100, 2  # a busy PC alone may cause a repeat
_CLOCK_TOLERANCE = 0.02  # an RC oscillator is good to 1%


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool | None  # None if it could not be made
    detail: str


@dataclass(frozen=True)
class SelfTest:
    about: dict[str, str]
    checks: list[Check]

    @property
    def passed(self) -> bool:
        return all(check.passed is not False for check in self.checks)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "passed": self.passed}


def selftest(
    port: StrPath | Transport,
    model: ModelLike | None = None,
    seconds: float = 5,
    on_step: Callable[[str], None] = lambda step: None,
) -> SelfTest:
    """Test the board on `port`, while someone speaks to it for twice `seconds`.

    `model` is the one that it was flashed with, which can be left out if that is a ready model.
    """
    if not _LEAST_SECONDS <= seconds <= _MOST_SECONDS:
        raise OidoError(f"{seconds:g} s will not do. Give {_LEAST_SECONDS} to {_MOST_SECONDS}.")
    given = None if model is None else as_model(model)
    with Device(port, reject=False) as device:
        about, checks = _about(device), list[Check]()
        steps: dict[str, Callable[[], Iterator[Check]]] = {
            "link": lambda: _link(device),
            "clock": lambda: _clock(device, seconds),
            "scores": lambda: _scores(device, given or _ready_model(device.hello.model_crc)),
            "microphone": lambda: _microphone(device, seconds),
            "overruns": lambda: _overruns(device, seconds),
        }
        for name, step in steps.items():
            on_step(name)
            try:
                checks += step()
            except BoardError as error:
                checks.append(Check(name, False, str(error)))
    return SelfTest(about, checks)


def _about(device: Device) -> dict[str, str]:
    hello = device.hello
    return {
        "oido": f"{metadata.version('oido')}, on Python {platform.python_version()}",
        "system": platform.platform(),
        "port": device.name,
        "board": "{}, with library {}.{}".format(hello.board, *hello.library_version),
        "model": f"CRC {hello.model_crc:08x}, {hello.sample_rate} Hz, {len(device.labels)} labels",
    }


def _link(device: Device) -> Iterator[Check]:
    before, began_at = device.status(), time.monotonic()
    for _ in range(_ROUND_TRIPS):
        device.request(Request.STATUS)
    mean_ms = 1000 * (time.monotonic() - began_at) / _ROUND_TRIPS
    after = device.status()
    repeats = after.retransmissions - before.retransmissions
    damaged = after.bad_frames - before.bad_frames
    passed = damaged == 0 and repeats <= _MOST_REPEATS
    detail = f"{_ROUND_TRIPS} requests of {mean_ms:.1f} ms: {repeats} repeated, {damaged} damaged."
    yield Check("link", passed, detail + " Check the cable and the baud rate." * (not passed))


def _read_clocks(device: Device) -> tuple[float, float]:
    """The PC's and the board's, in seconds, from the quickest of several exchanges."""
    readings = []
    for _ in range(10):
        asked_at = time.monotonic()
        uptime_ms = device.request(Request.STATUS)[0]
        readings.append((time.monotonic() - asked_at, asked_at, uptime_ms / 1000))
    took_s, asked_at, uptime_s = min(readings)
    return asked_at + took_s / 2, uptime_s


def _against_the_pc(name: str, ratio: float, detail: str) -> Check:
    passed = abs(ratio - 1) <= _CLOCK_TOLERANCE
    remedy = " Check the board's crystal, and that the firmware was built for this board."
    return Check(name, passed, f"{detail} ({ratio - 1:+.1%}).{remedy * (not passed)}")


def _clock(device: Device, seconds: float) -> Iterator[Check]:
    first = _read_clocks(device)
    time.sleep(seconds)
    on_pc, on_board = np.subtract(_read_clocks(device), first).tolist()
    yield _against_the_pc("clock", on_board / on_pc, f"{on_board:.2f} s in the PC's {on_pc:.2f}")


def _ready_model(crc: int) -> Model | None:
    return next((model for model in map(Model.load, ready_models()) if model.crc == crc), None)


def _signals(model: Model) -> list[Samples]:
    """Speech that the model may know, and a square wave that saturates every sum that can."""
    texts = [*filter(None, model.labels)][:1] or ["one two three"]
    speech = [synthesize(text, voices(1)[0], model.sample_rate) for text in (*texts, "stop")]
    square = np.repeat(np.array([32767, -32768], np.int16), 20)
    return [*speech, np.resize(square, model.sample_rate // 2)]


def _scores(device: Device, model: Model | None) -> Iterator[Check]:
    if model is None:
        yield Check("scores", None, "The board holds no ready model. Give its model's file.")
        return
    if model.crc != device.hello.model_crc:
        detail = f"The board does not hold {model.name}, whose CRC is {model.crc:08x}."
        yield Check("scores", False, f"{detail} Give the model and the --wake that were flashed.")
        return
    if len(device.labels) > len(model.labels):
        if model.enrolled:
            yield Check("scores", None, "Words are enrolled on the board, too. Clear them first.")
            return
        model = Model.of(model.sections, Sections.from_bytes(device.words.backup()))
    on_pc = Recognizer(model, reject=False)
    pairs = [(device.recognize(audio), on_pc.recognize(audio)) for audio in _signals(model)]
    scores = [[result.score if result.choices else None for result in pair] for pair in pairs]
    theirs, ours = zip(*scores, strict=True)
    if all(a == b for a, b in pairs):
        has_scores = any(score is not None for score in ours)
        yield Check("scores", has_scores or None, f"The PC's results, with scores of {ours}.")
    else:
        remedy = "Flash it again with OIDO_CFLAGS=-DOIDO_PLAIN_C, and report both runs."
        yield Check("scores", False, f"Not the PC's results: {theirs} against {ours}. {remedy}")


def _microphone(device: Device, seconds: float) -> Iterator[Check]:
    if not device.hello.has_microphone:
        yield Check("microphone", None, "This board has none.")
        return
    microphone = Microphone(device.name, device.hello.recording_rate, device)
    microphone.blocks = device.record(microphone.note_loss, microphone.rate)
    samples, true_rate = capture(microphone, seconds)
    device.finish()
    if microphone.losses:
        detail = f"Samples were lost on the way, {microphone.losses} times. Check the cable."
        yield Check("sample rate", False, detail)
    elif true_rate is None:
        yield Check("sample rate", False, f"{seconds:g} s of samples came in under 2 s.")
    else:
        detail = f"{true_rate:.0f} Hz for {microphone.rate}"
        yield _against_the_pc("sample rate", true_rate / microphone.rate, detail)
    found = examine(Signal(samples.astype(float)[:, None], microphone.rate, True))
    faults = [finding.message for finding in found.findings if finding.fault != "sample_rate"]
    yield Check("microphone", not faults, " ".join([f"Up to {found.level_db:.0f} dB.", *faults]))


def _overruns(device: Device, seconds: float) -> Iterator[Check]:
    if not device.hello.has_microphone:
        return
    before, end_at = device.status().audio_overruns, time.monotonic() + seconds
    device.start_microphone()
    while time.monotonic() < end_at:
        time.sleep(0.2)
        device.request(Request.STATUS)  # which also collects the results
    status = device.status()
    dropped = status.audio_overruns - before
    counters = "".join(f", {name} {value}" for name, value in status.counters.items())
    detail = f"{dropped} samples dropped in {seconds:g} s{counters}."
    if dropped:  # so busy a board may also have lost results
        yield Check("overruns", False, f"{detail} Use a smaller model.")
    else:
        yield Check("overruns", True, f"{detail} It heard {[it.text for it in device.finish()]}.")
