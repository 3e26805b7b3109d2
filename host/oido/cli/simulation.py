"""`demo` and `sim`."""

import contextlib
import signal
import time
from pathlib import Path
from typing import Annotated

from typer import Option

import oido
from oido.cli import options, terminal
from oido.errors import BoardError


def demo() -> None:
    """Train on synthetic voices, and try a simulated board."""
    oido.run_demo(terminal.say, progress=terminal.shows_progress())


def sim(
    model: options.Model,
    board: Annotated[str, Option("--board", metavar="BOARD", help="The board to run.")] = "sim",
    microphone: Annotated[
        Path | None, Option(metavar="FILE", help="Audio for the board's microphone to hear.")
    ] = None,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the flash of sim, and its words, here.")
    ] = None,
    wake: options.Wake = None,
    wake_window: options.WakeWindow = 5,
) -> None:
    """Run a simulated board, and print its serial port."""
    from oido.link import simulator

    loaded = options.load(model, wake, wake_window)
    samples = oido.read_audio(microphone, loaded.sample_rate) if microphone else None
    # Being stopped is this command's one way to succeed. A shell's `&` leaves SIGINT ignored.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with (
        contextlib.suppress(KeyboardInterrupt),
        simulator.boot(loaded, board=board, microphone=samples, store=store) as running,
    ):
        terminal.say(running.port)
        terminal.note("The board is running. Ctrl-C stops it.")
        while (status := running.process.poll()) is None:
            time.sleep(0.1)  # on Windows, Ctrl-C cannot interrupt wait()
        raise BoardError(f"{board}: the board stopped (exit status {status}). Start it again.")
