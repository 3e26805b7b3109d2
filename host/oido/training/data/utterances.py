"""Transcribed recordings, and the units that their words are made of."""

import logging
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from oido.audio import Samples
from oido.corpora import Recording, words_of
from oido.corpora.review import pronounceable, report_sentences
from oido.errors import CorpusError
from oido.text import Lexicon
from oido.training.data.audio import decoded
from oido.training.data.cache import Workers

Spellings = Mapping[str, Sequence[tuple[str, ...]]]  # each word's ways of being said, as units

_LONGEST_SECONDS = 60
_REDUCED_VOWELS = ("AH0", "IH0", "ER0", "IY0")
_LEAST_TO_SPLIT = 1000  # uses of a vowel, both reduced and full, that earn each a unit

_LEAST_SPEAKERS = 10  # with fewer, none can be spared

_log = logging.getLogger("oido")


@dataclass(frozen=True)
class Utterance:
    path: Path
    samples: Samples
    words: tuple[str, ...]
    speaker: str | None


def load_utterances(
    recordings: Sequence[Recording], rate: int, workers: Workers, lexicon: Lexicon | None = None
) -> list[Utterance]:
    """Those with words. One that is too long to align, or that the `lexicon` cannot pronounce, is
    logged and skipped."""
    spoken = [r for r in recordings if r.is_command and words_of(r.text)]
    usable = set(pronounceable(spoken, lexicon) if lexicon else spoken)
    utterances = []
    for recording, samples in decoded(spoken, rate, workers):
        if len(samples) > _LONGEST_SECONDS * rate:
            fault = f"is longer than {_LONGEST_SECONDS} s. Cut it into sentences."
            _log.warning("Skipped %s: %s", recording.path, fault)
        elif len(samples) and recording in usable:
            words = words_of(recording.text)
            utterances.append(Utterance(recording.path, samples, words, recording.speaker))
    if not utterances:
        place = recordings[0].path.parent if recordings else "The corpus"
        raise CorpusError(f"{place}: holds no usable speech with a transcript. Give another.")
    seconds = sum(len(it.samples) for it in utterances) / rate
    report_sentences(((it.words, it.speaker) for it in utterances), seconds)
    return utterances


def held_out_speakers(utterances: Sequence[Utterance], share: float) -> set[str]:
    """Those who say about this share. Their names decide, so a base's are held out again when it
    is trained further. No one is taken who says so much that they would be missed."""
    said = Counter[str]()
    for utterance in utterances:
        if utterance.speaker:
            said[utterance.speaker] += len(utterance.samples)
    room, held = share * sum(said.values()), set[str]()
    most = max(room / 2, min(said.values(), default=0))
    for speaker in sorted(said, key=lambda name: zlib.crc32(name.encode())):
        if len(said) >= _LEAST_SPEAKERS and room > 0 and said[speaker] <= most:
            held.add(speaker)
            room -= said[speaker]
    return held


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
    # A flat start cannot tell a relaxed way from a careful one.
    words = followers(sentences).items()
    said = {word: lexicon.pronounce(word, after, careful=True) for word, after in words}
    uses: Counter[str] = Counter()
    for word, count in counts.items():
        for symbol in said[word][0]:
            uses[symbol if symbol in _REDUCED_VOWELS else symbol.rstrip("012")] += count
    kept = {v for v in _REDUCED_VOWELS if min(uses[v], uses[v[:-1]]) >= _LEAST_TO_SPLIT}
    return {
        word: [*dict.fromkeys(tuple(s if s in kept else s.rstrip("012") for s in w) for w in ways)]
        for word, ways in said.items()
    }
