"""Synthetic speech in many voices, from eSpeak NG. It runs on the PC only."""

import random

import numpy as np

from oido.audio import Samples, resample
from oido.errors import AudioError
from oido.text.espeak import Voice as Voice
from oido.text.espeak import running_engine

# The variants that sound like people: eSpeak NG also has robots and whispers.
_VARIANTS = (
    *("m1", "m2", "m3", "m4", "m5", "m6", "m7", "m8", "f1", "f2", "f3", "f4", "f5"),
    *("Alex", "Alicia", "Andrea", "Andy", "Annie", "Denis", "Diogo", "Gene", "Henrique", "Hugo"),
    *("Lee", "Mario", "Michael", "Mike", "Nguyen", "anika", "aunty", "belinda", "boris"),
    *("grandma", "grandpa", "gustave", "john", "linda", "marcelo", "max", "michel"),
    *("miguel", "norbert", "pablo", "paul", "pedro", "quincy", "rob", "robert", "shelby", "steph"),
    *("travis", "victor", "zac"),
)
_ACCENTS = {
    "en": ("en-us", "en-gb", "en-gb-x-rp", "en-us-nyc", "en-gb-scotland", "en-029"),
    "es": ("es", "es-419"),
    "pt": ("pt", "pt-br"),
}


def voices(count: int, language: str = "en", seed: int = 0) -> list[Voice]:
    """Voices that differ in accent, pitch and speed. No variant repeats until all are used."""
    chance = random.Random(seed)
    variants = chance.sample(_VARIANTS, len(_VARIANTS))
    return [
        Voice(
            chance.choice(_ACCENTS.get(language, (language,))),
            variants[index % len(variants)],
            pitch=chance.randint(30, 70),
            words_per_minute=chance.randint(130, 190),
        )
        for index in range(count)
    ]


def synthesize(text: str, voice: Voice, rate: int) -> Samples:
    """Speak `text`, with no pause around it. Equal calls give equal samples."""
    with running_engine() as engine:
        samples = engine.speak(text, voice)
    if not samples.any():
        raise AudioError(f"{text!r}: has nothing to say in {voice.language}. Write it in words.")
    return resample(np.trim_zeros(samples), engine.rate, rate)
