"""Transcribed recordings, and the units that their words are made of."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from oido.audio import Samples
from oido.corpora import Recording, load_recordings, words_of
from oido.errors import CorpusError
from oido.text import Lexicon

Spellings = Mapping[str, Sequence[tuple[str, ...]]]  # each word's ways of being said, as units

_LONGEST_SECONDS = 60
_REDUCED_VOWELS = ("AH0", "IH0", "ER0", "IY0")
_LEAST_TO_SPLIT = 1000  # uses of a vowel, both reduced and full, that earn each a unit

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class Utterance:
    path: Path
    samples: Samples
    words: tuple[str, ...]
    speaker: str | None


def load_utterances(
    recordings: Sequence[Recording], rate: int, jobs: int | None, progress: bool
) -> list[Utterance]:
    """Those with words. One that is too long to align is logged and skipped."""
    spoken = [r for r in recordings if r.is_command and words_of(r.text)]
    utterances = []
    for recording, samples in load_recordings(spoken, rate, jobs, progress):
        if len(samples) > _LONGEST_SECONDS * rate:
            fault = f"is longer than {_LONGEST_SECONDS} s. Cut it into sentences."
            _log.warning("Skipped %s: %s", recording.path, fault)
        elif len(samples):
            words = words_of(recording.text)
            utterances.append(Utterance(recording.path, samples, words, recording.speaker))
    if not utterances:
        place = recordings[0].path.parent if recordings else "The corpus"
        raise CorpusError(f"{place}: holds no usable speech with a transcript. Give another.")
    return utterances


def whole_words(words: Iterable[str]) -> Spellings:
    return {word: [(word.casefold(),)] for word in words}


def followers(sentences: Iterable[Sequence[str]]) -> dict[str, set[str]]:
    """Each word, with those that come straight after it."""
    following: dict[str, set[str]] = {}
    for words in sentences:
        for at, word in enumerate(words):
            following.setdefault(word, set()).update(words[at + 1 : at + 2])
    return following


def phones(sentences: Sequence[Sequence[str]], lexicon: Lexicon) -> Spellings:
    """Stress is dropped, except that a common reduced vowel is a phone of its own."""
    counts = Counter(word for words in sentences for word in words)
    said = {word: lexicon.pronounce(word, after) for word, after in followers(sentences).items()}
    uses: Counter[str] = Counter()
    for word, count in counts.items():
        for symbol in said[word][0]:
            uses[symbol if symbol in _REDUCED_VOWELS else symbol.rstrip("012")] += count
    kept = {v for v in _REDUCED_VOWELS if min(uses[v], uses[v[:-1]]) >= _LEAST_TO_SPLIT}
    return {
        word: [*dict.fromkeys(tuple(s if s in kept else s.rstrip("012") for s in w) for w in ways)]
        for word, ways in said.items()
    }
