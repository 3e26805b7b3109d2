"""Voice commands for MicroPython, from an Oído board on a UART. `oido_uart.aio` is for asyncio."""

import time

from oido_uart.client import IDLE_MS, BoardError, Command
from oido_uart.words import WordsClient

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Generator  # noqa: UP035

__all__ = ["Board", "BoardError", "Command"]


class Board(WordsClient):
    def connect(self) -> None:
        """Wait until the board listens and `labels` is filled. `listen` and `poll` do so too."""
        while not self.listening:
            self._advance()
            time.sleep_ms(IDLE_MS)

    def listen(self) -> Command:
        """Wait for the next command."""
        while not (command := self.poll()):
            time.sleep_ms(IDLE_MS)
        return command

    def _run(self, errand: "Generator[None, None, Any]") -> "Any":
        outcome = self._begin(errand)
        while not outcome:
            self._advance()
            time.sleep_ms(IDLE_MS)
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return outcome[0]
