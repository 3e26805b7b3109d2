"""The formats that only ffmpeg decodes."""

import io
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from oido.errors import AudioError

SUFFIXES = (".m4a", ".mp4", ".aac", ".wma", ".amr", ".3gp", ".webm")
_READABLE_MARKS = (b"RIFF", b"fLaC", b"OggS", b"FORM")


def is_needed(path: Path, head: bytes) -> bool:
    """A phone's or a browser's recording is often renamed, so its first bytes count too."""
    if head[4:8] == b"ftyp" or head.startswith((b"\x1a\x45\xdf\xa3", b"#!AMR")):
        return True
    return path.suffix.lower() in SUFFIXES and not head.startswith(_READABLE_MARKS)


@contextmanager
def as_wav(path: Path) -> Iterator[io.BufferedIOBase]:
    if not (program := shutil.which("ffmpeg")):
        raise AudioError(
            f"{path}: this format needs ffmpeg, which is not installed. Install it (on Debian or "
            "Ubuntu: sudo apt install ffmpeg), or save the recording as WAV, FLAC, Ogg or MP3."
        )
    # The protocol keeps a name from being taken for an option or an address.
    source = ["-protocol_whitelist", "file", "-i", f"file:{path.absolute()}"]
    command = [program, "-nostdin", "-v", "error", *source, "-vn", "-c:a", "pcm_f32le"]
    with (
        tempfile.TemporaryFile() as complaints,
        subprocess.Popen(
            [*command, "-f", "wav", "-"], stdout=subprocess.PIPE, stderr=complaints
        ) as run,
    ):
        pipe = cast(io.BufferedReader, run.stdout)
        try:
            if pipe.peek(1):
                yield pipe
            if not pipe.peek(1) and run.wait():
                complaints.seek(0)
                said = complaints.read().decode(errors="replace").strip().rpartition(": ")[2]
                raise AudioError(f"{path}: is damaged or is not audio ({said}). Copy it again.")
        finally:
            run.kill()
