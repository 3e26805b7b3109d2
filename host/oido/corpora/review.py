"""Looking a corpus over before a long training: what was understood, and what cannot be used."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence

from oido.corpora.recording import NO_COMMAND_NAME, Recording
from oido.corpora.sentences import words_of
from oido.errors import LexiconError
from oido.text import Lexicon

_MOST_SHOWN = 20
_log = logging.getLogger("oido")


def pronounceable(recordings: Sequence[Recording], lexicon: Lexicon) -> list[Recording]:
    """Less those with a word that cannot be pronounced, which are named. If that is most of them,
    the language is wrong, and that is an error."""
    kept, faults = [], []
    for recording in recordings:
        try:
            for word in words_of(recording.text) if recording.is_command else ():
                lexicon.pronounce(word)
            kept.append(recording)
        except LexiconError as error:
            faults.append(f"{recording.path}: in its transcript, {error}")
    if 2 * len(faults) > sum(recording.is_command for recording in recordings):
        raise LexiconError(
            f"{faults[0]} {len(faults):,} of the {len(recordings):,} transcripts are like it: "
            "check --lang."
        )
    for fault in faults[:_MOST_SHOWN]:
        _log.warning("Skipped %s", fault)
    if len(faults) > _MOST_SHOWN:
        _log.warning("Skipped %d more that cannot be pronounced.", len(faults) - _MOST_SHOWN)
    return kept


def report_takes(takes: Iterable[tuple[str, str | None]], other_sounds: int) -> None:
    """From each take's command and speaker."""
    listed = list(takes)
    counts = Counter(text for text, _ in listed)
    shown = [f"{text!r} ({counts[text]:,})" for text in sorted(counts)[:_MOST_SHOWN]]
    shown += [f"{len(counts) - _MOST_SHOWN} more"] * (len(counts) > _MOST_SHOWN)
    _log.info(
        "Understood %s, in %s by %s: %s.%s",
        *(_some(len(counts), "command"), _some(len(listed), "take")),
        *(_speakers(speaker for _, speaker in listed), ", ".join(shown)),
        f" Also {_some(other_sounds, 'recording')} of other sounds." * bool(other_sounds),
    )
    for text in filter(NO_COMMAND_NAME.fullmatch, counts):
        _log.warning(
            "%r is taken as a command. If it is sounds to ignore, name it _%s_.", text, text
        )


def report_sentences(sentences: Iterable[tuple[Sequence[str], str | None]], seconds: float) -> None:
    """From each utterance's words and speaker."""
    listed = list(sentences)
    _log.info(
        "Understood %s by %s: %.1f minutes, with %s. The first says %r.",
        *(
            _some(len(listed), "utterance"),
            _speakers(speaker for _, speaker in listed),
            seconds / 60,
        ),
        _some(len({word.casefold() for words, _ in listed for word in words}), "different word"),
        " ".join(listed[0][0])[:80],
    )


def _speakers(names: Iterable[str | None]) -> str:
    known = set(filter(None, names))
    return _some(len(known), "speaker") if known else "speakers who are not named"


def _some(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
