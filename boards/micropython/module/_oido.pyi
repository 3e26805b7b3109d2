"""The functions of modoido.c, which trust their arguments. A truth value is 0 or 1."""

from array import array

_Buffer = bytes | bytearray | memoryview | array[int]

def _state_bytes(model: _Buffer, /) -> int:
    """Validates the model. A negative result is an `oido_err_t`."""

def _begin(state: bytearray, model: _Buffer, input_rate: int, /) -> tuple[int, int, int]:
    """Gives the model's sample rate, and how many labels and slots it has."""

def _feed(state: bytearray, audio: _Buffer, start: int, end: int, gain_bits: int, /) -> int:
    """Stops at an event, and gives the byte to go on from. -1 if there was none, and -2 if the
    audio is unfit. An `end` of -1 is the buffer's; a `gain_bits` of -1 means 16-bit samples."""

def _finish(state: bytearray, /) -> int:
    """Whether there is an event."""

def _event(state: bytearray, /) -> tuple[int, int, int, int, int, int, int, int, int]:
    """Woke, accepted, is a sentence, has an intent; label, score, confidence, start and end."""

def _copy_text(state: bytearray, kind: int, which: int, to: bytearray, /) -> int:
    """Gives the whole text's length. Slots and words are those of the latest `_event`."""

def _enable(state: bytearray, label: int, on: int, /) -> int: ...
def _set_sensitivity(state: bytearray, sensitivity: int, /) -> None: ...
def _awake(state: bytearray, /) -> int: ...
def _level_db(state: bytearray, /) -> int: ...
