"""`tune`: how to search with a base's scores."""

import json
from dataclasses import asdict, dataclass

from oido.model.container import Record

_SCORES_PER_NAT = (0.01, 10_000)


@dataclass(frozen=True)
class Tuning:
    """Scores are in nats. A base has its own values, which its training chose."""

    language_weight: float = 1.0  # on the weights of a grammar or a language model
    word_penalty: float = 3.0
    beam: float = 24.0
    tokens: int = 192  # the most paths that the search follows at once
    variants: int = 2  # of those, the most with different words in one place
    # How far below each frame's best pdf a sentence may score, a second, and beat no sentence.
    garbage_per_second: float = 100.0
    pause_seconds: float = 1.2  # the longest within a sentence, in a stream
    wait_seconds: float = 0.6  # the same, after what may be all of a sentence
    unlisted_penalty: float = 8.0  # how much better than any name other letters must fit

    # Where there is no verifier, the log odds that a sentence was really said are a weighted sum.
    bias: float = -3.0
    score_weight: float = 0.27
    worst_word_weight: float = 0.6  # on the lowest score of a word, if that is below zero
    spoken_weight: float = -7.0  # on the seconds that its words last
    stray_weight: float = -9.0  # on the seconds of speech around them, up to one

    # The cost of giving up a sentence under way, for one that starts in a pause.
    restart_penalty: float = 4.0
    # Of the garbage and word penalties, where a verifier decides. Less ignores a far talker more.
    verified_share: float = 1.0


@dataclass(frozen=True)
class BaseTuning(Record):
    TAG = b"tune"

    score_per_nat: float  # in the scorer's units
    stacked_frames: int  # in each step of the search
    tuning: Tuning

    def to_bytes(self) -> bytes:
        scale = {"score_per_nat": self.score_per_nat, "stacked_frames": self.stacked_frames}
        return json.dumps(scale | asdict(self.tuning), separators=(",", ":")).encode()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "BaseTuning":
        stored, defaults = json.loads(payload), vars(Tuning())
        tuning = Tuning(**{name: type(it)(stored.get(name, it)) for name, it in defaults.items()})
        score_per_nat = float(stored["score_per_nat"])
        if not _SCORES_PER_NAT[0] < score_per_nat < _SCORES_PER_NAT[1]:
            raise ValueError("no scorer has this scale")
        return cls(score_per_nat, int(stored["stacked_frames"]), tuning)
