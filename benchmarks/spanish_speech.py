"""Spanish to measure on: synthetic telephone numbers, and Tux Paint's real phrases."""

import random
import re
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.corpora import is_kept_for_testing, more_corpus
from oido.corpora import Recording, read_corpus
from oido.synthesis import Voice, synthesize
from oido.text.spanish.numbers import cardinal

RATE = 16000
TUX_PAINT = Path("/usr/share/tuxpaint/stamps")
_PHRASES = 50


def telephone_numbers(cast: list[Voice], count: int, folder: Path, seed: int) -> list[Recording]:
    """Seven digits in groups of one to three, with hiss 30 dB down. A slot has the digits."""
    chance, rng, recordings = random.Random(seed), np.random.default_rng(seed), []
    for number in range(count):
        groups = [100] * (number % 50 == 0)  # "cien" would seldom come up by chance
        while left := 7 - len("".join(map(str, groups))):
            size = chance.randint(1, min(3, left))
            groups.append(chance.randrange(10 ** (size - 1) * (size > 1), 10**size))
        voice, path = cast[number % len(cast)], folder / f"{seed}-{number}.wav"
        # A listener cannot tell "doscientos, tres" from 203 but by a pause, so half have one.
        said = (", " if number % 2 else " ").join(map(cardinal, groups))
        speech = np.pad(synthesize(said, voice, RATE), RATE // 4)
        hiss = rng.normal(0, speech.std() / 10**1.5, len(speech))
        soundfile.write(path, (speech + hiss).clip(-32768, 32767).astype(np.int16), RATE)
        slots = {"number": "".join(map(str, groups))}
        recordings.append(Recording(path, said, voice.name, intent="teléfono", slots=slots))
    return recordings


def unheard_spanish() -> list[Recording]:
    """The sentences of the speakers that the recipe of `es` leaves out."""
    return [it for it in read_corpus(more_corpus("languages/es")) if is_kept_for_testing(it)]


def tux_paint_sounds() -> list[Path]:
    if not TUX_PAINT.is_dir():
        raise SystemExit(f"{TUX_PAINT}: is missing. Install Debian's tuxpaint-stamps-default.")
    return sorted(TUX_PAINT.rglob("*_desc_es.ogg"))


def tux_paint() -> list[Recording]:
    """Every different description of two to four plain words, in the order of their files."""
    recordings: dict[str, Recording] = {}
    for path in tux_paint_sounds():
        texts = path.with_name(path.name.replace("_desc_es.ogg", ".txt"))
        lines = texts.read_text("utf-8", "replace") if texts.exists() else ""
        if found := re.search(r"^es\.utf8=¡?((?:[^\W\d_]+ ){1,3}[^\W\d_]+)[.!]?\s*$", lines, re.M):
            recordings.setdefault(found[1].lower(), Recording(path, found[1]))
    return list(recordings.values())


def fifty_phrases() -> list[Recording]:
    """Evenly spaced through that list."""
    phrases = tux_paint()
    return [phrases[at * len(phrases) // _PHRASES] for at in range(_PHRASES)]
