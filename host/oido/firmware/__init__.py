"""Firmware for real chips: the boards, building an image for one, and flashing it."""

from oido.firmware.building import Footprint, build, check_fit
from oido.firmware.choosing import compile_for_board
from oido.firmware.flashing import flash
from oido.firmware.manifests import Board, as_board, boards, training_budgets

__all__ = [
    "Board",
    "Footprint",
    "as_board",
    "boards",
    "build",
    "check_fit",
    "compile_for_board",
    "flash",
    "training_budgets",
]
