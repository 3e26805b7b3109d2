"""Words to enrol, in one synthetic voice whose pitch and pace vary as a person's do."""

import functools

import numpy as np
import soundfile

import oido
from oido.synthesis import Voice, synthesize

RATE = 8000
TAKES = 3
WORDS = ["lumos", "open sesame", "banana", "fish"]


@functools.cache
def take(word, number):
    voice = Voice("en-us", "m3", 44 + 4 * (number % 4), 150 + 7 * (number % 5))
    speech = np.pad(synthesize(word, voice, RATE) // 2, (RATE * 2 // 5, RATE * 4 // 5))
    return speech + np.random.default_rng(number).integers(-20, 21, len(speech), np.int16)


def takes(word):
    return [take(word, number) for number in range(TAKES)]


def stream(words, first=3):
    return np.concatenate([take(word, number) for number, word in enumerate(words, first)])


def corpus(folder, words=WORDS, say=take):
    for word in words:
        (folder / word).mkdir(parents=True)
        for number in range(TAKES):
            soundfile.write(folder / word / f"{number}.wav", say(word, number), RATE)
    return oido.read_corpus(folder)
