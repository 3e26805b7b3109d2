"""For tests of what carries a command, which should not hang on a close call by the model."""

from board_rig import joined
from oido.recognizer import Recognizer


def clear_take(model, word, takes):
    """The first take that the model hears as this word even at a low sensitivity."""
    for take in takes:
        audio = joined([take, take[:0]])
        heard = (Recognizer(model, sensitivity=level).feed(audio) for level in (30, 50))
        if all([result.text for result in results] == [word] for results in heard):
            return take
    raise AssertionError(f"no take is clearly {word!r}")
