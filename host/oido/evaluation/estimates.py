"""Counts, with how far they can be trusted."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from scipy.special import gammaincinv

_Z_95 = 1.959964
_TAIL_95 = 0.025
_SECONDS_PER_HOUR = 3600


@dataclass(frozen=True)
class Share:
    """`count` out of `total`."""

    count: int
    total: int

    @classmethod
    def of(cls, flags: Iterable[bool]) -> "Share":
        listed = list(flags)
        return cls(sum(listed), len(listed))

    @property
    def value(self) -> float:
        return self.count / self.total

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval, which stays sound near 0 and 1."""
        z_squared = _Z_95**2
        centre = self.count + z_squared / 2
        reach = _Z_95 * math.sqrt(self.count * (1 - self.value) + z_squared / 4)
        low, high = ((centre + sign * reach) / (self.total + z_squared) for sign in (-1, 1))
        return low if self.count else 0.0, high if self.count < self.total else 1.0

    def to_json(self) -> dict[str, Any]:
        return {"value": self.value, "interval": list(self.interval), **vars(self)}


@dataclass(frozen=True)
class Rate:
    """`count` events in `seconds` of audio."""

    count: int
    seconds: float

    @property
    def hours(self) -> float:
        return self.seconds / _SECONDS_PER_HOUR

    @property
    def per_hour(self) -> float:
        return self.count / self.hours

    @property
    def interval(self) -> tuple[float, float]:
        """The exact 95% interval of a Poisson rate (Garwood's), per hour."""
        low = float(gammaincinv(self.count, _TAIL_95)) if self.count else 0.0
        return low / self.hours, float(gammaincinv(self.count + 1, 1 - _TAIL_95)) / self.hours

    def to_json(self) -> dict[str, Any]:
        return {"per_hour": self.per_hour, "interval": list(self.interval), **vars(self)}
