"""Audio files: everything that libsndfile reads."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from oido.audio.conversion import Frames, Samples, convert
from oido.audio.pipes import stream_pipe
from oido.errors import AudioError
from oido.files import StrPath

# What counts as a recording in a folder. The last line cannot be decoded, but a file that is
# reported serves its owner better than one that is passed over.
AUDIO_SUFFIXES = (
    *(".wav", ".flac", ".ogg", ".opus", ".mp3", ".oga", ".wave", ".w64", ".rf64"),
    *(".aif", ".aiff", ".aifc", ".au", ".snd", ".caf", ".sph", ".nist", ".gsm"),
    *(".m4a", ".aac", ".wma", ".amr", ".3gp", ".webm"),
)

_BLOCK_FRAMES = 1 << 16


class _SequentialFile(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after each read of a seekable file, which upsets MP3 and Opus decoders."""

    def seekable(self) -> bool:
        return False

    def skip(self, frames: int) -> None:
        if super().seekable():
            self.seek(min(frames, self.frames))
        else:
            self.read(min(frames, self.frames), dtype="int16")


def read_audio(
    source: StrPath, rate: int, start: float | None = None, end: float | None = None
) -> Samples:
    """Read a file, or its part from `start` to `end` seconds, as mono samples at `rate`."""
    return np.concatenate(list(stream_file(source, rate, start, end)))


def stream_file(
    source: StrPath,
    rate: int,
    start: float | None = None,
    end: float | None = None,
    *,
    raw_rate: int | None = None,
) -> Iterator[Samples]:
    """The samples of `read_audio`, in blocks and in constant memory.

    With `raw_rate`, the file is read as `stream_pipe` reads it.
    """
    empty = True
    try:
        for block in _stream(Path(source), rate, start, end, raw_rate):
            empty = False
            yield block
    except OSError as error:
        raise AudioError(f"{source}: cannot be read ({error.strerror}). Check the path.") from error
    except soundfile.LibsndfileError as error:
        raise AudioError(
            f"{source}: is damaged or is not audio ({error.error_string.rstrip('. ')}). "
            "Save it as WAV, FLAC, Ogg or MP3; ffmpeg converts other formats."
        ) from error
    if empty and (start or end is not None):
        until = "its end" if end is None else f"{end:g} s"
        raise AudioError(
            f"{source}: has no audio from {start or 0:g} s to {until}. Mend the times."
        )
    if empty:
        raise AudioError(f"{source}: holds no audio. Record it again.")


def _stream(
    path: Path, rate: int, start: float | None, end: float | None, raw_rate: int | None
) -> Iterator[Samples]:
    with path.open("rb") as file:
        if not file.peek(1):
            raise AudioError(f"{path}: is an empty file. Record it again.")
        if raw_rate is None and file.seekable() and path.suffix.lower() != ".raw":
            name = str(path) if sys.platform == "win32" else os.fsencode(path)
            with _SequentialFile(name) as sound:
                # A recorder that never finished its header leaves a WAV that claims no frames.
                if sound.frames or sound.format not in ("WAV", "WAVEX"):
                    yield from convert(
                        _decode(sound, start, end), sound.samplerate, rate, str(path)
                    )
                    return
        blocks = stream_pipe(file, rate, raw_rate=raw_rate, name=str(path))
        yield from _between(blocks, *_span(start, end, rate))


def _span(start: float | None, end: float | None, rate: int) -> tuple[int, int]:
    return max(0, round((start or 0) * rate)), sys.maxsize if end is None else round(end * rate)


def _decode(sound: _SequentialFile, start: float | None, end: float | None) -> Iterator[Frames]:
    position, stop = _span(start, end, sound.samplerate)
    if position:
        sound.skip(position)
    while position < stop:
        block = sound.read(min(_BLOCK_FRAMES, stop - position), dtype="float32", always_2d=True)
        if not len(block):
            return
        position += len(block)
        yield block


def _between(blocks: Iterator[Samples], first: int, stop: int) -> Iterator[Samples]:
    position = 0
    for block in blocks:
        if position >= stop:
            return
        if len(part := block[max(0, first - position) : stop - position]):
            yield part
        position += len(block)
