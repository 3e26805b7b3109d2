"""A board's process, which holds its port. It reads its setup from stdin and prints its port."""

import contextlib
import os
import pickle
import select
import signal
import sys
import threading
import time
from functools import partial

from oido_sim import relay
from oido_sim.firmware import Firmware
from oido_sim.ports import QUEUE_BYTES, Connection, open_port

_MICROPHONE_TICK_S = 0.02


def _stop(*_: object) -> None:
    """End the emulator, which is all else in this process group, and wait for it."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.killpg(os.getpid(), signal.SIGTERM)
    with contextlib.suppress(ChildProcessError):
        os.wait()
    os._exit(0)


def _exit_with_parent() -> None:
    """The parent holds stdin open, and the system closes it however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    if sys.platform == "win32":
        os._exit(0)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def _serve(firmware: Firmware, client: Connection) -> None:
    """Run from reset, as an Arduino does when its port is opened, until the client leaves."""
    firmware.reset()
    reset_at = time.monotonic()
    received = unsent = b""
    while True:
        # Like a UART, the board does not wait for a client that has stopped reading.
        unsent = (unsent + firmware.run(time.monotonic() - reset_at, received))[:QUEUE_BYTES]
        if unsent:
            with contextlib.suppress(BlockingIOError):
                unsent = unsent[client.write(unsent) :]
        line = [client.descriptor]
        tick_s = _MICROPHONE_TICK_S if firmware.microphone_running else None
        received = b""
        if select.select(line, line if unsent else [], [], tick_s)[0]:
            with contextlib.suppress(BlockingIOError):
                if not (received := client.read(QUEUE_BYTES)):
                    return


def main() -> None:
    kind, setup, use_socket = pickle.load(sys.stdin.buffer)
    signal.signal(signal.SIGTERM, _stop)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    serve = partial(_serve, Firmware(*setup)) if kind == "sim" else partial(relay.serve, *setup)
    port = open_port(use_socket)
    print(port.name, flush=True)
    while True:
        with port.next_client() as client, contextlib.suppress(OSError):
            serve(client)


if __name__ == "__main__":
    main()
