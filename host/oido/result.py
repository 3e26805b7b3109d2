"""What a recognizer answers, whether it runs in this process or behind a serial port."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

_CONFIDENCE_ONE = 1000


@dataclass(frozen=True)
class Choice:
    """One command that an utterance may have been."""

    text: str
    score: int  # log odds against "no command", in 1/64ths; the same on every chip
    confidence: float  # 0 to 1
    start: float  # seconds
    end: float

    @classmethod
    def from_core(
        cls, text: str, score: int, confidence: int, start_ms: int, end_ms: int
    ) -> "Choice":
        """Convert from the units of `oido_result_t`."""
        return cls(text, score, confidence / _CONFIDENCE_ONE, start_ms / 1000, end_ms / 1000)


@dataclass(frozen=True)
class Result:
    """One utterance. `text` is None if it was rejected; `choices` has the guesses, best first."""

    text: str | None
    choices: tuple[Choice, ...] = ()
    intent: str | None = None
    slots: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, choices: Sequence[Choice], accepted: bool) -> "Result":
        return cls(choices[0].text if accepted and choices else None, tuple(choices))

    @property
    def confidence(self) -> float:
        return self.choices[0].confidence if self.choices else 0.0

    @property
    def score(self) -> int | None:
        return self.choices[0].score if self.choices else None

    @property
    def start(self) -> float | None:
        return self.choices[0].start if self.choices else None

    @property
    def end(self) -> float | None:
        return self.choices[0].end if self.choices else None

    def to_json(self, nbest: bool = False) -> dict[str, Any]:
        """The fields of a `--json` line, without `file`."""
        names = ("text", "confidence", "start", "end", "intent", "slots", "score")
        line = {name: getattr(self, name) for name in names}
        if nbest:
            line["nbest"] = [vars(choice) for choice in self.choices]
        return line


def lead(result: Result) -> float:
    """How far the best guess is ahead of the runner-up and of "no command". Needs `nbest=2`."""
    if not result.choices:
        return -math.inf
    best, *rivals = (choice.score for choice in result.choices)
    return best - max([0, *rivals])
