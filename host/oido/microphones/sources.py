"""Live audio to record or examine: the PC's microphone, a board's, or a file in their place."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from oido.audio import Samples, read_audio, stream_file, stream_microphone
from oido.errors import BoardError
from oido.files import StrPath
from oido.firmware.manifests import SIM, as_board
from oido.link import Device, simulator
from oido.model import Model

_PC_RATE = 16000
_FIRMWARE_MODEL = "digits-en"  # it leaves every board room to record
_WIDE_MODEL = "commands"  # an emulated microphone takes audio at its model's rate


@dataclass
class Microphone:
    name: str
    rate: int
    device: Device | None = None
    losses: int = 0  # how often samples have been lost so far
    blocks: Iterator[Samples] = field(default_factory=lambda: iter(()))

    def note_loss(self) -> None:
        self.losses += 1


@contextmanager
def open_microphone(
    audio: StrPath | None = None, port: str | None = None, board: str | None = None
) -> Iterator[Microphone]:
    """With a `board`, its emulated microphone hears the `audio`."""
    if port is not None and (audio is not None or board is not None):
        raise BoardError(f"{port}: its board has its own microphone. Give the port alone.")
    with ExitStack() as stack:
        if board is not None:
            model = Model.load(
                _WIDE_MODEL if board != SIM and as_board(board).has_usb else _FIRMWARE_MODEL
            )
            heard = None if audio is None else read_audio(audio, model.sample_rate)
            port = stack.enter_context(simulator.boot(model, board, heard)).port
        if port is not None:
            device = stack.enter_context(Device(port))
            microphone = Microphone(board or port, device.hello.recording_rate, device)
            microphone.blocks = device.record(microphone.note_loss, microphone.rate)
        elif audio is not None:
            microphone = Microphone(str(audio), _PC_RATE, blocks=stream_file(audio, _PC_RATE))
        else:
            microphone = Microphone("microphone", _PC_RATE)
            microphone.blocks = stream_microphone(_PC_RATE, microphone.note_loss)
        yield microphone
