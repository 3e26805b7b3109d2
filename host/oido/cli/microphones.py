"""`record`, `doctor` and `monitor`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

import oido
from oido.cli import options, terminal
from oido.cli.meter import Meter, bar


def record(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The corpus's folder.")],
    words: Annotated[list[str] | None, Argument(metavar="WORD...", help="The commands.")] = None,
    word_list: Annotated[
        Path | None, Option("--words", metavar="FILE", help="More commands, one a line.")
    ] = None,
    takes: Annotated[int, Option(min=1, max=1000, metavar="N", help="Of each command.")] = 5,
    speaker: Annotated[str, Option(metavar="NAME", help="Whose voice this is.")] = "me",
    audio: Annotated[
        Path | None, Option("--from", metavar="FILE", help="Hear this, and not a microphone.")
    ] = None,
    port: options.Port = None,
    board: options.Board = None,
) -> None:
    """Record takes of each command, from the PC's microphone or a board's."""
    from oido.text.lists import read_commands

    words = [
        *(words or ()),
        *([line.text for line in read_commands(word_list)] if word_list else ()),
    ]
    if not words:
        raise BadParameter("give the commands, or a file of them.", param_hint="WORD... or --words")

    def prompt(word: str, number: int) -> None:
        meter.clear()
        terminal.note(f"Say “{word}” ({number} of {takes})")

    with Meter() as meter:
        for take in oido.record(
            output,
            words,
            takes=takes,
            speaker=speaker,
            audio=audio,
            port=port,
            board=board,
            on_prompt=prompt,
            on_level=meter,
        ):
            meter.clear()
            if take.path:
                terminal.say_cells(take.path)
            else:
                terminal.note(f"Again: {take.fault}")
    terminal.note(f"Every command has {takes} takes. Next: oido train {output} -o mine.oido")


def doctor(
    audio: Annotated[
        Path | None, Argument(metavar="AUDIO", help="A recording; by default, the microphone.")
    ] = None,
    seconds: Annotated[float, Option(metavar="S", help="How long to hear a microphone.")] = 5,
    rate: options.Rate = None,
    encoding: options.Encoding = None,
    channels: options.Channels = None,
    port: options.Port = None,
    board: options.Board = None,
    json: options.Json = False,
) -> None:
    """Say what is wrong with a recording or a microphone, and how to mend it."""
    if audio is None:
        terminal.note(f"Say a few commands, with pauses, for {seconds:g} seconds.")
    with Meter() as meter:
        found = oido.diagnose(
            audio,
            raw=options.raw(rate, encoding, channels),
            port=port,
            board=board,
            seconds=seconds,
            on_level=meter,
        )
    if json:
        terminal.say_json(found.to_json())
        return
    terminal.say(f"{found.seconds:g} s at {found.sample_rate} Hz, up to {found.level_db:.0f} dB.")
    for line in [f"- {finding.message}" for finding in found.findings] or ["No faults found."]:
        terminal.say(line)


def monitor(
    model: options.OptionalModel = None,
    audio: Annotated[
        Path | None, Argument(metavar="AUDIO", help="A file to play; by default, the microphone.")
    ] = None,
    pin: Annotated[
        list[str] | None,
        Option(metavar="RULE", help="Such as go=13:on, stop=13:off or up=7:toggle. Repeatable."),
    ] = None,
    sensitivity: options.Sensitivity = 50,
    board: options.Board = None,
    port: options.Port = None,
    json: options.Json = False,
) -> None:
    """Listen with a live meter, and switch a board's pins."""
    levels: dict[int, bool] = {}
    with Meter("listening") as meter:
        for event in oido.monitor(
            model,
            audio,
            pins=pin or (),
            board=board,
            port=port,
            sensitivity=sensitivity,
            on_level=meter,
        ):
            meter.clear()
            result, levels = event.result, levels | event.pins
            if json:
                file = audio and str(audio)
                terminal.say_json({"file": file, **result.to_json(), "pins": event.pins})
            else:
                times = f"{result.start:.2f}", f"{result.end:.2f}"
                terminal.say_cells(
                    *times, result.text, f"{result.confidence:.2f}", *_pins(event.pins)
                )
            sure = f"{bar(result.confidence, 10)} {result.confidence:.0%}"
            meter.caption = "  ".join([f"{result.text} {sure}", *_pins(levels)])


def _pins(levels: dict[int, bool]) -> list[str]:
    return [f"pin {pin} {'on' if high else 'off'}" for pin, high in sorted(levels.items())]
