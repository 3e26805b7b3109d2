"""`enroll`, `words` and `adapt`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

import oido
from oido.cli import options, terminal
from oido.errors import EnrolmentError
from oido.files import check_writable, read_bytes, write_atomic


def enroll(
    corpus: Annotated[
        Path | None, Argument(metavar="CORPUS", help="Three takes or more of each word.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The model to write.")
    ] = None,
    base: Annotated[
        str | None, Option(metavar="MODEL", help="Add the words to this model's commands.")
    ] = None,
    port: options.Port = None,
    word: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Say this one to the board's microphone. Repeatable."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Teach words from three takes each, with no training: to a model, or to a board."""
    if output and corpus and not (port or word):
        check_writable(output)
        enrolment = oido.enroll(corpus, base or "blank")
        enrolment.model.save(output)
        for enrolled in enrolment.words:
            _report(enrolled, json)
    elif port and (corpus or word) and not (output or base):
        with oido.Device(port) as device:
            for enrolled in oido.enroll_on(device, corpus) if corpus else ():
                _report(enrolled, json)
            for name in word or ():
                _report(device.words.enroll_live(name, on_take=partial(_prompt, name)), json)
    else:
        raise BadParameter("give CORPUS and -o, or --port with CORPUS or --word.")


def _prompt(name: str, takes: int) -> None:
    if takes < 3:
        terminal.note(f"Say “{name}” ({takes + 1} of 3)")


def _report(word: "oido.Enrolled", json: bool) -> None:
    for warning in word.warnings:
        terminal.note(f"warning: {warning}")
    if json:
        terminal.say_json(asdict(word))
    else:
        terminal.say_cells(word.name, f"{word.takes} takes")


def words(
    port: Annotated[str, Option("--port", metavar="PORT", help="The board's serial port.")],
    backup: Annotated[Path | None, Option(metavar="FILE", help="First, copy them here.")] = None,
    restore: Annotated[
        Path | None, Option(metavar="FILE", help="Replace them with a backup's, or a model's.")
    ] = None,
    rename: Annotated[tuple[str, str] | None, Option(metavar="OLD NEW", help="Rename one.")] = None,
    delete: Annotated[list[str] | None, Option(metavar="NAME", help="Repeatable.")] = None,
    clear: Annotated[bool, Option("--clear", help="Delete them all.")] = False,
    json: options.Json = False,
) -> None:
    """List, rename, delete, back up or restore a board's enrolled words."""
    if clear and (restore or rename or delete):
        raise BadParameter("goes with --backup alone.", param_hint="--clear")
    restored = read_bytes(restore, EnrolmentError) if restore else None
    with oido.Device(port) as device:
        if backup:
            write_atomic(backup, device.words.backup())
        if clear:
            device.words.clear()
        if restored is not None:
            device.words.restore(restored, str(restore))
        if rename:
            device.words.rename(*rename)
        for name in delete or ():
            device.words.delete(name)
        names, free_bytes = list(device.words), device.words.store().free_bytes
    if json:
        terminal.say_json({"words": names, "free_bytes": free_bytes})
    for name in () if json else names:
        terminal.say_cells(name)


def adapt(
    model: options.Model,
    corpus: Annotated[Path, Argument(metavar="CORPUS", help="A few takes by one speaker.")],
    output: options.Output,
    seed: options.Seed = 0,
) -> None:
    """Move a trained model toward one speaker."""
    check_writable(output)
    oido.adapt(model, corpus, seed=seed, progress=terminal.shows_progress()).save(output)
    terminal.say(terminal.plain(f"Wrote {output}"))
