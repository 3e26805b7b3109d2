"""Trains en.oido. It needs PyTorch, OIDO_CORPORA and OIDO_MORE_CORPORA (docs/benchmarks.md).

`recipe.py FOLDER` keeps the features there, about 10 GB, and goes on where it was stopped.
"""

import logging
import os
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import oido
from oido.training import SENTENCE_DEFAULTS
from oido.training.units import settings_for

HERE, WORK = Path(__file__).parent, Path(sys.argv[1])
CORPORA, MORE = (Path(os.environ[name]) for name in ("OIDO_CORPORA", "OIDO_MORE_CORPORA"))
SPEECH = [CORPORA / "librispeech/train", CORPORA / "commands/train", *sorted(MORE.glob("en/*"))]
NOISES = [
    os.path.expandvars(line) for line in (HERE.parent / "noises.txt").read_text().splitlines()
]
PHRASE_COPIES = 4

if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    train = partial(
        oido.train,
        noise=NOISES,
        rooms=MORE / "rooms",
        cache=WORK / "cache",
        description="English sounds: the base for typed commands",
        progress=True,
    )
    # A first net aligns the speech far better than a flat start's Gaussians do.
    if not (first := WORK / "first.oido").exists():
        usual = SENTENCE_DEFAULTS["net"]
        settings = replace(
            usual, width=120, blocks=8, scene_hours=60, least_copies=1, epochs=4, batch_steps=7200
        )
        train(SPEECH, units="phone", scorer="net", settings=settings).save(first)
    if not (phrases := WORK / "phrases").exists():
        subprocess.run(
            [sys.executable, HERE / "phrases.py", draft := WORK / "unfinished"], check=True
        )
        draft.rename(phrases)
    settings = replace(
        settings_for(oido.Model.load(first)),
        harshness=1,
        scene_hours=110,
        epochs=4,
        batch_steps=7200,
        learning_rate=0.005,
    )
    train([*SPEECH, *[phrases] * PHRASE_COPIES], base=first, settings=settings).save(
        HERE / "en.oido"
    )
