"""Trains es.oido. ../sources.py says how to run it, and speech.py what else it needs."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from quantized_models.es import speech
from quantized_models.sources import in_homes

import oido
from oido.training.units import settings_for

if __name__ == "__main__":
    spanish, others = speech.spanish(), speech.other_languages()
    train = partial(
        oido.train,
        language="es",
        lexicons=speech.lexicons(),
        description="Spanish sounds: the base for typed commands",
        **in_homes(),
    )
    usual = replace(settings_for(oido.Model.load("en")), harshness=0.9, least_copies=1)
    # The first stage is there to align the speech, which English sounds do poorly.
    brief = replace(usual, scene_hours=6, epochs=2, held_out_share=0)
    first = train([*spanish, *others], base="en", settings=brief)
    long = replace(usual, scene_hours=30, epochs=2.5, held_out_share=0.12)
    train([*spanish, *others], base=first, settings=long).save(Path(__file__).with_name("es.oido"))
