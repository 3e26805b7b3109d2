"""What was answered for each recording, and the figures that follow from that."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from oido.corpora import Recording
from oido.result import Result

NO_GUESS = ""  # the confusion matrix's column for a recording too short for any command

_Z_95 = 1.959964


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
class Outcome:
    recording: Recording
    result: Result

    @property
    def guess(self) -> str:
        """The forced choice: the best command, even if it was rejected."""
        return self.result.choices[0].text if self.result.choices else NO_GUESS


@dataclass(frozen=True)
class Evaluation:
    labels: tuple[str, ...]  # the model's
    outcomes: tuple[Outcome, ...]
    skipped: tuple[tuple[Recording, str], ...] = ()  # each with the reason

    @property
    def commands(self) -> list[Outcome]:
        """The outcomes that accuracy is measured on: those of commands that the model has."""
        return [outcome for outcome in self.outcomes if outcome.recording.text in self.labels]

    @property
    def forced_choice(self) -> Share:
        return Share.of(outcome.guess == outcome.recording.text for outcome in self.commands)

    @property
    def accuracy(self) -> float:
        return self.forced_choice.value

    @property
    def accepted_and_right(self) -> Share:
        return Share.of(outcome.result.text == outcome.recording.text for outcome in self.commands)

    @property
    def false_accepts(self) -> dict[str, Share]:
        """The share accepted of each text that starts with `_`."""
        return self._accepted(is_command=False)

    @property
    def unknown_labels(self) -> dict[str, Share]:
        """The share accepted of each of the corpus's commands that the model does not have."""
        return self._accepted(is_command=True)

    @property
    def confusion(self) -> dict[str, dict[str, int]]:
        """Counts, by what was said and then by the forced choice."""
        counts = Counter((outcome.recording.text, outcome.guess) for outcome in self.commands)
        spoken = {said for said, _ in counts}
        columns = list(self.labels)
        if any(guess == NO_GUESS for _, guess in counts):
            columns.append(NO_GUESS)
        return {
            said: {guess: counts[said, guess] for guess in columns}
            for said in self.labels
            if said in spoken
        }

    def to_json(self) -> dict[str, Any]:
        forced_choice = self.forced_choice
        return {
            "accuracy": forced_choice.value,
            "interval": list(forced_choice.interval),
            "count": forced_choice.count,
            "total": forced_choice.total,
            "accepted_and_right": self.accepted_and_right.to_json(),
            "false_accepts": {text: s.to_json() for text, s in self.false_accepts.items()},
            "unknown_labels": {text: s.to_json() for text, s in self.unknown_labels.items()},
            "confusion": self.confusion,
            "skipped": [{"file": str(r.path), "error": reason} for r, reason in self.skipped],
        }

    def _accepted(self, is_command: bool) -> dict[str, Share]:
        accepted = defaultdict(list)
        for outcome in self.outcomes:
            recording = outcome.recording
            if recording.is_command == is_command and recording.text not in self.labels:
                accepted[recording.text].append(outcome.result.text is not None)
        return {text: Share.of(flags) for text, flags in sorted(accepted.items())}
