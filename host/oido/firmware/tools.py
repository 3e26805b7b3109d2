"""Finding and running the programs that firmware needs, and keeping what they make."""

import contextlib
import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO

from oido.errors import BoardError
from oido.files import StrPath
from oido.resources import cache_folder

_LINES_SHOWN = 20


def find_tool(program: str, install: str) -> str:
    if (path := shutil.which(program)) is None:
        raise BoardError(f"{program}: is not installed, or not on the PATH. Run: {install}")
    return os.path.abspath(path)  # noqa: PTH100 (a link's own name may matter to the program)


def run_tool(
    command: Sequence[StrPath],
    remedy: str,
    folder: Path | None = None,
    timeout_s: float | None = None,
) -> str:
    """Returns its standard output. If it fails, the error has the end of what it said."""
    name = Path(command[0]).name
    try:
        # Files, since a pipe would be waited on for as long as any child of the tool lived.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as complaints:
            try:
                status = subprocess.run(
                    command,
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=complaints,
                    timeout=timeout_s,
                ).returncode
                fault = status and f"failed (exit status {status})"
            except subprocess.TimeoutExpired:
                fault = f"was stopped, as it had not finished in {timeout_s:g} s"
            printed, complained = _text_of(output), _text_of(complaints)
    except OSError as error:
        raise BoardError(f"{name}: cannot be run ({error.strerror}). {remedy}") from error
    if fault:
        said = [line for line in (printed + complained).splitlines() if line.strip()]
        raise BoardError("\n".join([f"{name}: {fault}:", *said[-_LINES_SHOWN:], remedy]))
    return printed


def _text_of(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="replace").replace("\r\n", "\n")


def cached(name: str, inputs: Iterable[str | bytes], make: Callable[[Path], object]) -> Path:
    """A folder that `make` has filled, now or in an earlier run with the same inputs."""
    digest = hashlib.sha256()
    for part in inputs:
        digest.update(hashlib.sha256(os.fsencode(part)).digest())
    root = cache_folder()
    folder = root / f"{name}-{digest.hexdigest()[:20]}"
    try:
        if not folder.is_dir():
            root.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=root) as scratch:
                draft = Path(scratch, name)
                draft.mkdir()
                make(draft)
                with contextlib.suppress(OSError):  # another process may have been quicker
                    draft.rename(folder)
    except OSError as error:
        raise BoardError(
            f"{root}: cannot keep compiled files ({error.strerror}). "
            "Set OIDO_CACHE to a writable folder."
        ) from error
    return folder
