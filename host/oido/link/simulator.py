"""What Oído asks of a simulator: a board that answers on a serial port.

The simulator is built on this package, so it is a plug-in, which is loaded by name when needed.
"""

import subprocess
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module

from oido.audio import Samples
from oido.files import StrPath
from oido.model import ModelLike

_SIMULATOR = "oido_sim"


@dataclass(frozen=True)
class RunningBoard:
    port: str  # for oido.link.Device, or any serial program
    process: subprocess.Popen[bytes]


def boot(
    model: ModelLike, board: str, microphone: Samples | None = None, store: StrPath | None = None
) -> AbstractContextManager[RunningBoard]:
    """Run a board for the length of a `with` block."""
    start = import_module(_SIMULATOR).boot
    running: AbstractContextManager[RunningBoard] = start(model, board, microphone, store=store)
    return running
