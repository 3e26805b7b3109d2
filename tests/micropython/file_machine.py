"""Stands in for `machine` in MicroPython's Unix port: I2S gives the words in the file i2s.raw."""

import io
import sys


class Pin:
    OUT = 1

    def __init__(self, name, mode=None):
        self._level = 0

    def value(self, level=None):
        if level is not None and level != self._level:
            self._level = level
            print("led", int(level))
        return self._level


class I2S(io.IOBase):
    RX, MONO = "rx", "mono"

    def __init__(self, number, *, sck, ws, sd, mode, bits, format, rate, ibuf):
        assert (mode, bits, format, rate) == (I2S.RX, 32, I2S.MONO, 16000)
        self._file = open("i2s.raw", "rb")  # noqa: PTH123, SIM115

    def ioctl(self, request, flags):
        return flags if request == 3 else -1  # asked by `poll`, it is always ready

    def readinto(self, buffer):
        return self._file.readinto(buffer) or sys.exit()
