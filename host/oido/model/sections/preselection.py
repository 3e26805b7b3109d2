"""`said` and `edit`: what the PC needs to search a list or a directory in two passes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from oido.model.container import Record


@dataclass(frozen=True)
class Spellings(Record):
    TAG = b"said"

    by_word: Mapping[str, Sequence[tuple[str, ...]]]  # its ways of being said, in units

    def to_bytes(self) -> bytes:
        return json.dumps(self.by_word, separators=(",", ":")).encode()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Spellings":
        by_word = {word: [*map(tuple, ways)] for word, ways in json.loads(payload).items()}
        units = [unit for ways in by_word.values() for way in ways for unit in way]
        if not all(ways and all(ways) for ways in by_word.values()):
            raise ValueError("a word that cannot be said")
        if not all(isinstance(unit, str) for unit in units):
            raise TypeError("a unit that has no name")
        return cls(by_word)


@dataclass(frozen=True)
class Edits(Record):
    TAG = b"edit"

    symbols: Sequence[str]
    costs: NDArray[np.float32]  # nats, by the symbol meant and the one heard; the last is none

    def to_bytes(self) -> bytes:
        tenths = np.rint(10 * self.costs).astype(int).tolist()
        return json.dumps([list(self.symbols), tenths], separators=(",", ":")).encode()

    @classmethod
    def from_bytes(cls, payload: bytes) -> Self:
        symbols, tenths = json.loads(payload)
        costs = np.array(tenths, np.float32).reshape(len(symbols) + 1, len(symbols) + 1)
        return cls([*map(str, symbols)], costs / np.float32(10))
