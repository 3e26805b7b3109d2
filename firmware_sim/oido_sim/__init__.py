"""Simulated boards: the real firmware in a process or an emulator, behind a serial port."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oido_sim.boards import boot
    from oido_sim.hosting import RunningBoard
    from oido_sim.profiling import Profile, profile

__all__ = ["Profile", "RunningBoard", "boot", "profile"]

_HOMES = {
    "Profile": "profiling",
    "RunningBoard": "hosting",
    "boot": "boards",
    "profile": "profiling",
}


def __getattr__(name: str) -> object:
    # The board's process imports this package too, and starts far sooner without numpy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
