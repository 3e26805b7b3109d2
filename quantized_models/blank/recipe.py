"""A front end, and no commands."""

from pathlib import Path

from oido import Model
from oido.model import sections

front = sections.FrontEnd()
Model.of(
    front,
    sections.Decision(1, 0, 0, 0, 0, idle_frames=round(0.6 / front.hop_seconds)),
    sections.Labels([]),
    sections.TrainingRecord({"description": "No commands: for enrolled words"}),
).save(Path(__file__).with_name("blank.oido"))
