"""The board's end of a serial line: a pty, or a loopback socket where there is no pty."""

import contextlib
import os
import select
import socket
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

QUEUE_BYTES = 1 << 16  # kept for a client that is not reading
_LOOK_FOR_CLIENT_S = 0.05


@dataclass(frozen=True)
class Connection:
    """Non-blocking. When the client has gone, `read` returns nothing or raises OSError."""

    descriptor: int
    read: Callable[[int], bytes]
    write: Callable[[bytes], int]


class SocketPort:
    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self.name = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    @contextlib.contextmanager
    def next_client(self) -> Iterator[Connection]:
        with self._server.accept()[0] as client:
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            yield Connection(client.fileno(), client.recv, client.send)


class PtyPort:
    def __init__(self) -> None:
        import tty  # cannot be imported on Windows

        self._master, slave = os.openpty()
        self.name = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)

    @contextlib.contextmanager
    def next_client(self) -> Iterator[Connection]:
        # A pty signals without pause that nobody has it open, and never that somebody does.
        poller = select.poll()
        poller.register(self._master, select.POLLIN)
        while any(events == select.POLLHUP for _, events in poller.poll(0)):
            time.sleep(_LOOK_FOR_CLIENT_S)
        master = self._master
        yield Connection(master, partial(os.read, master), partial(os.write, master))
        time.sleep(_LOOK_FOR_CLIENT_S)  # systems differ in how they signal: spin on none


def open_port(use_socket: bool) -> PtyPort | SocketPort:
    if not use_socket and sys.platform != "win32":
        with contextlib.suppress(OSError):
            return PtyPort()
    return SocketPort()
