"""Results to stdout, a flushed line at a time, and everything else to stderr."""

import errno
import io
import json
import logging
import os
import re
import sys
from collections.abc import Sequence

from oido.errors import OidoError, OutputError

_CONTROL_CHARACTER = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = "note" if record.levelno == logging.INFO else record.levelname.lower()
        note(f"{level}: {record.getMessage()}")


def set_up() -> None:
    logging.getLogger("oido").addHandler(_NoteHandler())
    logging.getLogger("oido").setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def shows_progress() -> bool:
    return sys.stderr.isatty()


def plain(text: object) -> str:
    """A label or a file's name, unable to break a line or to command the terminal."""
    return _CONTROL_CHARACTER.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(line: str) -> None:
    try:
        print(line, flush=True)
    except OSError as error:
        # Python would try the write again as it exits, and report that too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is Windows's closed pipe
            sys.exit(1)
        raise OutputError(
            f"standard output: cannot be written ({error.strerror}). Send it elsewhere."
        ) from error


def say_cells(*cells: object) -> None:
    say("\t".join(map(plain, cells)))


def say_json(value: object) -> None:
    say(json.dumps(value))


def say_table(rows: Sequence[Sequence[object]], numeric: bool = False) -> None:
    """Align columns. If `numeric`, all but the first go to the right."""
    from rich.cells import cell_len

    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            gap = " " * (width - cell_len(cell))
            padded.append(gap + cell if numeric and index else cell + gap)
        say("  ".join(padded).rstrip())


def note(message: str) -> None:
    print("\n".join(map(plain, message.split("\n"))), file=sys.stderr, flush=True)


def complain(error: OidoError) -> None:
    note(f"error: {error}")
