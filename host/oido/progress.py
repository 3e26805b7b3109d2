"""Progress bars, on stderr."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

_Item = TypeVar("_Item")


def track(items: Iterable[_Item], description: str, total: int, enabled: bool) -> Iterator[_Item]:
    """Yield the items, under a bar if `enabled`."""
    if not enabled:
        yield from items
        return
    with Progress(console=Console(stderr=True), redirect_stdout=False) as bars:
        task = bars.add_task(f"{escape(description):<24}", total=total)
        for item in items:
            yield item
            bars.advance(task)
        bars.update(task, completed=total)
