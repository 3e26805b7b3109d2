"""Trains es-tiny.oido. ../sources.py says how to run it, and ../es/speech.py what else it needs."""

from pathlib import Path

from quantized_models.es import speech
from quantized_models.sources import in_homes

from oido.training import TinySettings, train_tiny_base

if __name__ == "__main__":
    recordings = [*speech.spanish(), *speech.other_languages()]
    model = train_tiny_base(
        recordings,
        aligner="es",
        start="en-tiny",
        lexicons=speech.lexicons(),
        settings=TinySettings(phrases=40_000, steps=1500, learning_rate=0.001, held_out_share=0.12),
        description="Spanish sounds, for typed commands on the smallest chips",
        **in_homes(),
    )
    model.save(Path(__file__).with_name("es-tiny.oido"))
