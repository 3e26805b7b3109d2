"""The PC's own microphone, through PortAudio."""

import logging
from collections.abc import Callable, Iterator
from typing import Any

from oido.audio.conversion import Frames, Samples, convert
from oido.errors import AudioError

_BLOCK_SECONDS = 0.05
_log = logging.getLogger("oido")


def _warn_of_loss() -> None:
    _log.warning("microphone: some audio was lost because the recognizer fell behind.")


def stream_microphone(rate: int, on_loss: Callable[[], None] = _warn_of_loss) -> Iterator[Samples]:
    """Yield samples at `rate` from the default input device, without end."""
    sounddevice = _import_sounddevice()
    try:
        # Many devices refuse 8 kHz, so they record at their own rate.
        device_rate = round(sounddevice.query_devices(kind="input")["default_samplerate"])
        with sounddevice.InputStream(samplerate=device_rate, channels=1, dtype="float32") as stream:
            blocks = _record(stream, round(device_rate * _BLOCK_SECONDS), on_loss)
            yield from convert(blocks, device_rate, rate, "microphone")
    except (sounddevice.PortAudioError, ValueError) as error:
        raise AudioError(
            f"microphone: cannot record ({error}). Connect one and make it the system's "
            "default input, or give an audio file."
        ) from error


def _import_sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError as error:
        raise AudioError(
            "microphone: needs the sounddevice package. Run: pip install sounddevice"
        ) from error
    except OSError as error:
        raise AudioError(
            "microphone: needs the PortAudio library. On Debian or Ubuntu, run: "
            "sudo apt-get install libportaudio2"
        ) from error
    return sounddevice


def _record(stream: Any, block_frames: int, on_loss: Callable[[], None]) -> Iterator[Frames]:
    while True:
        block, overflowed = stream.read(block_frames)
        if overflowed:
            on_loss()
        yield block
