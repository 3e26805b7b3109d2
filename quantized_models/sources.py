"""What the recipes in Python share. docs/benchmarks.md describes the two folders of corpora.

Run one from the top of a clone, as `python -m quantized_models.en.recipe FOLDER`. It needs PyTorch,
keeps its features in that folder, and goes on where it was stopped.
"""

import logging
import os
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
CORPORA, MORE = (Path(os.environ[name]) for name in ("OIDO_CORPORA", "OIDO_MORE_CORPORA"))


def work_folder() -> Path:
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    return folder


def in_homes() -> dict[str, Any]:
    """Keywords for a training. The corpora's other noises and rooms are kept for testing."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    noises = [*map(os.path.expandvars, (HERE / "noises.txt").read_text().splitlines())]
    cache = work_folder() / "cache"
    return {"noise": noises, "rooms": MORE / "rooms", "cache": cache, "progress": True}
