"""Results pieced together from a board's messages: each whole, once, and in order."""

from collections import deque
from dataclasses import replace

from oido.link.messages import Detail, RankedChoice

_NUMBERS = 1 << 16


class Inbox:
    def __init__(self) -> None:
        self.count = 0  # of whole results since START, wrapping as the board's count does
        self.ready: deque[list[RankedChoice]] = deque()
        self._choices: list[RankedChoice] = []
        self._details: dict[int, bytes] = {}  # by rank, as far as they have come with no gap

    def behind(self, board_count: int) -> int:
        """How many of the board's results have not arrived whole."""
        return (board_count - self.count) % _NUMBERS

    def add(self, message: RankedChoice | Detail) -> None:
        """Drops repeats, and all that follows a gap, which the board's count then reveals."""
        if self.behind(message.number) != 1:
            return
        details = self._details.get(message.rank, b"")
        if isinstance(message, Detail):
            if message.offset == len(details):
                self._details[message.rank] = details + message.piece
        elif message.detail_bytes == len(details):
            self._add_choice(replace(message, details=details))

    def _add_choice(self, choice: RankedChoice) -> None:
        if choice.rank != len(self._choices):
            # The ranks before a lost one are kept, so that a repeat need only supply the rest.
            if choice.rank > len(self._choices) or not choice.is_last:
                return
            del self._choices[choice.rank :]
        self._choices.append(choice)
        if choice.is_last:
            self.ready.append(self._choices)
            self._choices, self._details = [], {}
            self.count = choice.number
