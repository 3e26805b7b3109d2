"""Simulated boards: the real firmware in a process of its own, behind a serial port."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oido_sim.boards import RunningBoard, boot

__all__ = ["RunningBoard", "boot"]


def __getattr__(name: str) -> object:
    # The board's process imports this package too, and starts far sooner without numpy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from oido_sim import boards

    return getattr(boards, name)
