"""Starting and stopping simulated and emulated boards."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from oido.errors import BoardError
from oido.files import StrPath, write_atomic
from oido.firmware.building import temporary_image
from oido.firmware.manifests import SIM, Board, BoardLike, as_board
from oido.model import Model, ModelLike, as_model
from oido.runtime.recognizer import as_samples
from oido_sim.emulation import command_for, emulate, emulator_of, keeps_time
from oido_sim.firmware import REQUEST_BYTES, STORE_BYTES
from oido_sim.hosting import RunningBoard, host


def boot(
    model: ModelLike,
    board: BoardLike = SIM,
    microphone: NDArray[np.int16] | None = None,
    *,
    real_time: bool = True,
    use_socket: bool = False,
    store: StrPath | None = None,
) -> contextlib.AbstractContextManager[RunningBoard]:
    """Run a board for the length of a `with` block. It resets whenever its port is opened.

    `microphone` is mono audio at the model's rate. It plays from its start each time the board
    starts to listen, and silence follows. With `real_time=False`, an emulated chip hears it as
    fast as the PC allows. `use_socket` puts the board behind a loopback socket even where there
    are ptys. `store` is a file for the flash of `sim`, which then keeps its enrolled words.
    """
    chip = None if board == SIM else as_board(board)
    model = as_model(model)
    model.check_for_chip()
    samples = None if microphone is None else as_samples(microphone)
    if chip is not None and store is not None:
        raise BoardError(f"{store}: only the sim board keeps its flash in a file. Use that board.")
    if chip is not None:
        return _boot_chip(model, chip, samples, real_time, use_socket)
    recording = None if samples is None else samples.tobytes()
    flash = None if store is None else _flash_file(Path(store))
    setup = (model.chip_bytes, model.memory_bytes, recording, REQUEST_BYTES, flash)
    return host(SIM, SIM, setup, use_socket)


def _flash_file(path: Path) -> str:
    if not path.exists():
        write_atomic(path, b"\xff" * STORE_BYTES)
    if not path.is_file() or path.stat().st_size != STORE_BYTES or not os.access(path, os.W_OK):
        raise BoardError(f"{path}: is not a sim board's writable flash. Name a new file.")
    return str(path.resolve())


@contextlib.contextmanager
def _boot_chip(
    model: Model,
    board: Board,
    microphone: NDArray[np.int16] | None,
    real_time: bool,
    use_socket: bool,
) -> Iterator[RunningBoard]:
    emulator = emulator_of(board)
    if microphone is not None and not keeps_time(emulator):
        raise BoardError(
            f"{board.name}: QEMU cannot play audio into a microphone. Send it over the serial "
            "port, or use the pico, uno or sim board."
        )
    with temporary_image(model, board) as image:
        command = command_for(image, model.sample_rate, microphone, real_time)
        with emulate(image, command, use_socket) as running:
            yield running
