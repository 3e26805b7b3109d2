"""Finding and running the programs that firmware needs, and keeping what they make."""

import contextlib
import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from oido.errors import BoardError
from oido.files import StrPath
from oido.resources import cache_folder

_LINES_SHOWN = 20


def find_tool(program: str, install: str) -> str:
    if (path := shutil.which(program)) is None:
        raise BoardError(f"{program}: is not installed, or not on the PATH. Run: {install}")
    return os.path.abspath(path)  # noqa: PTH100 (a link's own name may matter to the program)


def run_tool(command: Sequence[StrPath], remedy: str, folder: Path | None = None) -> str:
    """Returns its standard output. If it fails, the error has the end of what it said."""
    name = Path(command[0]).name
    try:
        run = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise BoardError(f"{name}: cannot be run ({error.strerror}). {remedy}") from error
    if run.returncode != 0:
        said = [line for line in (run.stdout + run.stderr).splitlines() if line.strip()]
        heading = f"{name}: failed (exit status {run.returncode}):"
        raise BoardError("\n".join([heading, *said[-_LINES_SHOWN:], remedy]))
    return run.stdout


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
