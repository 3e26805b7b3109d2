"""The parent's side of a board's process: starting it, and making sure that it ends."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from oido.errors import BoardError
from oido.link.simulator import RunningBoard as RunningBoard


@contextlib.contextmanager
def host(
    name: str, kind: str, setup: tuple[object, ...], use_socket: bool
) -> Iterator[RunningBoard]:
    """`kind` and `setup` are for oido_sim.process."""
    process = subprocess.Popen(
        [sys.executable, "-m", "oido_sim.process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[1],  # -m imports from here, so not from the user's folder
        # Ctrl-C is for the parent, which then stops the board. Each system ignores the other's way.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert process.stdin and process.stdout
    try:
        with contextlib.suppress(OSError):  # it has stopped already
            pickle.dump((kind, setup, use_socket), process.stdin)
            process.stdin.flush()
        port = process.stdout.readline().decode().strip()
        if not port:
            raise BoardError(
                f"{name}: the board stopped as it started (exit status {process.wait()}). "
                "Install oido again, to rebuild its firmware."
            )
        yield RunningBoard(port, process)
    finally:
        try:
            process.terminate()  # it then stops its emulator, and waits for that
            process.communicate(timeout=5)
        except subprocess.TimeoutExpired:
            if sys.platform != "win32":
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
