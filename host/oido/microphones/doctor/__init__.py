"""What is wrong with a recording or a microphone, in plain words."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from oido.audio import Raw, Samples
from oido.audio.files import read_channels
from oido.errors import AudioError, OidoError
from oido.files import StrPath
from oido.microphones.doctor import checks
from oido.microphones.doctor.checks import Signal
from oido.microphones.doctor.levels import FULL_SCALE, level_db
from oido.microphones.sources import Microphone, open_microphone

__all__ = ["Diagnosis", "Finding", "Signal", "capture", "diagnose", "examine"]

_LEAST_SECONDS, _MOST_SECONDS = 0.1, 120
_CLOCK_ERROR, _CLOCKED_SECONDS = 0.04, 2


@dataclass(frozen=True)
class Finding:
    fault: str  # the name of its check
    message: str


@dataclass(frozen=True)
class Diagnosis:
    seconds: float
    sample_rate: int
    level_db: float  # of the loudest sounds
    findings: list[Finding]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def diagnose(
    audio: StrPath | None = None,
    *,
    raw: Raw | None = None,
    port: str | None = None,
    board: str | None = None,
    seconds: float = 5,
    on_level: Callable[[float], None] = lambda level_db: None,
) -> Diagnosis:
    """Examine the first two minutes of a file, or so many `seconds` of a microphone."""
    if not 1 <= seconds <= _MOST_SECONDS:
        raise OidoError(f"{seconds} seconds cannot be examined. Give 1 to {_MOST_SECONDS}.")
    if audio is not None and port is None and board is None:
        frames, rate = read_channels(audio, _MOST_SECONDS, raw)
        if len(frames) < _LEAST_SECONDS * rate:
            raise AudioError(f"{audio}: is too short to examine. Record a few seconds of speech.")
        return examine(Signal(frames.astype(float) * FULL_SCALE, rate))
    with open_microphone(audio, port, board) as microphone:
        return _listen(microphone, seconds, on_level, is_emulated=board is not None)


def examine(audio: Signal, known: list[Finding] | None = None) -> Diagnosis:
    """What is `known` was measured, and takes the place of a guess at the same fault."""

    def found(*some: checks.Check) -> list[Finding]:
        return [Finding(check.__name__, said) for check in some if (said := check(audio))]

    fatal = next(filter(None, map(found, checks.FATAL)), [])
    findings = fatal or found(*checks.OTHERS)
    if not {finding.fault for finding in findings} - {"dc_offset", "clipping", "too_quiet"}:
        findings += found(checks.sample_rate)  # which needs a clear voice
    by_fault = {finding.fault: finding for finding in (*findings, *(known or ()))}
    seconds = round(len(audio.raw) / audio.rate, 2)
    return Diagnosis(seconds, audio.rate, round(audio.speech_db, 1), list(by_fault.values()))


def capture(
    microphone: Microphone,
    seconds: float,
    on_level: Callable[[float], None] = lambda level_db: None,
) -> tuple[Samples, float | None]:
    """So many seconds of it, and its rate by the PC's clock, if they took long enough to tell."""
    blocks, arrivals, count = [], [], 0
    for block in microphone.blocks:
        blocks.append(block)
        arrivals.append((time.monotonic(), count := count + len(block)))
        on_level(level_db(block))
        if count >= seconds * microphone.rate:
            break
    times, counts = np.transpose(arrivals[len(arrivals) // 5 :])
    is_clocked = np.ptp(times) >= _CLOCKED_SECONDS
    rate = float(np.polyfit(times - times[0], counts, 1)[0]) if is_clocked else None
    return np.concatenate(blocks), rate


def _listen(
    microphone: Microphone, seconds: float, on_level: Callable[[float], None], is_emulated: bool
) -> Diagnosis:
    heard, rate = capture(microphone, seconds, on_level)
    known = []
    if microphone.losses:
        message = (
            f"Samples were dropped, {microphone.losses} times. Close other programs, and check the "
            "cable. A board must not sample faster than its line can carry."
        )
        known.append(Finding(checks.dropped_samples.__name__, message))
    elif rate and not is_emulated and abs(rate / microphone.rate - 1) > _CLOCK_ERROR:
        message = (
            f"By this PC's clock the sample rate is {rate:.0f} Hz, and not {microphone.rate}. "
            "Check the board's clock, and that the firmware was built for it."
        )
        known.append(Finding(checks.sample_rate.__name__, message))
    samples = heard.astype(float)[:, None]
    return examine(Signal(samples, microphone.rate, microphone.device is not None), known)
