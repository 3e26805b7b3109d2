"""The arguments and options that several commands share."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

import oido


class Architecture(str, Enum):
    TREE = "tree"
    HYPOTHESIS = "hypothesis"
    TWO_LEVEL = "two-level"


MODEL_HELP = "A model file, or a ready model's name."

Model = Annotated[str, Argument(metavar="MODEL", help=MODEL_HELP)]
OptionalModel = Annotated[
    str | None, Argument(metavar="MODEL", help=f"{MODEL_HELP} Not needed with --port.")
]
Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The model to write.")]
Language = Annotated[str, Option("--lang", metavar="CODE", help="The language of the words.")]
Lexicons = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Pronunciations, in CMU format. Repeatable.")
]
ArchitectureOption = Annotated[
    Architecture, Option("--architecture", help="How the PC searches names, or a long list.")
]
Rules = Annotated[
    list[str] | None, Option(metavar="NAME", help="Hear only this rule of a grammar. Repeatable.")
]
Rate = Annotated[int | None, Option(metavar="HZ", help="AUDIO is raw samples at this rate.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Of those: s16le, or u8, s24le, f32le, mulaw and more.")
]
Channels = Annotated[int | None, Option(metavar="N", help="Of those; by default, 1.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same file.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Board = Annotated[
    str | None,
    Option("--board", metavar="BOARD", help="Run the firmware on sim, or on an emulated chip."),
]
Port = Annotated[
    str | None, Option("--port", metavar="PORT", help="Use the board on this serial port.")
]
Sensitivity = Annotated[
    int, Option(min=0, max=100, metavar="N", help="Higher accepts more, right or wrong.")
]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Cores to use; by default, all.")]
Wake = Annotated[
    list[str] | None,
    Option(metavar="COMMAND", help="Accept commands only after this one. Repeat it for a phrase."),
]
WakeWindow = Annotated[
    float, Option(metavar="SECONDS", help="How long commands are accepted after --wake.")
]


def load(model: str, wake: list[str] | None, window_seconds: float) -> "oido.Model":
    loaded = oido.Model.load(model)
    return loaded.with_wake(wake, window_seconds) if wake else loaded


def raw(rate: int | None, encoding: str | None, channels: int | None) -> "oido.Raw | None":
    if rate is None and (encoding or channels is not None):
        raise BadParameter("is needed with --encoding and --channels.", param_hint="--rate")
    return (
        None
        if rate is None
        else oido.Raw(rate, encoding or "s16le", 1 if channels is None else channels)
    )
