"""The recordings to train on: read, checked, and split by speaker."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oido.audio import Samples
from oido.corpora import Recording, cut_into_takes, find_audio, in_one_case
from oido.corpora.review import report_takes
from oido.errors import CorpusError
from oido.files import StrPath
from oido.model.sections import MAX_LABEL_BYTES
from oido.training.data.audio import decoded
from oido.training.data.cache import Workers

NO_WORD = -1
NEAR_MISS = -2  # no command either, but made from commands
SHORTEST_SECONDS = 0.1
LONGEST_SECONDS = 10
MAX_COMMANDS = 200
_WORD_SECONDS = 1.2  # a longer recording of something else is taken as running speech
_PIECE_SECONDS = 1.5
_LEAST_SWING = 8  # of 65,536: less is a dead microphone

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class Take:
    """One recording of a command or, with NO_WORD, of something else."""

    samples: Samples
    word: int
    speaker: str | None
    start: int  # the word's place, in samples; the whole take until that is known
    end: int
    running: bool = False  # a piece of running speech, not a word said alone
    may_hold_command: bool = False  # its recording's transcript has a command in it

    @classmethod
    def of(cls, samples: Samples, word: int, speaker: str | None, **flags: bool) -> "Take":
        return cls(samples, word, speaker, 0, len(samples), **flags)


def load_takes(
    recordings: Sequence[Recording], rate: int, workers: Workers
) -> tuple[list[str], list[Take]]:
    """The labels, and the usable takes. The others are logged and skipped."""
    recordings = in_one_case(recordings)
    labels = sorted({recording.text for recording in recordings if recording.is_command})
    _check_labels(labels, recordings)
    words = {label: word for word, label in enumerate(labels)}
    takes = []
    for recording, samples in cut_into_takes(decoded(recordings, rate, workers), rate):
        if not recording.is_command:
            takes += _other_takes(recording, samples, rate, labels)
        elif fault := _fault(samples, rate):
            _log.warning("Skipped %s: %s", recording.path, fault)
        else:
            takes.append(Take.of(samples, words[recording.text], recording.speaker))
    heard = {take.word for take in takes}
    for label, word in words.items():
        if word not in heard:
            folder = next(r.path.parent for r in recordings if r.text == label)
            raise CorpusError(
                f'{folder}: the command "{label}" has no usable recordings. '
                "Record it again, or remove it from the corpus."
            )
    said = [(labels[take.word], take.speaker) for take in takes if take.word >= 0]
    report_takes(said, sum(not recording.is_command for recording in recordings))
    return labels, takes


def _check_labels(labels: Sequence[str], recordings: Sequence[Recording]) -> None:
    place = recordings[0].path.parent if recordings else "The corpus"
    if not labels:
        raise CorpusError(f"{place}: holds no commands. Put each one's recordings in a folder.")
    if len(labels) > MAX_COMMANDS:
        raise CorpusError(
            f"{place}: the corpus has {len(labels)} different texts, and whole-word models take "
            f"{MAX_COMMANDS} at most. Give several recordings each of fewer commands."
        )
    for recording in recordings:
        if not 0 < len(recording.text.encode()) <= MAX_LABEL_BYTES:
            raise CorpusError(
                f"{recording.path}: its text must have 1 to {MAX_LABEL_BYTES} bytes. Rename it."
            )


def _fault(samples: Samples, rate: int) -> str | None:
    seconds = len(samples) / rate
    if seconds < SHORTEST_SECONDS:
        return f"is too short for a command ({seconds:.2f} s). Record it again."
    if seconds > LONGEST_SECONDS:
        return f"is too long for one command ({seconds:.0f} s). Cut it into one file a take."
    if int(samples.max()) - int(samples.min()) < _LEAST_SWING:
        return "is silent. Check the microphone, and record it again."
    return None


def _commands_in(text: str, labels: Sequence[str]) -> list[str]:
    words = " ".join(re.findall(r"[\w']+", text.casefold()))
    return [label for label in labels if f" {label.casefold()} " in f" {words} "]


def _other_takes(
    recording: Recording, samples: Samples, rate: int, labels: Sequence[str]
) -> list[Take]:
    seconds = len(samples) / rate
    if seconds < SHORTEST_SECONDS:
        return []
    pieces = np.array_split(samples, max(1, round(seconds / _PIECE_SECONDS)))
    speaker = recording.speaker or str(recording.path)
    flags = {
        "running": seconds > _WORD_SECONDS,
        "may_hold_command": bool(_commands_in(recording.text, labels)),
    }
    return [Take.of(piece, NO_WORD, speaker, **flags) for piece in pieces]


def load_background(
    source: StrPath, labels: Sequence[str], rate: int, workers: Workers
) -> list[Take]:
    """Speech that is not for the device, less any recording that is little more than a command."""

    def says_command(recording: Recording) -> bool:
        return any(
            len(text.split()) <= len(command.split()) + spare_words
            for text, spare_words in ((recording.text, 2), (recording.path.parent.name, 0))
            for command in _commands_in(text, labels)
        )

    recordings = [recording for recording in find_audio(source) if not says_command(recording)]
    loaded = decoded(recordings, rate, workers)
    takes = [
        take
        for recording, samples in loaded
        for take in _other_takes(recording, samples, rate, labels)
    ]
    if not takes:
        raise CorpusError(f"{source}: has no usable speech other than the commands. Give another.")
    return takes


def hold_out(takes: Sequence[Take], share: float, rng: np.random.Generator) -> set[int]:
    """Indices of takes to tune on. They are whole speakers where there are three or more.

    At least half of each word's takes stay in training.
    """
    by_speaker = defaultdict(list)
    for index, take in enumerate(takes):
        by_speaker[take.speaker or index].append(index)
    groups = list(by_speaker.values())
    if len(groups) < 3:
        groups = [[index] for index in range(len(takes))]
    spare = {word: count // 2 for word, count in Counter(take.word for take in takes).items()}
    held: set[int] = set()
    held_words: set[int] = set()
    for group in (groups[index] for index in rng.permutation(len(groups))):
        words = Counter(takes[index].word for index in group)
        wanted = len(held) < share * len(takes) or not held_words.issuperset(words)
        if wanted and all(spare[word] >= count for word, count in words.items()):
            held.update(group)
            held_words.update(words)
            for word, count in words.items():
                spare[word] -= count
    return held
