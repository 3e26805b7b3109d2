"""One line of the terminal that shows the level as it changes."""

import shutil
import sys
import time

from oido.cli import terminal

_CELLS, _RANGE_DB, _INTERVAL_S = 30, 66, 0.05


class Meter:
    """On stderr, and only if that is a terminal. Clear it before printing anything else."""

    def __init__(self, caption: str = "") -> None:
        self.caption = caption
        self._peak_db, self._due = -200.0, 0.0

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()

    def __call__(self, level_db: float) -> None:
        self._peak_db = max(self._peak_db, level_db)
        if time.monotonic() >= self._due:
            level = bar(1 + self._peak_db / _RANGE_DB, _CELLS)
            self._draw(f"{level} {max(self._peak_db, -99):3.0f} dB  {self.caption}")
            self._peak_db, self._due = -200, time.monotonic() + _INTERVAL_S

    def clear(self) -> None:
        self._draw("")

    @staticmethod
    def _draw(line: str) -> None:
        if terminal.shows_progress():
            from rich.cells import set_cell_size

            fitted = set_cell_size(terminal.plain(line), shutil.get_terminal_size().columns - 1)
            print(f"\r{fitted}\r", end="", file=sys.stderr, flush=True)


def bar(share: float, cells: int) -> str:
    return f"[{'#' * round(cells * min(max(share, 0), 1)):{cells}}]"
