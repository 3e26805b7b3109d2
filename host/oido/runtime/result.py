"""What a recognizer answers, whether it runs in this process or behind a serial port."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

_CONFIDENCE_ONE = 1000
_LETTERS = "letters"  # the one slot of a directory of names


@dataclass(frozen=True)
class Word:
    text: str
    start: float  # seconds
    end: float


@dataclass(frozen=True)
class Choice:
    """What an utterance may have been. Only a grammar gives an intent, slots and words."""

    text: str
    score: int  # log odds against "no command", in 1/64ths; the same on every chip
    confidence: float  # 0 to 1
    start: float  # seconds
    end: float
    intent: str | None = None
    slots: dict[str, str] = field(default_factory=dict, hash=False)
    words: tuple[Word, ...] = ()
    letters: str | None = None  # those heard, if it is a spelled name

    @classmethod
    def from_core(
        cls, text: str, score: int, confidence: int, start_ms: int, end_ms: int
    ) -> "Choice":
        """Convert from the units of `oido_result_t`."""
        return cls(text, score, confidence / _CONFIDENCE_ONE, start_ms / 1000, end_ms / 1000)

    def as_sentence(
        self,
        text: str,
        times_ms: Iterable[tuple[int, int]],
        slots: dict[str, str],
        has_intent: bool,
    ) -> "Choice":
        """With what `oido_sentence_t` adds. Until then, this choice's text is its label."""
        start_ms = round(self.start * 1000)
        spelled = slots.get(_LETTERS) if not has_intent else None
        words = tuple(
            Word(word, (start_ms + start) / 1000, (start_ms + end) / 1000)
            for word, (start, end) in zip((spelled or text).split(" "), times_ms, strict=False)
        )
        intent = self.text if has_intent else None
        if spelled:
            return replace(self, text=text, words=words, letters=spelled.replace(" ", ""))
        return replace(self, text=text, intent=intent, slots=slots, words=words)


@dataclass(frozen=True)
class Result:
    """One utterance. `text` is None if it was rejected; `choices` has the guesses, best first."""

    text: str | None
    choices: tuple[Choice, ...] = ()
    intent: str | None = None
    slots: dict[str, str] = field(default_factory=dict)
    words: tuple[Word, ...] = ()
    woke: bool = False  # it is no command, but the wake phrase

    @classmethod
    def of(cls, choices: Sequence[Choice], accepted: bool) -> "Result":
        if not (accepted and choices):
            return cls(None, tuple(choices))
        best = choices[0]
        return cls(best.text, tuple(choices), best.intent, best.slots, best.words)

    def as_events(self, woke: bool) -> list["Result"]:
        """What a stream gives for it: the wake phrase, a command, or both in one breath."""
        commands = [] if self.text is None else [self]
        return [Result(None, () if commands else self.choices, woke=True)] * woke + commands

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

    @property
    def letters(self) -> str | None:
        """For a directory of names: the letters heard, even if they spell none of them."""
        return self.choices[0].letters if self.choices else None

    def to_json(self, nbest: bool = False) -> dict[str, Any]:
        """The fields of a `--json` line, without `file`."""
        names = ("text", "confidence", "start", "end", "intent", "slots", "letters", "score")
        line = {name: getattr(self, name) for name in names}
        line["words"] = [*map(asdict, self.words)]
        if self.woke:
            line["event"] = "wake"
        if nbest:
            line["nbest"] = [*map(asdict, self.choices)]
        return line


def lead(result: Result) -> float:
    """What the threshold is set against. Needs `nbest=2`.

    For a sentence, that is its score; for a whole command, how far it is ahead of the runner-up
    and of "no command".
    """
    if not result.choices:
        return -math.inf
    best, *rivals = (choice.score for choice in result.choices)
    return best if result.choices[0].words else best - max([0, *rivals])
