"""The driver for asyncio. Its waits may be cancelled without losing a command."""

import asyncio

from oido_uart.client import IDLE_MS, Client, Command


class AsyncBoard(Client):
    async def connect(self) -> None:
        """Wait until the board listens and `labels` is filled. `listen` and `poll` do so too."""
        while not self.listening:
            self._advance()
            await asyncio.sleep_ms(IDLE_MS)

    async def listen(self) -> Command:
        """Wait for the next command, while other tasks run."""
        while not (command := self.poll()):
            await asyncio.sleep_ms(IDLE_MS)
        return command
