"""The `oido` command. Commands reach the library through the lazy names of `oido`."""

import signal
import sys
from types import FrameType
from typing import Annotated

import typer

import oido
from oido.cli import (
    analysis,
    enrolment,
    evaluation,
    firmware,
    language,
    microphones,
    models,
    recognition,
    simulation,
    terminal,
    variants,
)
from oido.errors import OidoError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # rich's help takes longer to import than all the rest
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(simulation.demo)
app.command("compile")(language.compile_grammar)
app.command()(microphones.record)
app.command()(models.train)
app.command()(enrolment.enroll)
app.command()(enrolment.words)
app.command()(enrolment.adapt)
app.command()(recognition.recognize)
app.command()(recognition.listen)
app.command()(microphones.monitor)
app.command()(microphones.doctor)
app.command()(firmware.selftest)
app.command("eval")(evaluation.evaluate)
app.command()(analysis.parse)
app.command()(models.info)
app.command()(models.export)
app.command()(firmware.build)
app.command()(firmware.flash)
app.command()(simulation.sim)
app.command()(firmware.profile)
app.command()(language.pronounce)
app.command()(language.lm)
app.command()(variants.variants)
app.command()(analysis.syllables)
app.command()(analysis.segment)
app.command()(firmware.boards)
app.command()(models.models)


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"oido {oido.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Offline voice commands for any microcontroller."""


def _terminate(number: int, _frame: FrameType | None) -> None:
    """Unwind as Ctrl-C does, so that boards are stopped and drafts removed."""
    sys.exit(128 + number)


def main() -> None:
    terminal.set_up()
    signal.signal(signal.SIGTERM, _terminate)
    try:
        app(prog_name="oido")
    except OidoError as error:
        terminal.complain(error)
        sys.exit(1)
