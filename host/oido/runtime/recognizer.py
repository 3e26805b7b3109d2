"""Recognition in this process, by the same C core that runs on the chip."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from oido._core import ffi, lib
from oido.errors import AudioError, ModelError, OidoError
from oido.model import ModelLike, as_model
from oido.runtime.core import Core
from oido.runtime.result import Choice, Result
from oido.runtime.steps import Steps


def as_samples(samples: NDArray[np.int16]) -> NDArray[np.int16]:
    """Refuse what a silent cast would turn into silence or noise."""
    array = np.asarray(samples)
    if array.ndim != 1 or (array.size and array.dtype != np.int16):
        raise AudioError(
            f"Samples must be a one-dimensional int16 array, not {array.dtype} of shape "
            f"{array.shape}. Convert them, or read the file with oido.read_audio."
        )
    return np.ascontiguousarray(array, np.int16)


def check_options(nbest: int, sensitivity: int) -> None:
    if nbest < 1:
        raise OidoError(f"nbest is {nbest}. Ask for at least 1.")
    if not 0 <= sensitivity <= lib.OIDO_SENSITIVITY_MAX:
        raise OidoError(f"The sensitivity is {sensitivity}. Give 0 to {lib.OIDO_SENSITIVITY_MAX}.")


def rule_numbers(
    rules: Iterable[str] | None, labels: Sequence[str], has_grammar: bool, name: str
) -> list[int] | None:
    if rules is None:
        return None
    if not has_grammar:
        raise ModelError(f"{name}: has no rules to switch. Make it with `oido compile`.")
    wanted = [rules] if isinstance(rules, str) else list(rules)
    if unknown := [rule for rule in wanted if rule not in labels]:
        raise ModelError(f"{name}: has no rule {unknown[0]!r}. `oido info` lists its labels.")
    return [*map(labels.index, wanted)]


class Recognizer:
    """Takes mono int16 samples at `sample_rate`. One thread may use it at a time.

    With `reject=False`, every result carries its best guess as `text`. With `wake_events`, a
    stream also gives a result whose `woke` is True, and `text` None, for the wake phrase.
    """

    def __init__(
        self,
        model: ModelLike,
        *,
        reject: bool = True,
        nbest: int = 1,
        sensitivity: int = 50,
        wake_events: bool = False,
    ) -> None:
        check_options(nbest, sensitivity)
        self.model = as_model(model)
        self.sample_rate = self.model.sample_rate
        self.labels = self.model.labels
        self._reject = reject
        self._nbest = nbest
        self._wake_events = wake_events
        self._core = Core(self.model)
        self._found = ffi.new("oido_result_t *")
        self._sentence = ffi.new("oido_sentence_t *")
        lib.oido_set_sensitivity(self._core.pointer, sensitivity)

    def enable(self, rules: Iterable[str] | None) -> None:
        """From now on, hear only these public rules, or commands of a list. None is all of them."""
        numbers = rule_numbers(rules, self.labels, self.model.decoder != "words", self.model.name)
        lib.oido_enable(self._core.pointer, lib.OIDO_ALL_LABELS, numbers is None)
        for number in numbers or ():
            lib.oido_enable(self._core.pointer, number, True)

    def recognize(self, samples: NDArray[np.int16]) -> Result:
        """Take the samples as one utterance. This ends any stream under way."""
        audio = ffi.from_buffer("int16_t[]", as_samples(samples))
        lib.oido_start(self._core.pointer, lib.OIDO_UTTERANCE)
        lib.oido_feed(self._core.pointer, audio, len(audio))
        lib.oido_finish(self._core.pointer)
        result = self._result()
        lib.oido_start(self._core.pointer, lib.OIDO_LISTEN)
        return result

    def search(self, scores: Steps | NDArray[np.int16]) -> Result:
        """As `recognize`, from what a `StepScorer` of the same base gave."""
        steps = scores if isinstance(scores, Steps) else Steps(scores, np.zeros(len(scores), "i2"))
        lib.train_search(self._core.pointer, *steps.in_c())
        result = self._result()
        lib.oido_start(self._core.pointer, lib.OIDO_LISTEN)
        return result

    def feed(self, samples: NDArray[np.int16]) -> list[Result]:
        """Take the next chunk of an endless stream, and return the commands that ended in it."""
        audio = ffi.from_buffer("int16_t[]", as_samples(samples))
        commands, used = [], 0
        while used < len(audio):
            used += lib.oido_feed(self._core.pointer, audio + used, len(audio) - used)
            commands += self._commands()
        return commands

    def finish(self) -> list[Result]:
        """End the stream, and return the command that it ended in, if any."""
        lib.oido_finish(self._core.pointer)
        return self._commands()

    @property
    def awake(self) -> bool:
        """Whether the wake phrase's window is open. Always, for a model without one."""
        return bool(lib.oido_awake(self._core.pointer))

    @property
    def level_db(self) -> int:
        """The latest frame's level, for a meter. A 1 kHz tone at full scale is near 0."""
        return int(lib.oido_level_db(self._core.pointer))

    @property
    def idle(self) -> bool:
        """Whether the stream has been so steady that only its level is being watched."""
        return bool(lib.oido_idle(self._core.pointer))

    def _commands(self) -> list[Result]:
        woke = self._wake_events and lib.oido_woke(self._core.pointer)
        return self._result().as_events(woke)

    def _result(self) -> Result:
        found, choices, accepted = self._found, [], not self._reject
        for rank in range(self._nbest):
            if not lib.oido_result(self._core.pointer, rank, found):
                break
            accepted |= found.accepted
            text = self.labels[found.label]
            choice = Choice.from_core(
                text, found.score, found.confidence, found.start_ms, found.end_ms
            )
            is_sentence = lib.oido_sentence(self._core.pointer, rank, self._sentence)
            choices.append(self._as_sentence(choice) if is_sentence else choice)
        return Result.of(choices, accepted)

    def _as_sentence(self, choice: Choice) -> Choice:
        core, sentence = self._core, self._sentence
        times = [(word.start_ms, word.end_ms) for word in sentence.words[0 : sentence.count]]
        slots = {
            name: value
            for slot, name in enumerate(self.model.slots)
            if (value := core.text(lib.oido_slot, sentence, slot))
        }
        text = core.text(lib.oido_text, sentence)
        return choice.as_sentence(text, times, slots, sentence.has_intent)
