"""The driver for asyncio. Its waits may be cancelled without losing a command."""

import asyncio

from oido_uart.client import IDLE_MS, Command
from oido_uart.words import WordsClient

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Generator  # noqa: UP035


class AsyncBoard(WordsClient):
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

    async def _run(self, errand: "Generator[None, None, Any]") -> "Any":
        outcome = self._begin(errand)
        while not outcome:
            self._advance()
            await asyncio.sleep_ms(IDLE_MS)
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return outcome[0]
