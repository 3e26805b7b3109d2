"""How long a preselection list must be to hold the right entry."""

import math
from dataclasses import dataclass
from typing import Any

from oido.evaluation.estimates import Share

AIM = 0.98


@dataclass(frozen=True)
class Inclusion:
    entries: int  # in the directory
    ranks: tuple[int, ...]  # of the right one, from 1, for each recording

    def rate(self, length: int) -> Share:
        return Share.of(rank <= length for rank in self.ranks)

    def length_for(self, rate: float = AIM) -> int:
        return sorted(self.ranks)[math.ceil(rate * len(self.ranks)) - 1]

    @property
    def curve(self) -> dict[int, Share]:
        """At lengths of 1, 2, 5, 10 and so on."""
        lengths = (step * 10**power for power in range(9) for step in (1, 2, 5))
        return {length: self.rate(length) for length in lengths if length <= self.entries}

    def to_json(self) -> dict[str, Any]:
        curve = [{"length": length, **share.to_json()} for length, share in self.curve.items()]
        return {"entries": self.entries, "length_for_98": self.length_for(), "curve": curve}
