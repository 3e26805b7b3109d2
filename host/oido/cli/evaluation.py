"""`eval`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import oido
from oido.cli import options, terminal
from oido.files import check_writable

if TYPE_CHECKING:
    from oido.evaluation import Evaluation, FalseAlarms, Share, WordErrors

_MAX_UNKNOWN_LABELS = 10
_MAX_ALARMS = 10


def evaluate(
    model: options.Model,
    corpus: Annotated[Path, Argument(metavar="CORPUS", help="Labelled recordings.")],
    background: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Count false alarms in this audio. Repeatable."),
    ] = None,
    noise: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Measure again with this noise mixed in. Repeatable."),
    ] = None,
    snr: Annotated[
        list[float] | None,
        Option(metavar="DB", help="Mix it in at this SNR. Repeatable; by default 20, 10 and 0."),
    ] = None,
    rooms: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Measure again through these impulse responses. Repeatable."),
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="Chooses the stretches of noise.")] = 0,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a page of charts and clips.")
    ] = None,
    json: options.Json = False,
    sensitivity: options.Sensitivity = 50,
    architecture: options.ArchitectureOption = options.Architecture.TREE,
    board: options.Board = None,
    port: options.Port = None,
    jobs: options.Jobs = None,
) -> None:
    """Measure a model's accuracy, misses and false alarms."""
    from oido.evaluation import write_report

    if report:
        check_writable(report)
    loaded = oido.Model.load(model)
    evaluation = oido.evaluate(
        loaded,
        corpus,
        background=background or (),
        noise=noise or (),
        snr_db=snr or (),
        rooms=rooms or (),
        seed=seed,
        architecture=architecture.value,
        board=board,
        port=port,
        sensitivity=sensitivity,
        jobs=jobs,
        progress=terminal.shows_progress(),
    )
    if report:  # first, because a closed pipe ends the command
        write_report(loaded, evaluation, report, corpus_name=str(corpus))
        terminal.note(f"Wrote {report}")
    if json:
        terminal.say_json(evaluation.to_json())
    else:
        _say_figures(evaluation)
        if evaluation.word_errors:
            _say_word_errors(evaluation.word_errors)
        if evaluation.inclusion:
            rows = [[n, *_cells(share)] for n, share in evaluation.inclusion.curve.items()]
            terminal.say("")
            terminal.say_table([["list length", "included", "95% interval", ""], *rows], True)
        if evaluation.confusion:
            _say_confusion(evaluation.confusion)
        if evaluation.by_snr:
            _say_by_snr(evaluation)
        if evaluation.by_room:
            _say_by_room(evaluation)
        if evaluation.false_alarms:
            _say_false_alarms(evaluation.false_alarms)
        _say_left_out(evaluation)


def _say_figures(evaluation: "Evaluation") -> None:
    rows = [[name, *_cells(share)] for name, share in evaluation.headline.items()]
    terminal.say_table([["", "share", "95% interval", "recordings"], *rows], numeric=True)


def _cells(share: "Share") -> list[str]:
    low, high = share.interval
    return [f"{share.value:.1%}", f"{low:.1%} to {high:.1%}", f"{share.count} of {share.total}"]


def _say_word_errors(errors: "WordErrors") -> None:
    low, high = errors.interval
    terminal.say(
        f"\nWord error rate: {errors.value:.1%} (95% interval {low:.1%} to {high:.1%}); "
        f"{errors.substitutions} substituted, {errors.insertions} inserted and "
        f"{errors.deletions} deleted, of {errors.words}"
    )


def _say_confusion(confusion: dict[str, dict[str, int]]) -> None:
    guesses = [guess or "(none)" for guess in next(iter(confusion.values()))]
    rows = [[said, *(count or "." for count in row.values())] for said, row in confusion.items()]
    terminal.say("")
    terminal.say_table([["said \\ heard", *guesses], *rows], numeric=True)


def _say_by_snr(evaluation: "Evaluation") -> None:
    columns = [noisy.headline for noisy in evaluation.by_snr.values()]
    rows = [[name, *(f"{column[name].value:.1%}" for column in columns)] for name in columns[0]]
    if errors := [e.word_errors for e in evaluation.by_snr.values() if e.word_errors]:
        rows.append(["word error rate", *(f"{each.value:.1%}" for each in errors)])
    terminal.say("")
    heading = ["in noise, by SNR", *(f"{snr:g} dB" for snr in evaluation.by_snr)]
    terminal.say_table([heading, *rows], numeric=True)


def _say_by_room(evaluation: "Evaluation") -> None:
    rows = [
        [terminal.plain(room), f"{part.accuracy:.1%}", *_cells(part.accepted_and_right)]
        for room, part in evaluation.by_room.items()
    ]
    terminal.say("")
    heading = ["by room", "forced choice", "accepted and right", "95% interval", ""]
    terminal.say_table([heading, *rows], numeric=True)


def _say_false_alarms(found: "FalseAlarms") -> None:
    rate = found.rate
    low, high = rate.interval
    terminal.say(
        f"\nFalse alarms an hour: {rate.per_hour:.1f} (95% interval {low:.1f} to {high:.1f}); "
        f"{rate.count} in {rate.seconds / 60:.1f} minutes"
    )
    for alarm in found.alarms[:_MAX_ALARMS]:
        line = f"  {alarm.recording.path} at {alarm.start:.2f} s: {alarm.result.text}"
        terminal.say(terminal.plain(line))
    if rate.count > _MAX_ALARMS:
        terminal.say("  --json lists the rest.")


def _say_left_out(evaluation: "Evaluation") -> None:
    if unknown := list(evaluation.unknown_labels.items()):
        terminal.say(f"\nLabels that the model does not have, left out above: {len(unknown)}")
        for text, share in unknown[:_MAX_UNKNOWN_LABELS]:
            terminal.say(f"  {terminal.plain(text)}: {share.count} of {share.total} accepted")
        if len(unknown) > _MAX_UNKNOWN_LABELS:
            terminal.say("  --json lists the rest.")
    if evaluation.skipped:
        terminal.say(f"\nRecordings that cannot be read, left out above: {len(evaluation.skipped)}")
