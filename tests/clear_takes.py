"""For tests of what carries a command, which should not hang on a close call by the model."""

from itertools import islice

import numpy as np

from board_rig import joined
from oido.runtime.recognizer import Recognizer
from oido.synthesis import synthesize, voices


def clear_take(model, word, takes):
    """Of the first few takes that the model accepts as this word, the one it is surest of."""

    def accepted():
        for take in takes:
            results = Recognizer(model).feed(joined([take, take[:0]]))
            if [result.text for result in results] == [word]:
                yield results[0].confidence, take

    found = list(islice(accepted(), 10))
    assert found, f"no take is heard as {word!r}"
    return max(found, key=lambda pair: pair[0])[1]


def clear_synthetic_take(model, word):
    takes = (synthesize(word, voice, model.sample_rate) for voice in voices(60))
    return clear_take(model, word, takes)


def heard_stream(model, words):
    """The words in synthetic voices, such that the model hears just them, with silence after."""
    takes = []
    for count, word in enumerate(words, 1):
        for voice in voices(300):
            take = synthesize(word, voice, model.sample_rate)
            results = Recognizer(model).feed(np.pad(joined([*takes, take]), (0, 16000)))
            if [result.text for result in results] == list(words[:count]):
                takes.append(take)
                break
    assert len(takes) == len(words), f"no voices are heard as {words}"
    return joined(takes)
