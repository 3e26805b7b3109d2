"""Offline voice commands in MicroPython. The recognizer itself is the C core, in modoido.c."""
# ruff: noqa: B904, PTH123 (MicroPython has neither chained exceptions nor pathlib)

from _oido import (
    _awake,
    _begin,
    _copy_text,
    _enable,
    _event,
    _feed,
    _finish,
    _level_db,
    _set_sensitivity,
    _state_bytes,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterable, Sequence

    Buffer = bytes | bytearray | memoryview | array[int]

_LABEL, _SLOT_NAME, _SLOT, _WORDS = range(4)
_NO_EVENT, _NOT_SAMPLES = -1, -2
_ALL_LABELS = 65535
_MISALIGNED = -7
_FAULTS = {
    -1: "is not an Oido model",
    -2: "is newer than this module. Export both again",
    -3: "is cut short. Copy it again",
    -4: "is damaged. Copy it again",
    -5: "is malformed. Make it again",
}
_OTHER_STAGES = "is of another kind than this module was made for. Export it, with its own module"


class ModelError(ValueError):
    """A model cannot be read or used."""


class Command:
    """`score` is log odds in 1/64ths, and `confidence` 0 to 1. Only a grammar gives an intent."""

    text: str
    intent: str | None
    slots: dict[str, str]
    label: int
    score: int
    confidence: float
    start_ms: int
    end_ms: int

    def __repr__(self) -> str:
        return "<Command " + repr(self.text) + ">"


def _read(path: str) -> bytearray:
    """Into one block of the right size: a growing one would need twice the RAM."""
    try:
        with open(path, "rb") as file:
            data = bytearray(file.seek(0, 2))
            file.seek(0)
            file.readinto(data)
    except OSError as error:
        raise ModelError(f"{path}: cannot be read ({error}). Copy it to the board.")
    except MemoryError:
        raise ModelError(f"{path}: does not fit the free RAM. Load it before anything else.")
    return data


class Recognizer:
    """`model` is a path, or a model's bytes, which are used in place and must not change.

    `on_wake` is called when the wake phrase is heard. With a `sample_rate` of 16000, a model of
    8000 Hz takes audio at that rate too.
    """

    labels: tuple[str, ...]
    sample_rate: int

    def __init__(
        self,
        model: "str | Buffer",
        sensitivity: int = 50,
        on_wake: "Callable[[], object] | None" = None,
        sample_rate: int = 0,
    ) -> None:
        name = model if isinstance(model, str) else "The model"
        data = _read(model) if isinstance(model, str) else model
        size = _state_bytes(data)
        if size == _MISALIGNED:
            data = bytearray(data)
            size = _state_bytes(data)
        if size < 0:
            raise ModelError(f"{name}: {_FAULTS.get(size, _OTHER_STAGES)}.")
        self._model, self._state, self._on_wake = data, bytearray(size), on_wake
        own_rate, labels, slots = _begin(self._state, data, sample_rate)
        if sample_rate not in (0, own_rate, 16000):
            raise ValueError(f"{name}: cannot hear {sample_rate} Hz. Give {own_rate}.")
        self.sample_rate = sample_rate or own_rate
        self.labels = tuple(self._text(_LABEL, label) for label in range(labels))
        self._slots = [self._text(_SLOT_NAME, slot) for slot in range(slots)]
        self.set_sensitivity(sensitivity)

    # The two feeds keep few values at a time, so that MicroPython keeps their frames on the stack.
    def feed(self, samples: "Buffer", size: int = -1) -> "Sequence[Command]":
        """Takes mono 16-bit samples, or their first `size` bytes. Gives the commands that ended."""
        at = _feed(self._state, samples, 0, size, -1)
        return () if at == _NO_EVENT else self._commands(samples, at, size, -1)

    def feed_i2s(self, words: "Buffer", size: int = -1, gain_bits: int = 3) -> "Sequence[Command]":
        """As `feed`, for 32-bit I2S words. Each gain bit, up to 8, adds 6 dB."""
        if not 0 <= gain_bits <= 8:
            raise ValueError("Give 0 to 8 gain bits.")
        at = _feed(self._state, words, 0, size, gain_bits)
        return () if at == _NO_EVENT else self._commands(words, at, size, gain_bits)

    def finish(self) -> "Sequence[Command]":
        """Ends the stream, and gives the command that it ended in. Feeding again starts afresh."""
        return self._take_event() if _finish(self._state) else ()

    def enable(self, rules: "Iterable[str] | None") -> None:
        """From now on, hear only these rules, or commands of a typed list. None is all of them."""
        names = [rules] if isinstance(rules, str) else list(rules or ())
        for name in names:
            if name not in self.labels:
                raise ValueError(f"The model has no rule {name!r}. See `labels`.")
        if not _enable(self._state, _ALL_LABELS, rules is None):
            raise ModelError("The model has no rules to switch. Make it with `oido compile`.")
        for name in names:
            _enable(self._state, self.labels.index(name), True)

    def set_sensitivity(self, sensitivity: int) -> None:
        """0 to 100. Higher misses fewer commands, and raises more false alarms."""
        if not 0 <= sensitivity <= 100:
            raise ValueError("Give a sensitivity of 0 to 100.")
        _set_sensitivity(self._state, sensitivity)

    @property
    def awake(self) -> bool:
        """Whether the wake phrase's window is open. Always, for a model without one."""
        return bool(_awake(self._state))

    @property
    def level_db(self) -> int:
        """The latest frame's level, for a meter. A 1 kHz tone at full scale is near 0."""
        return _level_db(self._state)

    def _commands(self, audio: "Buffer", at: int, size: int, gain_bits: int) -> list[Command]:
        if at == _NOT_SAMPLES:
            bits = 16 if gain_bits < 0 else 32
            raise ValueError(f"Give whole signed {bits}-bit samples, and a size within them.")
        commands = []
        while at >= 0:
            commands += self._take_event()
            at = _feed(self._state, audio, at, size, gain_bits)
        return commands

    def _take_event(self) -> list[Command]:
        woke, accepted, is_sentence, has_intent, label, score, sure, start, end = _event(
            self._state
        )
        commands = []
        if accepted:
            it = Command()
            it.text = self._text(_WORDS, 0) if is_sentence else self.labels[label]
            it.intent = self.labels[label] if has_intent else None
            names = self._slots if is_sentence else []
            slots = [(name, self._text(_SLOT, slot)) for slot, name in enumerate(names)]
            it.slots = {name: value for name, value in slots if value}
            it.label, it.score, it.confidence = label, score, sure / 1000
            it.start_ms, it.end_ms = start, end
            commands.append(it)
        if woke and self._on_wake:
            self._on_wake()
        return commands

    def _text(self, kind: int, which: int) -> str:
        text = bytearray(_copy_text(self._state, kind, which, bytearray(1)) + 1)
        _copy_text(self._state, kind, which, text)
        return str(text[:-1], "utf-8")
