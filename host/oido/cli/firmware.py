"""`boards`, `build`, `flash` and `profile`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import oido
from oido.cli import options, terminal

Chip = Annotated[
    str, Option("--board", metavar="BOARD", help="A name from `oido boards`, or a board's folder.")
]


def boards(json: options.Json = False) -> None:
    """List the boards, and how large a model each takes."""
    chips = [board.to_json() for board in oido.boards()]
    sim = dict.fromkeys(chips[0]) | {"name": "sim", "title": "a process on this PC"}
    if json:
        for board in (sim, *chips):
            terminal.say_json(board)
        return
    columns = {
        "name": "board",
        "title": "",
        "chip": "chip",
        "max_model_bytes": "model bytes",
        "max_memory_bytes": "memory bytes",
        "emulator": "emulator",
    }
    rows = [[board[key] or "" for key in columns] for board in (sim, *chips)]
    terminal.say_table([list(columns.values()), *rows])
    for board in chips:
        if board["caution"]:
            terminal.say(f"\n{board['name']}: {board['caution']}")


def build(
    model: options.Model,
    board: Chip,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="An .elf, .hex, .bin or .uf2 file.")
    ],
    wake: options.Wake = None,
    wake_window: options.WakeWindow = 5,
) -> None:
    """Compile a board's firmware, with a model in it."""
    footprint = oido.build(options.load(model, wake, wake_window), board, output)
    terminal.say(
        f"Wrote {terminal.plain(output)}: {footprint.flash_bytes:,} bytes of flash, and "
        f"{footprint.static_ram_bytes:,} of RAM besides the stack."
    )


def flash(
    model: options.Model,
    board: Chip,
    port: Annotated[
        str | None, Option("--port", metavar="PORT", help="An Uno's port; a Pico's port or drive.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Build, and print the command instead of running it.")
    ] = False,
    wake: options.Wake = None,
    wake_window: options.WakeWindow = 5,
) -> None:
    """Build the firmware and write it to a real board."""
    command = oido.flash(options.load(model, wake, wake_window), board, port, dry_run=dry_run)
    terminal.say(terminal.plain(shlex.join(command) if dry_run else f"Flashed {model} to {board}."))


def selftest(
    port: Annotated[str, Option("--port", metavar="PORT", help="The board's serial port.")],
    model: Annotated[
        str | None,
        Argument(metavar="MODEL", help="Its model, unless that is a ready one."),
    ] = None,
    seconds: Annotated[float, Option(metavar="S", help="How long each timed check takes.")] = 5,
    wake: options.Wake = None,
    wake_window: options.WakeWindow = 5,
    json: options.Json = False,
) -> None:
    """Check a real board, and print a report for a bug report."""

    def announce(step: str) -> None:
        speak = f" Say some commands, with pauses, for {seconds:g} seconds."
        terminal.note(f"Checking: {step}.{speak * (step in ('microphone', 'overruns'))}")

    loaded = None if model is None else options.load(model, wake, wake_window)
    found = oido.selftest(port, loaded, seconds, announce)
    if json:
        terminal.say_json(found.to_json())
    else:
        verdicts = {True: "ok", False: "FAILED", None: "skipped"}
        terminal.say_table(list(found.about.items()))
        terminal.say("")
        terminal.say_table([(it.name, verdicts[it.passed], it.detail) for it in found.checks])
    if not found.passed:
        raise Exit(1)


def profile(
    model: options.Model,
    audio: Annotated[str, Argument(metavar="AUDIO", help="A few seconds of speech.")],
    board: Chip,
    json: options.Json = False,
) -> None:
    """Measure flash, RAM and speed on an emulated chip."""
    found = oido.profile(model, audio, board)
    if json:
        terminal.say_json(found.to_json())
        return
    rows = [
        ("flash bytes", f"{found.flash_bytes:,}"),
        ("RAM bytes", f"{found.ram_bytes:,}"),
        ("  of the stack's peak", f"{found.stack_bytes:,}"),
        ("  of the core, with its stack", f"{found.core_ram_bytes:,}"),
        (f"{found.cost_unit} per second of audio", f"{found.cost_per_audio_second:,}"),
        *_shares(found.stages),
        (f"{found.cost_unit} in the worst frame", f"{found.worst_frame:,}"),
    ]
    if found.load is not None:
        rows += [("CPU load", f"{found.cpu_load:.1%}"), *_shares(found.load)]
        rows += [("samples dropped", f"{found.audio_overruns:,}")]
    terminal.say_table(rows, numeric=True)


def _shares(shares: dict[str, float]) -> list[tuple[str, str]]:
    return [(f"  {name.replace('_', ' ')}", f"{share:.1%}") for name, share in shares.items()]
