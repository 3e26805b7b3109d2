"""Stands in for `machine` in MicroPython's Unix port: the UART is the pty named in $UART."""

import os
import select
import time


class Pin:
    OUT = 1

    def __init__(self, name, mode=None):
        pass

    def value(self, level):
        print("led", int(level))

    def toggle(self):
        print("toggle")


class UART:
    def __init__(self, number, baud, tx=None, rx=None):
        self._open()

    def _open(self):
        self._file = open(os.getenv("UART"), "r+b")  # noqa: PTH123, SIM115
        self._poller = select.poll()
        self._poller.register(self._file, select.POLLIN)
        self._received = b""

    def reset_board(self):
        """The `sim` board resets when its port is opened."""
        self._file.close()
        time.sleep_ms(1000)  # a busy PC must still see it closed
        self._open()

    def any(self):
        while self._poller.poll(0):
            self._received += self._file.read(1)
        return len(self._received)

    def read(self, count):
        data, self._received = self._received[:count], self._received[count:]
        return data or None

    def write(self, data):
        return self._file.write(data)
