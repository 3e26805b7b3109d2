"""Voice commands for MicroPython, from an Oído board on a UART. `oido_uart.aio` is for asyncio."""

import time

from oido_uart.client import IDLE_MS, BoardError, Client, Command

__all__ = ["Board", "BoardError", "Command"]


class Board(Client):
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
