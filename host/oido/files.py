"""Writing files so that a failure leaves what was there before."""

import contextlib
import os
import secrets
from pathlib import Path

from oido.errors import OidoError, OutputError

StrPath = str | os.PathLike[str]
MAX_FILE_BYTES = 256 << 20


def read_bytes(path: Path, fault: type[OidoError]) -> bytes:
    """What cannot be read, or is far too large for anything but audio, raises `fault`."""
    try:
        with path.open("rb") as file:
            content = file.read(min(path.stat().st_size or MAX_FILE_BYTES, MAX_FILE_BYTES) + 1)
    except OSError as error:
        raise fault(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if len(content) > MAX_FILE_BYTES:
        raise fault(
            f"{path}: is larger than {MAX_FILE_BYTES >> 20} MB. Check that it is the right file."
        )
    return content


def check_writable(path: StrPath) -> None:
    """Refuse a path that `write_atomic` would refuse, before long work is spent on it."""
    target = Path(path)
    if target.is_dir():
        raise OutputError(f"{target}: is a folder. Give the name of a file.")
    folder = next(parent for parent in target.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise OutputError(f"{target}: {folder} is not a writable folder. Choose another place.")


def write_atomic(path: StrPath, content: bytes | str) -> None:
    """Replace the file whole, or not at all. Text is written as UTF-8."""
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".oido-{secrets.token_hex(6)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be written ({error.strerror}). Free space, or choose another place."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
