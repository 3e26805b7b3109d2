"""The geometry of the report's curves, in SVG's coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, groupby

Point = tuple[float, float]  # the price in false accepts or alarms, and the percentage missed

PERCENT_TICKS = (0, 1, 2, 5, 10, 20, 50, 100)


@dataclass(frozen=True)
class Axis:
    """Logarithmic above 1 and nearly linear below it, so that zero has a place."""

    title: str
    ticks: Sequence[int]

    @classmethod
    def up_to(cls, title: str, highest: float) -> "Axis":
        decades = next(power for power in count(1) if 10**power >= highest)
        return cls(title, (0, *(10**power for power in range(decades + 1))))

    def fraction(self, value: float) -> float:
        return math.asinh(value) / math.asinh(self.ticks[-1])


_MISSES = Axis("commands missed, %", PERCENT_TICKS)


@dataclass(frozen=True)
class Chart:
    across: Axis
    curve: Sequence[Point]
    default: Point | None  # at the model's own threshold
    up: Axis = _MISSES

    width, height = 460, 340
    left, right, top, bottom = 52, 432, 12, 292

    def x(self, value: float) -> float:
        return round(self.left + (self.right - self.left) * self.across.fraction(value), 1)

    def y(self, value: float) -> float:
        return round(self.bottom + (self.top - self.bottom) * self.up.fraction(value), 1)

    @property
    def polyline(self) -> str:
        corners = (f"{self.x(price)},{self.y(missed)}" for price, missed in self.curve)
        return " ".join(corner for corner, _ in groupby(corners))
