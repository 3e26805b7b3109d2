"""An evaluation as one HTML page that needs no other file."""

from collections.abc import Sequence

import jinja2

from oido.evaluation.chart import PERCENT_TICKS, Axis, Chart, Point
from oido.evaluation.excerpts import worst_excerpts
from oido.evaluation.figures import Evaluation
from oido.evaluation.inclusion import Inclusion
from oido.evaluation.thresholds import threshold
from oido.evaluation.tradeoff import OperatingPoint, operating_points
from oido.files import StrPath, write_atomic
from oido.firmware import boards
from oido.model import Model, ModelLike, as_model
from oido.runtime.result import lead

_SENSITIVITIES = (0, 25, 50, 75, 100)


def write_report(
    model: ModelLike, evaluation: Evaluation, path: StrPath, *, corpus_name: str = ""
) -> None:
    """Write the page for an evaluation of `model`. It holds the audio of the worst errors."""
    model = as_model(model)
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("oido.evaluation"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["percent"] = "{:.1%}".format
    templates.filters["thousands"] = "{:,}".format
    sensitivities = sorted({*_SENSITIVITIES, evaluation.sensitivity})
    points = operating_points(evaluation, (threshold(model, s) for s in sensitivities))
    page = templates.get_template("report.html.in").render(
        model=model,
        corpus_name=corpus_name,
        evaluation=evaluation,
        charts=_charts(model, evaluation),
        inclusion_chart=evaluation.inclusion and _inclusion_chart(evaluation.inclusion),
        by_sensitivity=dict(zip(sensitivities, points, strict=True)),
        speakers=_worst_speakers_first(evaluation),
        excerpts=worst_excerpts(evaluation, model.sample_rate),
        boards=boards(),
    )
    # A file's name may hold bytes that are not text.
    write_atomic(path, page.encode(errors="backslashreplace"))


def _worst_speakers_first(evaluation: Evaluation) -> list[tuple[str, Evaluation]]:
    """By misses beyond the average, so that one miss in one recording does not lead."""
    average = evaluation.misses.value
    return sorted(
        evaluation.by_speaker.items(),
        key=lambda item: average * item[1].misses.total - item[1].misses.count,
    )


def _charts(model: Model, evaluation: Evaluation) -> list[Chart]:
    leads = [lead(outcome.result) for outcome in evaluation.outcomes if outcome.result.choices]
    leads += evaluation.false_alarms.leads if evaluation.false_alarms else ()
    # The figures change only where the threshold passes a lead.
    thresholds = {model.threshold, *(int(each) + step for each in leads for step in (0, 1))}
    points = operating_points(evaluation, sorted(thresholds))
    default = operating_points(evaluation, [model.threshold])
    charts = []
    if curve := _against_accepts(points):
        axis = Axis("other recordings accepted, %", PERCENT_TICKS)
        charts.append(Chart(axis, curve, _against_accepts(default)[0]))
    if curve := _against_alarms(points):
        axis = Axis.up_to("false alarms an hour", max(price for price, _ in curve))
        charts.append(Chart(axis, curve, next(iter(_against_alarms(default)), None)))
    return charts


def _inclusion_chart(inclusion: Inclusion) -> Chart:
    """It shows what is left out, since all that matters lies within a few points of 100%."""
    lengths = sorted({1, *inclusion.ranks, inclusion.entries})
    curve = [(float(n), 100 - 100 * inclusion.rate(n).value) for n in lengths]
    across = Axis.up_to("length of the list", inclusion.entries)
    return Chart(across, curve, None, Axis("not included, %", PERCENT_TICKS))


def _against_accepts(points: Sequence[OperatingPoint]) -> list[Point]:
    return [(100 * p.false_accepts.value, 100 * p.misses.value) for p in points if p.false_accepts]


def _against_alarms(points: Sequence[OperatingPoint]) -> list[Point]:
    return [(p.false_alarms.per_hour, 100 * p.misses.value) for p in points if p.false_alarms]
