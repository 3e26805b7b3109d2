"""A front end, and no commands."""

import json
from pathlib import Path

from oido import Model, container, sections

front = sections.FrontEnd()
parts = {
    front.tag: front.to_bytes(),
    sections.DECISION: sections.pack_decision(1, 0, 0, 0, 0, round(0.6 / front.hop_seconds)),
    sections.LABELS: sections.pack_labels([]),
    sections.TRAINING: json.dumps({"description": "No commands: for enrolled words"}).encode(),
}
Model(container.pack(parts)).save(Path(__file__).with_name("blank.oido"))
