"""What was answered for each recording, and the figures that follow from that."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from oido.corpora import Recording
from oido.evaluation.background import FalseAlarms
from oido.evaluation.estimates import Share
from oido.result import Result

NO_GUESS = ""  # the confusion matrix's column for a recording too short for any command


@dataclass(frozen=True)
class Outcome:
    recording: Recording
    result: Result

    @property
    def guess(self) -> str:
        """The forced choice: the best command, even if it was rejected."""
        return self.result.choices[0].text if self.result.choices else NO_GUESS

    @property
    def accepted(self) -> bool:
        return self.result.text is not None


@dataclass(frozen=True)
class Evaluation:
    labels: tuple[str, ...]  # the model's
    outcomes: tuple[Outcome, ...]
    skipped: tuple[tuple[Recording, str], ...] = ()  # each with the reason
    sensitivity: int = 50
    by_snr: dict[float, "Evaluation"] = field(default_factory=dict)  # the same corpus, in noise
    false_alarms: FalseAlarms | None = None

    @property
    def commands(self) -> list[Outcome]:
        """The outcomes that accuracy is measured on: those of commands that the model has."""
        return [outcome for outcome in self.outcomes if outcome.recording.text in self.labels]

    @property
    def others(self) -> list[Outcome]:
        """The outcomes that should all have been rejected."""
        return [outcome for outcome in self.outcomes if outcome.recording.text not in self.labels]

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
    def rejected(self) -> Share:
        return Share.of(not outcome.accepted for outcome in self.commands)

    @property
    def mistaken(self) -> Share:
        """The commands that were accepted as another."""
        return Share.of(o.accepted and o.guess != o.recording.text for o in self.commands)

    @property
    def misses(self) -> Share:
        """The commands that were rejected or mistaken."""
        right = self.accepted_and_right
        return Share(right.total - right.count, right.total)

    @property
    def others_accepted(self) -> Share:
        return Share.of(outcome.accepted for outcome in self.others)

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

    @property
    def by_speaker(self) -> dict[str, "Evaluation"]:
        """For each named speaker who says a command."""
        outcomes = defaultdict(list)
        for outcome in self.outcomes:
            outcomes[outcome.recording.speaker].append(outcome)
        return {
            name: Evaluation(self.labels, tuple(outcomes[name]), sensitivity=self.sensitivity)
            for name in sorted({o.recording.speaker for o in self.commands if o.recording.speaker})
        }

    @property
    def headline(self) -> dict[str, Share]:
        """The main shares, under the names that people are shown."""
        return {
            "accuracy, forced choice": self.forced_choice,
            "accepted and right": self.accepted_and_right,
            "missed: rejected": self.rejected,
            "missed: mistaken": self.mistaken,
            **{f"{text} accepted": share for text, share in self.false_accepts.items()},
        }

    def to_json(self) -> dict[str, Any]:
        return {
            **self._figures_json(),
            "skipped": [{"file": str(r.path), "error": reason} for r, reason in self.skipped],
            "sensitivity": self.sensitivity,
            "by_snr": [{"snr_db": snr, **e._figures_json()} for snr, e in self.by_snr.items()],
            "false_alarms": self.false_alarms and self.false_alarms.to_json(),
        }

    def _figures_json(self) -> dict[str, Any]:
        forced_choice = self.forced_choice
        return {
            "accuracy": forced_choice.value,
            "interval": list(forced_choice.interval),
            "count": forced_choice.count,
            "total": forced_choice.total,
            "accepted_and_right": self.accepted_and_right.to_json(),
            "misses": self.misses.to_json(),
            "rejected": self.rejected.to_json(),
            "mistaken": self.mistaken.to_json(),
            "false_accepts": {text: s.to_json() for text, s in self.false_accepts.items()},
            "unknown_labels": {text: s.to_json() for text, s in self.unknown_labels.items()},
            "confusion": self.confusion,
        }

    def _accepted(self, is_command: bool) -> dict[str, Share]:
        accepted = defaultdict(list)
        for outcome in self.others:
            if outcome.recording.is_command == is_command:
                accepted[outcome.recording.text].append(outcome.accepted)
        return {text: Share.of(flags) for text, flags in sorted(accepted.items())}
