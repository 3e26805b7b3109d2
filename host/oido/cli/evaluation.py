"""`eval`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

import oido
from oido.cli import options, terminal

if TYPE_CHECKING:
    from oido.evaluation import Evaluation, Share

_MAX_UNKNOWN_LABELS = 10


def evaluate(
    model: options.Model,
    corpus: Annotated[Path, Argument(metavar="CORPUS", help="Labelled recordings.")],
    json: options.Json = False,
    sensitivity: options.Sensitivity = 50,
    board: options.Board = None,
    port: options.Port = None,
    jobs: options.Jobs = None,
) -> None:
    """Measure a model's accuracy on a corpus."""
    evaluation = oido.evaluate(
        model,
        corpus,
        board=board,
        port=port,
        sensitivity=sensitivity,
        jobs=jobs,
        progress=terminal.shows_progress(),
    )
    if json:
        terminal.say_json(evaluation.to_json())
    else:
        _say_figures(evaluation)
        _say_confusion(evaluation.confusion)
        _say_left_out(evaluation)


def _say_figures(evaluation: "Evaluation") -> None:
    shares = {
        "accuracy, forced choice": evaluation.forced_choice,
        "accepted and right": evaluation.accepted_and_right,
        **{f"{text} accepted": share for text, share in evaluation.false_accepts.items()},
    }
    rows = [[name, *_cells(share)] for name, share in shares.items()]
    terminal.say_table([["", "share", "95% interval", "recordings"], *rows], numeric=True)


def _cells(share: "Share") -> list[str]:
    low, high = share.interval
    return [f"{share.value:.1%}", f"{low:.1%} to {high:.1%}", f"{share.count} of {share.total}"]


def _say_confusion(confusion: dict[str, dict[str, int]]) -> None:
    guesses = [guess or "(none)" for guess in next(iter(confusion.values()))]
    rows = [[said, *(count or "." for count in row.values())] for said, row in confusion.items()]
    terminal.say("")
    terminal.say_table([["said \\ heard", *guesses], *rows], numeric=True)


def _say_left_out(evaluation: "Evaluation") -> None:
    if unknown := list(evaluation.unknown_labels.items()):
        terminal.say(f"\nLabels that the model does not have, left out above: {len(unknown)}")
        for text, share in unknown[:_MAX_UNKNOWN_LABELS]:
            terminal.say(f"  {terminal.plain(text)}: {share.count} of {share.total} accepted")
        if len(unknown) > _MAX_UNKNOWN_LABELS:
            terminal.say("  --json lists the rest.")
    if evaluation.skipped:
        terminal.say(f"\nRecordings that cannot be read, left out above: {len(evaluation.skipped)}")
