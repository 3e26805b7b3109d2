"""Trains en.oido, with about 15 GB of features. ../sources.py says how to run it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from quantized_models.en import phrases
from quantized_models.sources import CORPORA, MORE, in_homes, work_folder

import oido
from oido.corpora import Recording
from oido.training import SENTENCE_DEFAULTS
from oido.training.units import settings_for

READ = [CORPORA / "librispeech/train", CORPORA / "commands/train", *sorted(MORE.glob("en/*"))]
LEARNERS = MORE / "en/speechocean762"
PHRASE_COPIES = 4
LARGE = {"harshness": 1, "batch_steps": 7200}


def spoken_phrases() -> list[Path]:
    if not ((folder := work_folder() / "phrases") / "manifest.csv").exists():
        from quantized_models.en.kokoro import write_corpus

        write_corpus(folder, phrases.TAKES, phrases.script)
    return [folder] * PHRASE_COPIES


def best_speech() -> list[Path | Recording]:
    """With less of what is mispronounced."""
    native = [it for it in READ if it != LEARNERS]
    return [*native, *oido.read_corpus(LEARNERS)[::3], *spoken_phrases()]


if __name__ == "__main__":
    description = "English sounds: the base for typed commands"
    train = partial(oido.train, description=description, **in_homes())
    # A first net aligns the speech far better than a flat start's Gaussians do.
    if not (first := work_folder() / "first.oido").exists():
        usual = replace(SENTENCE_DEFAULTS["net"], width=120, blocks=8, least_copies=1, **LARGE)
        settings = replace(usual, scene_hours=60, epochs=4)
        train(READ, units="phone", scorer="net", settings=settings).save(first)
    further = replace(settings_for(oido.Model.load(first)), **LARGE)
    if not (second := work_folder() / "second.oido").exists():
        settings = replace(further, scene_hours=110, epochs=4, learning_rate=0.005)
        train([*READ, *spoken_phrases()], base=first, settings=settings).save(second)
    # The last stage is the longest, and looks further ahead.
    settings = replace(further, delay_steps=8, scene_hours=160, epochs=10, learning_rate=0.006)
    train(best_speech(), base=second, settings=settings).save(Path(__file__).with_name("en.oido"))
