"""A grammar's scorer and its search, run apart: audio that is scored once is searched often."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.model import Model, sections
from oido.runtime.core import Core
from oido.runtime.features import Frames, frames_of, pointer

# train_candidate_t
CANDIDATE = np.dtype(
    [("label", "u2"), ("evidence", "i2"), ("features", "u1", sections.VERIFIER_INPUTS)]
)
_RISE = 1  # the feature that is the change in energy


class Steps(NamedTuple):
    scores: NDArray[np.int16]  # by step and pdf
    levels_q4: NDArray[np.int16]  # only their differences count

    @classmethod
    def joined(cls, parts: Sequence["Steps"]) -> "Steps":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def in_c(self) -> tuple[Any, Any, int]:
        return pointer(self.scores, "int16_t"), pointer(self.levels_q4, "int16_t"), len(self.scores)


class StepScorer:
    def __init__(self, model: Model) -> None:
        self._core, self._front = Core(model), model.front_end
        self._stacked = model.read(sections.Grammar).search.stacked_frames
        self._pdfs = lib.train_step_scores(self._core.pointer, ffi.NULL, 0, ffi.NULL)

    def of_samples(self, samples: NDArray[np.int16]) -> Steps:
        return self.of_frames(frames_of(samples, self._front))

    def of_frames(self, frames: Frames) -> Steps:
        scores = np.empty((len(frames) // self._stacked, self._pdfs), np.int16)
        source = pointer(frames, "int8_t"), len(frames)
        lib.train_step_scores(self._core.pointer, *source, pointer(scores, "int16_t"))
        levels = np.cumsum(frames[:, _RISE])[self._stacked - 1 :: self._stacked]
        return Steps(scores, (levels - levels.max(initial=0)).clip(-512).astype(np.int16))


def candidates(core: Core, steps: Steps, as_stream: bool) -> NDArray[np.void]:
    """Each sentence that the search comes to, with what its verifier is given."""
    found = np.empty(len(steps.scores) + 1, CANDIDATE)
    mode = lib.OIDO_LISTEN if as_stream else lib.OIDO_UTTERANCE
    room = pointer(found, "train_candidate_t")
    return found[: lib.train_candidates(core.pointer, mode, *steps.in_c(), room)].copy()
