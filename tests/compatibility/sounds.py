"""What the stored models hear. No synthesizer makes it, since its next version would differ."""

import numpy as np

import tones
from toy_models import babble

TUNES = {"fish": (2600, 1500, 400), "lumos": (400, 1900, 800)}  # in hertz


def take(word, number):
    """The word's tune as a glide. Each take is a little slower and higher than the last."""
    places = np.linspace(0, 2, 3600 + 150 * number)
    hertz = np.interp(places, range(3), TUNES[word]) * (1 + number / 100)
    glide = np.pad(8000 * np.sin(2 * np.pi * np.cumsum(hertz) / tones.RATE), (2400, 4000))
    hiss = np.random.RandomState(number).randint(-20, 21, len(glide))
    return np.round(glide + hiss).astype(np.int16)


SOUNDS = {
    "babble": babble(0, 4000),
    "order": tones.say("stop 0.8 brew large café"),
    "name": tones.spell_out("LEON"),
    "word": take("lumos", 3),
}
