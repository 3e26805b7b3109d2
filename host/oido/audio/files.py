"""Audio files: everything that libsndfile reads, and through ffmpeg what phones record."""

import io
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from oido.audio import ffmpeg
from oido.audio.conversion import Frames, Samples, check_rate, checked, convert
from oido.audio.pipes import Raw, copy_with_open_length, decode_pipe
from oido.errors import AudioError
from oido.files import StrPath

# What counts as a recording in a folder.
AUDIO_SUFFIXES = (
    *(".wav", ".flac", ".ogg", ".opus", ".mp3", ".oga", ".wave", ".w64", ".rf64"),
    *(".aif", ".aiff", ".aifc", ".au", ".snd", ".caf", ".sph", ".nist", ".gsm"),
    *ffmpeg.SUFFIXES,
)

_BLOCK_FRAMES = 1 << 16


class _SequentialFile(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after each read of a seekable file, which upsets MP3 and Opus decoders."""

    def seekable(self) -> bool:
        return False

    def blocks_from(self, position: int) -> Iterator[Frames]:
        if position and super().seekable():
            self.seek(min(position, self.frames))
        elif position:
            self.read(min(position, self.frames), dtype="int16")
        while len(block := self.read(_BLOCK_FRAMES, dtype="float32", always_2d=True)):
            yield block


def read_audio(
    source: StrPath,
    rate: int,
    start: float | None = None,
    end: float | None = None,
    *,
    raw: Raw | None = None,
) -> Samples:
    """Read a file, or its part from `start` to `end` seconds, as mono samples at `rate`.

    `raw` describes a file that has no header.
    """
    return np.concatenate(list(stream_file(source, rate, start, end, raw=raw)))


def stream_file(
    source: StrPath,
    rate: int,
    start: float | None = None,
    end: float | None = None,
    *,
    raw: Raw | None = None,
) -> Iterator[Samples]:
    """The samples of `read_audio`, in blocks and in constant memory."""
    empty = True
    with _decoding(Path(source), start or 0, end, raw) as (its_rate, frames):
        for block in convert(frames, its_rate, rate, os.fspath(source)):
            empty = False
            yield block
    if empty and (start or end is not None):
        until = "its end" if end is None else f"{end:g} s"
        raise AudioError(
            f"{source}: has no audio from {start or 0:g} s to {until}. Mend the times."
        )
    if empty:
        raise AudioError(f"{source}: holds no audio. Record it again.")


def read_channels(source: StrPath, seconds: float, raw: Raw | None = None) -> tuple[Frames, int]:
    """The start of a file as it is, with all its channels, and its rate."""
    with _decoding(Path(source), 0, seconds, raw) as (rate, frames):
        check_rate(rate, os.fspath(source))
        blocks = list(checked(frames, os.fspath(source)))
    return np.concatenate(blocks or [np.zeros((0, 1), np.float32)]), rate


@contextmanager
def _decoding(
    path: Path, start: float, end: float | None, raw: Raw | None
) -> Iterator[tuple[int, Iterator[Frames]]]:
    def part(rate: int, blocks: Iterator[Frames], skipped: bool = False) -> Iterator[Frames]:
        first, stop = max(0, round(start * rate)), sys.maxsize if end is None else round(end * rate)
        return _between(blocks, first * skipped, first, stop)

    try:
        with path.open("rb") as file:
            if not (head := file.peek(64)):
                raise AudioError(f"{path}: is an empty file. Record it again.")
            if raw is None and ffmpeg.is_needed(path, head):
                with ffmpeg.as_wav(path) as pipe:
                    rate, blocks = decode_pipe(pipe, None, str(path))
                    yield rate, part(rate, blocks)
                return
            if raw is None and file.seekable() and path.suffix.lower() not in (".raw", ".pcm"):
                with _opened(path, file) as sound:
                    rate = sound.samplerate
                    yield rate, part(rate, sound.blocks_from(max(0, round(start * rate))), True)
                return
            rate, blocks = decode_pipe(file, raw, str(path))
            yield rate, part(rate, blocks)
    except OSError as error:
        raise AudioError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except soundfile.LibsndfileError as error:
        raise AudioError(
            f"{path}: is damaged or is not audio ({error.error_string.rstrip('. ')}). "
            "Save it as WAV, FLAC, Ogg or MP3 or, if it is raw samples, give its --rate."
        ) from error


@contextmanager
def _opened(path: Path, file: io.BufferedIOBase) -> Iterator[_SequentialFile]:
    with _SequentialFile(str(path) if sys.platform == "win32" else os.fsencode(path)) as sound:
        if sound.frames or sound.format not in ("WAV", "WAVEX"):
            yield sound
            return
    # A recorder that never finished its header leaves a WAV that claims no frames.
    with tempfile.TemporaryFile() as copy:
        copy_with_open_length(file, copy)
        copy.flush()
        os.lseek(copy.fileno(), 0, os.SEEK_SET)
        with _SequentialFile(copy.fileno(), closefd=False) as sound:
            yield sound


def _between(blocks: Iterator[Frames], position: int, first: int, stop: int) -> Iterator[Frames]:
    while position < stop and (block := next(blocks, None)) is not None:
        if len(part := block[max(0, first - position) : stop - position]):
            yield part
        position += len(block)
