"""What was answered for each recording, and the figures that follow from that."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from oido.corpora import Recording
from oido.evaluation.background import FalseAlarms
from oido.evaluation.estimates import Share
from oido.evaluation.inclusion import Inclusion
from oido.evaluation.word_errors import WordErrors, comparable
from oido.runtime.result import Result

NO_GUESS = ""  # the confusion matrix's column for a recording too short for any command
_MOST_CONFUSED = 200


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

    @property
    def words_right(self) -> bool:
        return comparable(self.guess) == comparable(self.recording.text)

    @property
    def meaning_right(self) -> bool:
        """The forced choice has the recording's intent, all of its slots, and no others."""
        return any(
            choice.intent == self.recording.intent
            and _values(choice.slots) == _values(self.recording.slots)
            for choice in self.result.choices[:1]
        )

    @property
    def guessed_right(self) -> bool:
        return self.meaning_right if self.recording.intent else self.words_right


def _values(slots: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    return {slot: comparable(value) for slot, value in slots.items()}


@dataclass(frozen=True)
class Evaluation:
    labels: tuple[str, ...]  # the model's
    outcomes: tuple[Outcome, ...]
    skipped: tuple[tuple[Recording, str], ...] = ()  # each with the reason
    sensitivity: int = 50
    by_snr: dict[float, "Evaluation"] = field(default_factory=dict)  # the same corpus, in noise
    false_alarms: FalseAlarms | None = None
    inclusion: Inclusion | None = None  # if there was a preselection
    of_sentences: bool = False  # if so, every text that does not start with `_` is a command
    by_room: dict[str, "Evaluation"] = field(default_factory=dict)  # the same corpus, with echo

    @property
    def commands(self) -> list[Outcome]:
        """The outcomes that accuracy is measured on: those of commands that the model has."""
        return [outcome for outcome in self.outcomes if self._is_command(outcome.recording)]

    @property
    def others(self) -> list[Outcome]:
        """The outcomes that should all have been rejected."""
        return [outcome for outcome in self.outcomes if not self._is_command(outcome.recording)]

    @property
    def forced_choice(self) -> Share:
        return Share.of(outcome.guessed_right for outcome in self.commands)

    @property
    def accuracy(self) -> float:
        return self.forced_choice.value

    @property
    def accepted_and_right(self) -> Share:
        return Share.of(outcome.accepted and outcome.guessed_right for outcome in self.commands)

    @property
    def rejected(self) -> Share:
        return Share.of(not outcome.accepted for outcome in self.commands)

    @property
    def mistaken(self) -> Share:
        """The commands that were accepted as another."""
        return Share.of(o.accepted and not o.guessed_right for o in self.commands)

    @property
    def misses(self) -> Share:
        """The commands that were rejected or mistaken."""
        right = self.accepted_and_right
        return Share(right.total - right.count, right.total)

    @cached_property
    def word_errors(self) -> WordErrors | None:
        """Of the forced choices, for sentences that have transcripts."""
        pairs = [(outcome.recording.text, outcome.guess) for outcome in self._transcribed()]
        return WordErrors.of(pairs) if pairs else None

    @property
    def sentence_accuracy(self) -> Share | None:
        """The forced choices with every word right."""
        flags = [outcome.words_right for outcome in self._transcribed()]
        return Share.of(flags) if flags else None

    @property
    def intent_accuracy(self) -> Share | None:
        """Accepted, with the right intent and slots, of the recordings that are labelled so."""
        flags = [o.accepted and o.meaning_right for o in self.commands if o.recording.intent]
        return Share.of(flags) if flags else None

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
        """Counts, by what was said and then by the forced choice. Empty for sentences, and for
        a long list."""
        if self.of_sentences or len(self.labels) > _MOST_CONFUSED:
            return {}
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
            name: self.with_outcomes(outcomes[name])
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

    def with_outcomes(self, outcomes: Iterable[Outcome]) -> "Evaluation":
        """Of the same model, and of these alone."""
        return replace(
            self, outcomes=tuple(outcomes), skipped=(), by_snr={}, by_room={}, false_alarms=None
        )

    def to_json(self) -> dict[str, Any]:
        return {
            **self._figures_json(),
            "skipped": [{"file": str(r.path), "error": reason} for r, reason in self.skipped],
            "sensitivity": self.sensitivity,
            "by_snr": [{"snr_db": snr, **e._figures_json()} for snr, e in self.by_snr.items()],
            "by_room": [{"room": room, **e._figures_json()} for room, e in self.by_room.items()],
            "false_alarms": self.false_alarms and self.false_alarms.to_json(),
            "inclusion": self.inclusion and self.inclusion.to_json(),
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
            "wer": self.word_errors and self.word_errors.to_json(),
            "sentence_accuracy": self.sentence_accuracy and self.sentence_accuracy.to_json(),
            "intent_accuracy": self.intent_accuracy and self.intent_accuracy.to_json(),
        }

    def _is_command(self, recording: Recording) -> bool:
        return recording.is_command if self.of_sentences else recording.text in self.labels

    def _transcribed(self) -> list[Outcome]:
        return [o for o in self.commands if self.of_sentences and comparable(o.recording.text)]

    def _accepted(self, is_command: bool) -> dict[str, Share]:
        accepted = defaultdict(list)
        for outcome in self.others:
            if outcome.recording.is_command == is_command:
                accepted[outcome.recording.text].append(outcome.accepted)
        return {text: Share.of(flags) for text, flags in sorted(accepted.items())}
