"""An emulator as a child process, with its UART joined to a client of the board's port."""

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from oido_sim.ports import QUEUE_BYTES, Connection

_PR_SET_PDEATHSIG = 1


def _prepare_child() -> None:
    if sys.platform == "linux":
        libc = ctypes.CDLL(None)
        # For when this process is killed outright, and so cannot stop the emulator.
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        # QEMU hands each byte from one thread to another, three times as fast within a core.
        with contextlib.suppress(OSError, ValueError):
            os.sched_setaffinity(0, [libc.sched_getcpu()])


def _relay(client: Connection, uart_in: int, uart_out: int) -> None:
    """Returns or raises OSError when the client leaves, and raises EOFError if the board does."""
    to_board = to_client = b""
    while True:
        readers = [uart_out, *([] if to_board else [client.descriptor])]
        writers = [uart_in] * bool(to_board) + [client.descriptor] * bool(to_client)
        readable = select.select(readers, writers, [])[0]
        if client.descriptor in readable:
            with contextlib.suppress(BlockingIOError):
                if not (to_board := client.read(QUEUE_BYTES)):
                    return
        try:
            if uart_out in readable:
                if not (sent := os.read(uart_out, QUEUE_BYTES)):
                    raise EOFError
                # Like a UART, the board does not wait for a client that has stopped reading.
                to_client = (to_client + sent)[:QUEUE_BYTES]
            if to_board:
                with contextlib.suppress(BlockingIOError):
                    to_board = to_board[os.write(uart_in, to_board) :]
        except ConnectionError as error:
            raise EOFError from error
        if to_client:
            with contextlib.suppress(BlockingIOError):
                to_client = to_client[client.write(to_client) :]


def serve(command: Sequence[str], folder: str, client: Connection) -> None:
    """Run the emulator from reset until the client leaves. If it stops first, so does the board."""
    # Pipes, since QEMU drops what it cannot write, and a socket holds few writes of one byte.
    with (
        tempfile.TemporaryFile() as complaints,
        subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=complaints,
            preexec_fn=_prepare_child,
        ) as emulator,
    ):
        assert emulator.stdin and emulator.stdout
        os.set_blocking(emulator.stdin.fileno(), False)
        try:
            _relay(client, emulator.stdin.fileno(), emulator.stdout.fileno())
        except EOFError:
            complaints.seek(0)
            said = complaints.read().decode(errors="replace").strip()
            print(f"{Path(command[0]).name} stopped. {said}", file=sys.stderr)
            sys.exit(1)
        finally:
            emulator.kill()
