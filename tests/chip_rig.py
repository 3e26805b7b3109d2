"""The chips as test parameters, and a model and audio that suit them all."""

import contextlib
import functools
import os
import shutil
from pathlib import Path

import pytest

import board_rig
import oido
from oido.errors import BoardError
from oido.synthesis import synthesize, voices
from oido_sim import rp2040js

CHIPS = {board.name: board for board in oido.boards()}


@functools.cache
def tiny():
    return oido.Model.load("commands-tiny")


@functools.cache
def clips():
    """Six synthetic commands, then audio that is no speech at all."""
    words = ["yes", "stop", "left", "right", "down", "yes"]
    spoken = [synthesize(w, v, 8000) for w, v in zip(words, voices(len(words)), strict=True)]
    return (*spoken, *board_rig.clips()[6:])


def has_emulator(emulator):
    if emulator.program == rp2040js.PROGRAM:
        with contextlib.suppress(BoardError):
            return bool(rp2040js.modules_folder(emulator))
    if emulator.program == "simavr":
        return Path("/usr/include/simavr/sim_avr.h").exists()
    return bool(shutil.which(emulator.program))


def needs(name):
    board = CHIPS[name]
    return pytest.mark.skipif(
        not (shutil.which(board.build.compiler) and has_emulator(board.emulator)),
        reason=f"needs: {board.build.install}; {board.emulator.install}",
    )


def arduinos_gcc():
    """The folder of avr-gcc 7.3, which the Arduino IDE ships. Debian's is 5.4."""
    folder = Path(os.environ.get("ARDUINO_AVR_BIN", "unset")).absolute()
    if not (folder / "avr-gcc").is_file():
        pytest.skip("needs Arduino's avr-gcc: set ARDUINO_AVR_BIN to its folder, as .ci/run does")
    return folder


def on_chips(*names):
    """By default, each but those that only wire another's chip differently."""
    names = names or [name for name, board in CHIPS.items() if not board.parent]
    chips = [pytest.param(name, marks=needs(name)) for name in names]
    return pytest.mark.parametrize("chip", chips)
