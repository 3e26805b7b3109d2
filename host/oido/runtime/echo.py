"""The core's echo canceller."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.errors import AudioError, OidoError
from oido.runtime.recognizer import as_samples

DEFAULT_SECONDS = 0.128


class EchoCanceller:
    """Learns the way from a loudspeaker to the microphone, for echoes of up to `taps` samples."""

    def __init__(self, taps: int) -> None:
        if not 0 < taps <= lib.OIDO_ECHO_MAX_TAPS:
            raise OidoError(f"There are {taps} taps. Give 1 to {lib.OIDO_ECHO_MAX_TAPS}.")
        self._state, self._memory = ffi.new("oido_echo_t *"), ffi.new("int32_t[]", 3 * taps)
        lib.oido_echo_init(self._state, taps, self._memory)

    def cancel(self, heard: NDArray[np.int16], played: NDArray[np.int16]) -> NDArray[np.int16]:
        """What was heard, less the echo of what was played at the same moments."""
        cleaned, played = as_samples(heard).copy(), as_samples(played)
        if len(played) != len(cleaned):
            raise AudioError("What was heard and what was played differ in length. Pad one.")
        buffers = (ffi.from_buffer("int16_t[]", samples) for samples in (cleaned, played))
        lib.oido_echo_cancel(self._state, *buffers, len(cleaned))
        return cleaned


def without_echo(
    heard: Iterable[NDArray[np.int16]], played: Iterable[NDArray[np.int16]], rate: int
) -> Iterator[NDArray[np.int16]]:
    """For two streams that start together. Silence follows what was played."""
    canceller, playing = EchoCanceller(round(DEFAULT_SECONDS * rate)), iter(played)
    ahead = np.zeros(0, np.int16)
    for block in heard:
        while len(ahead) < len(block):
            ahead = np.concatenate([ahead, next(playing, np.zeros_like(block))])
        yield canceller.cancel(block, ahead[: len(block)])
        ahead = ahead[len(block) :]
