"""Recognizing files and streams, in this process, on a simulated board or on a real one."""

import io
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, cast

import numpy as np
from typing_extensions import Unpack

from oido.audio import Raw, Samples, stream_file, stream_microphone, stream_pipe
from oido.errors import AudioError, BoardError, ModelError
from oido.files import StrPath
from oido.link import Device, simulator
from oido.model import ModelLike
from oido.runtime.echo import without_echo
from oido.runtime.recognizer import Recognizer
from oido.runtime.result import Result

if TYPE_CHECKING:
    from oido.methods.lookup import Lookup

STDIN = "-"
_LONGEST_MINUTES = 60

Audio: TypeAlias = StrPath | Samples  # a file, "-", or samples at the model's rate


class Options(TypedDict, total=False):
    """The keywords of `open_recognizer`."""

    board: str | None
    port: str | None
    reject: bool
    nbest: int
    sensitivity: int
    rules: Iterable[str] | None
    wake_events: bool


@contextmanager
def open_recognizer(
    model: ModelLike | None,
    *,
    board: str | None = None,
    port: str | None = None,
    reject: bool = True,
    nbest: int = 1,
    sensitivity: int = 50,
    rules: Iterable[str] | None = None,
    wake_events: bool = False,
) -> Iterator[Recognizer | Device]:
    """A recognizer in this process, on a simulated `board`, or behind a serial `port`.

    Only with a port may `model` be None: the board has one of its own.
    With `rules`, only those of a grammar are heard. With `wake_events`, a stream gives a result
    for the wake phrase too.
    """
    if board is not None and port is not None:
        raise BoardError(f"{port}: a port and the board {board!r} were both given. Choose one.")
    with ExitStack() as stack:
        options: dict[str, Any] = {"reject": reject, "nbest": nbest, "sensitivity": sensitivity}
        options["wake_events"] = wake_events
        recognizer: Recognizer | Device
        if port is not None:
            recognizer = stack.enter_context(Device(port, model, **options))
        elif model is None:
            raise ModelError("No model was given. Name one, or the port of a board.")
        elif board is not None:
            port = stack.enter_context(simulator.boot(model, board=board)).port
            recognizer = stack.enter_context(Device(port, model, **options))
        else:
            recognizer = Recognizer(model, **options)
        if rules is not None:
            recognizer.enable(rules)
        yield recognizer


def open_lookup(
    model: ModelLike | None, architecture: str, **options: Unpack[Options]
) -> "Lookup | None":
    """For the architectures that only the PC has. None for `tree`, which is the core's own."""
    if architecture == "tree":
        return None
    from oido.methods.lookup import ARCHITECTURES, Lookup

    if architecture not in ARCHITECTURES or model is None:
        raise ModelError(f"Give a model, and an architecture among: {', '.join(ARCHITECTURES)}.")
    if options.get("board") or options.get("port") or options.get("rules") is not None:
        raise BoardError(
            f"The {architecture} architecture has no board, port or rules. Use `tree`."
        )
    return Lookup(
        model,
        verify=architecture == "hypothesis",
        reject=options.get("reject", True),
        nbest=options.get("nbest", 1),
        sensitivity=options.get("sensitivity", 50),
    )


def recognize(
    model: ModelLike | None,
    audio: Audio,
    architecture: str = "tree",
    *,
    raw: Raw | None = None,
    **options: Unpack[Options],
) -> Result:
    """Take `audio` as one utterance."""
    (result,) = recognize_each(model, [audio], architecture, raw=raw, **options)
    if isinstance(result, AudioError):
        raise result
    return result


def recognize_each(
    model: ModelLike | None,
    utterances: Iterable[Audio],
    architecture: str = "tree",
    *,
    raw: Raw | None = None,
    **options: Unpack[Options],
) -> Generator[Result | AudioError, None, None]:
    """Yield a result for each utterance, in order, or the error that kept it from being read."""
    lookup = open_lookup(model, architecture, **options)
    with nullcontext(lookup) if lookup else open_recognizer(model, **options) as recognizer:
        for audio in utterances:
            try:
                samples = _utterance(audio, recognizer.sample_rate, raw)
            except AudioError as error:
                yield error
            else:
                yield recognizer.recognize(samples)


def listen(
    model: ModelLike | None,
    audio: Audio | None = None,
    *,
    raw: Raw | None = None,
    played: Audio | None = None,
    **options: Unpack[Options],
) -> Generator[Result, None, None]:
    """Yield each accepted command in a stream of any length, as soon as it ends.

    With no `audio`, listen to the PC's microphone or, given a `port`, to the board's own.
    `raw` describes a file or a pipe that has no header.
    The echo of what was `played` from the start of `audio` is cancelled.
    """
    if played is not None and audio is None:
        raise AudioError("What was played must keep time with what was heard. Give that as a file.")
    with open_recognizer(model, **options) as recognizer:
        if audio is not None:
            rate = recognizer.sample_rate
            blocks = _blocks(audio, rate, raw)
            if played is not None:
                blocks = without_echo(blocks, _blocks(played, rate), rate)
            yield from _feed(recognizer, blocks)
        elif isinstance(recognizer, Device) and options.get("port") is not None:
            yield from recognizer.listen()
        else:
            yield from _feed(recognizer, stream_microphone(recognizer.sample_rate))


def _utterance(audio: Audio, rate: int, raw: Raw | None) -> Samples:
    blocks, count = [], 0
    for block in _blocks(audio, rate, raw):
        blocks.append(block)
        if (count := count + len(block)) > _LONGEST_MINUTES * 60 * rate:
            name = "The audio" if isinstance(audio, np.ndarray) else audio
            raise AudioError(
                f"{name}: lasts over {_LONGEST_MINUTES} minutes, so it is not one utterance. "
                "Use `oido listen`."
            )
    return np.concatenate(blocks)


def _blocks(audio: Audio, rate: int, raw: Raw | None = None) -> Iterable[Samples]:
    if isinstance(audio, np.ndarray):
        return [audio]
    if audio == STDIN:
        return stream_pipe(cast(io.BufferedIOBase, sys.stdin.buffer), rate, raw=raw)
    return stream_file(audio, rate, raw=raw)


def _feed(recognizer: Recognizer | Device, blocks: Iterable[Samples]) -> Iterator[Result]:
    for block in blocks:
        yield from recognizer.feed(block)
    yield from recognizer.finish()
