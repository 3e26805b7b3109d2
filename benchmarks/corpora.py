"""Finding the public corpora."""

import os
import zlib
from dataclasses import replace
from pathlib import Path

from oido.audio import Samples
from oido.corpora import Recording, load_recordings, read_corpus


def corpus(name: str, beside: bool = False) -> Path:
    """A folder in OIDO_CORPORA, or `beside` it."""
    path = Path(os.environ.get("OIDO_CORPORA", ""), ".." if beside else "", name)
    if not path.is_dir():
        raise SystemExit(f"{path}: no such corpus. Set OIDO_CORPORA; see docs/benchmarks.md.")
    return path


def more_corpus(name: str) -> Path:
    path = Path(os.environ.get("OIDO_MORE_CORPORA", ""), name)
    if not path.is_dir():
        raise SystemExit(f"{path}: no such corpus. Set OIDO_MORE_CORPORA; see docs/benchmarks.md.")
    return path


def is_kept_for_testing(recording: Recording) -> bool:
    """A fifth of a language's speakers in Common Voice, by their names."""
    return zlib.crc32(str(recording.speaker).encode()) % 5 == 4


def spanish_commands() -> list[Recording]:
    """Their folders' names lack an accent."""
    takes = read_corpus(more_corpus("test/es-commands"))
    return [replace(it, text=it.text.replace("atras", "atrás")) for it in takes]


def spoken_commands(name: str, rate: int) -> list[tuple[str, Samples]]:
    recordings = [recording for recording in read_corpus(corpus(name)) if recording.is_command]
    return [(recording.text, samples) for recording, samples in load_recordings(recordings, rate)]
