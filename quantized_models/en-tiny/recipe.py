"""Trains en-tiny.oido. ../sources.py says how to run it."""

from pathlib import Path

from quantized_models.en.recipe import best_speech
from quantized_models.sources import in_homes

from oido.training import train_tiny_base

if __name__ == "__main__":
    description = "English sounds, for typed commands on the smallest chips"
    model = train_tiny_base(best_speech(), aligner="en", description=description, **in_homes())
    model.save(Path(__file__).with_name("en-tiny.oido"))
