"""`VRFY` and `THRS`, by which a sentence is accepted, and `calb`, from which they are compiled."""

import json
import math
import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from oido.model.container import Record

VERIFIER_INPUTS = 24
NO_LABEL = 0xFFFF
_HEAD, _THRESHOLDS_HEAD = struct.Struct("<4H2Bh"), struct.Struct("<Hh")
_SCALE_ONE = 4096
_LEAST_DECAY, _LARGEST = 0.2, 100


@dataclass(frozen=True)
class Verifier(Record):
    """Its output is `bias` plus each hidden unit's, in 1/64ths of log odds."""

    TAG = b"VRFY"

    half_nats: float  # in one of the scorer's units, in which the next two are
    lead_in_pause: int  # the most by which a sentence under way leads one that starts in a pause
    most_lead: int  # and at any other time
    steps: int  # that it remembers
    bias: int = 0
    # For each: its bias, its weight in Q8, and its inputs'. With none, the grammar's sum decides.
    hidden: Sequence[Sequence[int]] = ()

    def to_bytes(self) -> bytes:
        scale = min(round(self.half_nats * _SCALE_ONE), 0xFFFF)
        shape = self.steps, VERIFIER_INPUTS, len(self.hidden)
        head = _HEAD.pack(scale, self.lead_in_pause, self.most_lead, *shape, self.bias)
        return head + np.array(self.hidden, "<i2").tobytes()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Verifier":
        scale, in_pause, most, steps, inputs, units, bias = _HEAD.unpack_from(payload)
        hidden = (
            np.frombuffer(payload, "<i2", offset=_HEAD.size).reshape(units, 2 + inputs).tolist()
        )
        return cls(scale / _SCALE_ONE, in_pause, most, steps, bias, hidden)


@dataclass(frozen=True)
class Thresholds(Record):
    TAG = b"THRS"

    strictness: Sequence[int]  # for each label: what its score is lowered by, in 1/64ths
    wake_label: int = NO_LABEL  # of a wake phrase that is no command
    leniency: int = 0  # what a command's score is raised by, within the phrase's window

    def to_bytes(self) -> bytes:
        head = _THRESHOLDS_HEAD.pack(self.wake_label, self.leniency)
        return head + np.array(self.strictness, "<i2").tobytes()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Thresholds":
        strictness = np.frombuffer(payload, "<i2", offset=_THRESHOLDS_HEAD.size).tolist()
        return cls(strictness, *_THRESHOLDS_HEAD.unpack_from(payload))


@dataclass(frozen=True)
class AlarmRates:
    """How often talk sets a phrase off: a Poisson regression on the phrase's units."""

    log_rate: float  # an hour, at the base's threshold
    by_log_length: float
    decay: float  # of the log rate, for each nat that the threshold is raised
    decay_by_log_length: float
    by_unit: Mapping[str, float]

    @classmethod
    def checked(cls, stored: Mapping[str, Any]) -> "AlarmRates":
        *weights, by_unit = vars(rates := cls(**stored)).values()
        _check_sizes([*weights, *by_unit.values()], _LARGEST)
        return rates

    def of(self, units: Sequence[str]) -> tuple[float, float]:
        """The phrase's own log rate and decay."""
        size = math.log(len(units))
        sounds = sum(self.by_unit.get(unit, 0) for unit in units) / math.sqrt(len(units))
        decay = max(_LEAST_DECAY, self.decay + self.decay_by_log_length * size)
        return self.log_rate + self.by_log_length * size + sounds, decay


@dataclass(frozen=True)
class Calibration(Record):
    """What a base's training found on held-out speech."""

    TAG = b"calb"

    threshold: int  # in 1/64ths of log odds
    bias: int
    hidden: Sequence[Sequence[int]]  # as a Verifier's
    alarms: AlarmRates | None = None  # if there was talk enough to tell

    def to_bytes(self) -> bytes:
        return zlib.compress(json.dumps(asdict(self), separators=(",", ":")).encode(), 9)

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Calibration":
        stored = json.loads(zlib.decompressobj().decompress(payload, 1 << 20))
        alarms = stored["alarms"] and AlarmRates.checked(stored["alarms"])
        hidden = np.array(stored["hidden"], np.int16).reshape(-1, 2 + VERIFIER_INPUTS)
        _check_sizes([stored["threshold"], stored["bias"]], 0x7FFF)
        if not 0 < len(hidden) <= 0xFF:
            raise ValueError("a verifier has 1 to 255 hidden units")
        return cls(int(stored["threshold"]), int(stored["bias"]), hidden.tolist(), alarms or None)


def _check_sizes(values: Iterable[float], largest: float) -> None:
    if not all(abs(value) <= largest for value in values):
        raise ValueError("a weight is out of range")
