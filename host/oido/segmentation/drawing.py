"""A segmentation as a Praat TextGrid, and as a picture."""

import io

import numpy as np

from oido.errors import OutputError
from oido.segmentation.boundaries import FRAME_SECONDS, Segmentation, Syllable


def to_textgrid(found: Segmentation) -> str:
    """In Praat's long text format. Its one tier has no gaps: a pause is an empty interval."""
    intervals, at = [], 0.0
    for syllable in [*found.syllables, Syllable("", found.seconds, found.seconds)]:
        intervals += [Syllable("", at, syllable.start), syllable]
        at = syllable.end
    intervals = [interval for interval in intervals if interval.end > interval.start]
    lines = [
        'File type = "ooTextFile"\nObject class = "TextGrid"\n',
        f"xmin = 0\nxmax = {found.seconds}\ntiers? <exists>\nsize = 1\nitem []:\n    item [1]:",
        '        class = "IntervalTier"\n        name = "syllables"',
        f"        xmin = 0\n        xmax = {found.seconds}",
        f"        intervals: size = {len(intervals)}",
    ]
    for number, (text, start, end) in enumerate(intervals, 1):
        quoted = text.replace('"', '""')
        fields = (f"xmin = {start}", f"xmax = {end}", f'text = "{quoted}"')
        lines += [f"        intervals [{number}]:", *(" " * 12 + field for field in fields)]
    return "\n".join([*lines, ""])


def to_picture(found: Segmentation, format: str = "png") -> bytes:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise OutputError("A plot needs matplotlib. Install it: pip install matplotlib") from error
    figure = Figure((min(6 + 2 * found.seconds, 40), 3.5), layout="constrained")
    axes, times = figure.subplots(), (np.arange(len(found.energy_db)) + 0.5) * FRAME_SECONDS
    axes.plot(times, found.energy_db, label="energy")
    axes.plot(times, found.ero_db, label="ERO, above 3.5 kHz")
    for number, (text, start, end) in enumerate(found.syllables):
        axes.axvspan(start, end, color="0.5", alpha=0.25 if number % 2 else 0.1, linewidth=0)
        axes.text((start + end) / 2, 4, text, ha="center", parse_math=False)
    axes.set(xlim=(0, found.seconds), ylim=(-70, 10), xlabel="seconds", ylabel="dB")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    try:
        figure.savefig(picture := io.BytesIO(), format=format)
    except ValueError as error:
        raise OutputError(f"A plot cannot be a .{format} file. Use .png, .svg or .pdf.") from error
    return picture.getvalue()
