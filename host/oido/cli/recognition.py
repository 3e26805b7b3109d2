"""`recognize` and `listen`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import oido
from oido.cli import options, terminal
from oido.errors import AudioError
from oido.runtime.result import Result


def recognize(
    model: options.Model,
    audio: Annotated[
        list[str], Argument(metavar="AUDIO...", help="Audio files; - is a WAV on standard input.")
    ],
    json: options.Json = False,
    no_reject: Annotated[bool, Option("--no-reject", help="Always give the best guess.")] = False,
    nbest: Annotated[
        int | None, Option(min=1, metavar="N", help="List up to N guesses, best first.")
    ] = None,
    sensitivity: options.Sensitivity = 50,
    board: options.Board = None,
    port: options.Port = None,
    rule: options.Rules = None,
    architecture: options.ArchitectureOption = options.Architecture.TREE,
    rate: options.Rate = None,
    encoding: options.Encoding = None,
    channels: options.Channels = None,
) -> None:
    """Take each file as one utterance, and print a line for it."""
    results = oido.recognize_each(
        model,
        audio,
        architecture=architecture.value,
        raw=options.raw(rate, encoding, channels),
        board=board,
        port=port,
        reject=not no_reject,
        nbest=nbest or 1,
        sensitivity=sensitivity,
        rules=rule or None,
    )
    failed = False
    with closing(results):
        for file, outcome in zip(audio, results, strict=True):
            result, error = Result(None), {}
            if isinstance(outcome, AudioError):
                terminal.complain(outcome)
                failed, error = True, {"error": str(outcome)}
            else:
                result = outcome
            if json:
                terminal.say_json({"file": file, **result.to_json(nbest is not None), **error})
            else:
                text = result.text or ("(unreadable)" if error else "(rejected)")
                guesses = [f"{c.text} ({c.confidence:.2f})" for c in result.choices if nbest]
                terminal.say_cells(
                    file, text, f"{result.confidence:.2f}", *_meaning(result), *guesses
                )
    if failed:
        raise typer.Exit(1)


def listen(
    model: options.OptionalModel = None,
    audio: Annotated[
        str | None,
        Argument(
            metavar="AUDIO",
            help="An audio file, or - for standard input. By default, the microphone: "
            "the board's with --port, or else the PC's.",
        ),
    ] = None,
    json: options.Json = False,
    rate: options.Rate = None,
    encoding: options.Encoding = None,
    channels: options.Channels = None,
    sensitivity: options.Sensitivity = 50,
    board: options.Board = None,
    port: options.Port = None,
    rule: options.Rules = None,
    played: Annotated[
        Path | None,
        Option(metavar="FILE", help="Cancel the echo of this, played along with AUDIO."),
    ] = None,
    wake: options.Wake = None,
    wake_window: options.WakeWindow = 5,
    wake_events: Annotated[
        bool, Option("--wake-events", help="Also print a line when the wake phrase is heard.")
    ] = False,
) -> None:
    """Print a line for each command heard in an endless stream."""
    if port is not None and audio is None and model is not None and _is_audio(model, rate):
        model, audio = None, model
    if rate is not None and audio is None:
        raise typer.BadParameter(
            "needs AUDIO: a file, or - for standard input.", param_hint="--rate"
        )
    if audio is None and terminal.shows_progress():
        terminal.note("Listening to the microphone. Ctrl-C stops.")
    if wake and model is None:
        raise typer.BadParameter(
            "needs MODEL. Give a board its phrase when you flash it.", param_hint="--wake"
        )
    loaded = None if model is None else options.load(model, wake, wake_window)
    results = oido.listen(
        loaded,
        audio,
        raw=options.raw(rate, encoding, channels),
        played=played,
        wake_events=wake_events,
        board=board,
        port=port,
        sensitivity=sensitivity,
        rules=rule or None,
    )
    with closing(results):
        for result in results:
            if json:
                terminal.say_json({"file": audio, **result.to_json()})
            elif result.woke:
                terminal.say("(awake)")
            else:
                times = f"{result.start:.2f}", f"{result.end:.2f}"
                terminal.say_cells(
                    *times, result.text, f"{result.confidence:.2f}", *_meaning(result)
                )


def _meaning(result: Result) -> list[str]:
    letters = result.letters and f"letters={result.letters}"
    return [*filter(None, [result.intent, letters]), *map("=".join, result.slots.items())]


def _is_audio(argument: str, rate: int | None) -> bool:
    from oido.audio import AUDIO_SUFFIXES
    from oido.inference import STDIN

    return bool(rate) or argument == STDIN or Path(argument).suffix.lower() in AUDIO_SUFFIXES
