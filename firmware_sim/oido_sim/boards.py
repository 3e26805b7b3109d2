"""Starting and stopping simulated boards."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from oido.errors import BoardError
from oido.model import Model, ModelLike, as_model
from oido.recognizer import as_samples


@dataclass(frozen=True)
class RunningBoard:
    port: str  # for oido.link.Device, or any serial program
    process: subprocess.Popen[bytes]


@contextlib.contextmanager
def _boot_sim(model: Model, recording: bytes | None, use_socket: bool) -> Iterator[RunningBoard]:
    process = subprocess.Popen(
        [sys.executable, "-m", "oido_sim.process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[1],  # -m imports from here, so not from the user's folder
        start_new_session=True,  # Ctrl-C is for the parent, which then stops the board
    )
    assert process.stdin and process.stdout
    try:
        with contextlib.suppress(BrokenPipeError):
            setup = (model.chip_bytes, model.memory_bytes, recording, use_socket)
            pickle.dump(setup, process.stdin)
            process.stdin.flush()
        port = process.stdout.readline().decode().strip()
        if not port:
            raise BoardError(
                f"sim: the board stopped as it started (exit status {process.wait()}). "
                "Install oido again, to rebuild its firmware."
            )
        yield RunningBoard(port, process)
    finally:
        process.kill()
        process.communicate()


_BOARDS = {"sim": _boot_sim}


def boot(
    model: ModelLike,
    board: str = "sim",
    microphone: NDArray[np.int16] | None = None,
    *,
    use_socket: bool = False,
) -> contextlib.AbstractContextManager[RunningBoard]:
    """Run a board for the length of a `with` block.

    `microphone` is mono audio at the model's rate. It plays in real time, from its start each
    time the board starts to listen, and silence follows. `use_socket` puts the board behind a
    loopback socket even where there are ptys.
    """
    if board not in _BOARDS:
        raise BoardError(f"There is no board called {board!r}. Choose from: {', '.join(_BOARDS)}.")
    recording = None if microphone is None else as_samples(microphone).tobytes()
    return _BOARDS[board](as_model(model), recording, use_socket)
