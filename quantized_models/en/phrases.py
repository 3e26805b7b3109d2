"""Command-like phrases in Kokoro's voices.

Read sentences hold few words said alone, and few orders to a device.
"""

import os
import random
from collections import Counter
from functools import cache
from pathlib import Path

import oido

TAKES, PHRASES_IN_A_TAKE = 450, 4
TUNING_VOICES = ("af_river", "af_nova", "am_liam", "am_onyx", "bf_lily", "bm_lewis")
# The benchmarks type these as words that the base has not been taught.
UNTAUGHT = """two three four six seven nine bird dog house marvin sheila tree wow backward forward
follow learn visual alexa computer jarvis"""

THINGS = """lamp fan heater oven radio screen alarm pump motor camera speaker printer kettle shower
light television dryer toaster engine sprinkler charger projector cooler microphone timer vacuum"""
OPENINGS = "gate window blinds curtains garage valve lid drawer roof menu shutters gripper"
PLACES = "kitchen bedroom office hallway garden bathroom porch basement upstairs attic desk patio"
LEVELS = "brightness speed temperature heat power bass pressure zoom channel humidity"
ORDERS = """start pause resume cancel repeat next previous louder quieter faster slower help mute
unlock lock enter select back home reset snooze dim brighter warmer colder record answer shuffle
skip
red green blue yellow purple orange white on off open shut higher lower okay confirm undo sleep"""
PATTERNS = [
    *("turn {state} the {thing}", "{thing} {state}", "switch the {place} {thing} {state}"),
    *("turn it {state}", "{place} {state}", "{move} the {opening}", "{level} {way}"),
    *("set the {level} to {number}", "{order}", "{order}", "{order} the {thing}", "hey {word}"),
    *["{word}"] * 9,
    *["{word} {word}"] * 2,
]


@cache
def common_words() -> list[str]:
    recordings = oido.read_corpus(Path(os.environ["OIDO_CORPORA"], "librispeech/train"))
    counts = Counter(word for r in recordings for word in r.text.lower().split() if len(word) > 2)
    untaught = UNTAUGHT.split()
    return [w for w, _ in counts.most_common(3000) if w.isalpha() and w not in untaught][40:]


def phrase(words: list[str], chance: random.Random) -> str:
    choices = {
        "thing": THINGS.split(),
        "opening": OPENINGS.split(),
        "place": PLACES.split(),
        "level": LEVELS.split(),
        "order": ORDERS.split(),
        "state": ["on", "off"],
        "move": ["open", "close", "raise", "lower", "unlock"],
        "way": ["up", "down", "high", "low"],
        "number": ["ten", "fifteen", "thirty", "forty", "fifty", "eighty", "a hundred", "eleven"],
        "word": words,
    }
    parts = chance.choice(PATTERNS).split()
    return " ".join(chance.choice(choices[p[1:-1]]) if p[0] == "{" else p for p in parts)


def script(chance: random.Random, voices: list[str]) -> tuple[str, list[str], str]:
    phrases = [phrase(common_words(), chance).capitalize() for _ in range(PHRASES_IN_A_TAKE)]
    text = " ".join(it + chance.choice("...!?") for it in phrases)
    names = chance.sample([it for it in voices if it not in TUNING_VOICES], 2)
    return text, names, "en-gb" if names[0].startswith("b") else "en-us"
