"""Quantized clips, laid out for the C kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.runtime.features import Codes

# train_clip_t
_ROW = np.dtype([("offset", "i8"), *((name, "i4") for name in ("frames", "word", "start", "end"))])


@dataclass(frozen=True)
class Clips:
    codes: Codes  # all frames, end to end
    rows: NDArray[np.void]  # each clip's frames, its word, and the frames that the word spans

    @classmethod
    def of(cls, clips: Sequence[tuple[Codes, int, int, int]]) -> "Clips":
        """From each clip's codes, word, start and end."""
        rows = np.array([(0, len(codes), *labelling) for codes, *labelling in clips], _ROW)
        return cls._packed([clip[0] for clip in clips], rows)

    @classmethod
    def joined(cls, parts: Sequence["Clips"]) -> "Clips":
        return cls._packed([p.codes for p in parts], np.concatenate([p.rows for p in parts]))

    @classmethod
    def _packed(cls, codes: Sequence[Codes], rows: NDArray[np.void]) -> "Clips":
        rows["offset"] = np.cumsum(rows["frames"]) - rows["frames"]
        return cls(np.concatenate(codes), rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, selection: NDArray[Any] | slice) -> "Clips":
        """Some of the clips. They share `codes`."""
        return Clips(self.codes, self.rows[selection])

    def frame_places(self) -> tuple[NDArray[np.int64], NDArray[np.void]]:
        """For each frame of these clips: its number within its clip, and that clip's row."""
        lengths = self.rows["frames"]
        numbers = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return numbers, np.repeat(self.rows, lengths)
