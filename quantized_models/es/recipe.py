"""Trains es.oido. It needs PyTorch; OIDO_CORPORA, the folder that docs/benchmarks.md describes; and
Debian's ffmpeg, wspanish, and asterisk-core-sounds-es, -es-g722, -it and -it-g722."""

import gzip
import os
import random
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import soundfile

import oido
from oido.corpora import Recording, words_of
from oido.synthesis import synthesize, voices
from oido.text import Lexicon, Phones, format_lexicon
from oido.text.spanish.numbers import cardinal
from oido.training.units import settings_for

CORPORA = Path(os.environ["OIDO_CORPORA"])
PROMPTS = "/usr/share/asterisk/sounds/{0}/{1}.g722"
TRANSCRIPTS = "/usr/share/doc/asterisk-core-sounds-{0}/core-sounds-{0}.txt.gz"
WORDS = Path("/usr/share/dict/spanish").read_text(encoding="utf-8").split()
SMALL_WORDS = [
    *("el", "la", "los", "las", "un", "una", "de", "del", "en", "con"),
    *("y", "a", "por", "para", "que", "no", "se", "su", "al", "es", "más"),
]
NOISES = ["baby_cry", "chainsaw", "clock_tick", "dog_bark", "person_sneeze", "rooster", "sea_waves"]
SENTENCES, RATE = 900, 16000

# One real Spanish voice is too few to learn from. So the English readers stay in the lesson, with
# their sounds written as a Spanish speaker would hear them. Those with no likeness keep theirs.
HEARD_AS = {
    **{"AA": "A", "AE": "A", "AH": "A", "EH": "E", "IY": "I", "AO": "O", "UH": "U", "UW": "U"},
    **{"AY": "A Y", "AW": "A W", "EY": "E Y", "OW": "O W", "OY": "O Y", "AH0": "AH", "R": "ER"},
    **{"DH": "D", "V": "B", "Z": "S", "HH": "X", "NG": "N", "JH": "LL", "ZH": "LL", "SH": "CH"},
}

# Italian has Spanish's vowels and r's, and is also read by rule. Capitals are finished sounds.
ITALIAN_RULES = [
    *((r"sci(?=[aeou])|sc(?=[ei])", "CH "), (r"c?ci(?=[aeou])|c?c(?=[ei])", "CH ")),
    *((r"g?gi(?=[aeou])|g?g(?=[ei])", "LL "), (r"gli(?=[aeou])|gl(?=i)", "LL "), ("gn", "NY ")),
    *(("c?qu", "K W "), ("c", "k"), ("h", ""), ("zz?", "T S "), ("x", "K S "), ("rr|^r", "RR ")),
    *(
        (r"([b-df-hj-np-tv-z])\1", r"\1"),
        (r"i(?=[aeou].)|(?<=[aeo])i", "Y "),
        ("[jy]", "i"),
        ("v", "b"),
    ),
    *((r"u(?=[aeio].)|(?<=[ae])u", "W "), ("([a-z])", r"\1 ")),
]
ITALIAN_DIGITS = ["zero", "uno", "due", "tre", "quattro", "cinque", "sei", "sette", "otto", "nove"]


def prompts(language: str, folder: Path) -> Iterator[Recording]:
    """Those of plain words, in lower case."""
    with gzip.open(TRANSCRIPTS.format(language), "rt", encoding="utf-8") as file:
        lines = [line.strip().partition(": ") for line in file]
    for number, (name, _, text) in enumerate(lines):
        if (
            re.fullmatch(r"[\w ,.¿?¡!']+", text)
            and not re.search(r"[A-Z]{2}|w|\b[b-df-np-tv-xz]\b(?!')", text)  # English, or a letter
            and sum(other == name for other, _, _ in lines) == 1
            and not name.startswith(("letters/", "phonetic/"))
            and (coded := Path(PROMPTS.format(language, name))).exists()
        ):
            path = folder / f"{language}{number}.wav"
            subprocess.run(["ffmpeg", "-v", "error", "-f", "g722", "-i", coded, path], check=True)
            yield Recording(path, " ".join(words_of(text.lower())), language)


def real_spanish(folder: Path) -> list[Recording]:
    """The transcripts lack their accents, which the word list gives back where it can."""
    plain = str.maketrans("áéíóúñü", "aeiounu")
    accented = {word.translate(plain): word for word in WORDS} | {word: word for word in WORDS}
    return [
        replace(r, text=" ".join(accented.get(word, word) for word in r.text.split()))
        for r in prompts("es", folder)
    ]


def synthetic_spanish(folder: Path) -> list[Recording]:
    chance, cast, recordings = random.Random(0), voices(100, "es"), []
    short = [word for word in WORDS if len(word) <= 8]
    for number in range(SENTENCES):
        words = [chance.choice(its) for its in (SMALL_WORDS, short, short, SMALL_WORDS, WORDS)]
        text = " ".join([*words, cardinal(chance.randrange(1000))] if number % 5 == 0 else words)
        voice, path = cast[number % len(cast)], folder / f"{number}.wav"
        soundfile.write(path, synthesize(text, voice, RATE), RATE)
        recordings.append(Recording(path, text, voice.name))
    return recordings


def english_ways(word: str, english: Lexicon) -> list[Phones]:
    def heard(phone: str) -> str:
        return HEARD_AS.get(phone) or HEARD_AS.get(phone.rstrip("012"), phone.rstrip("012"))

    return [tuple(map(heard, way)) for way in english.pronounce(word)]


def italian_ways(word: str) -> list[Phones]:
    sounds = ITALIAN_DIGITS[int(word)] if word.isdigit() else word
    sounds = sounds.translate(str.maketrans("àèéìòù", "aeeiou", "'"))
    for letters, sound in ITALIAN_RULES:
        sounds = re.sub(letters, sound, sounds)
    return [tuple(sounds.upper().split())]


def other_languages(folder: Path, lexicon: Path) -> tuple[list[Recording], list[Recording]]:
    """English and Italian. Their words are marked, so that none is taken for a Spanish one."""
    english = oido.read_corpus(CORPORA / "librispeech/train")[::4]
    italian = [r for r in prompts("it", folder) if not re.search(r"\d\w|\w\d|k", r.text)]
    cmu = Lexicon()
    entries = {f"en:{w}": english_ways(w, cmu) for r in english for w in r.text.split()}
    entries |= {f"it:{w}": italian_ways(w) for r in italian for w in r.text.split()}
    lexicon.write_text("\n".join(format_lexicon(entries)), encoding="utf-8")

    def marked(recordings: list[Recording], mark: str) -> list[Recording]:
        return [replace(r, text=re.sub(r"(\S+)", rf"{mark}:\1", r.text)) for r in recordings]

    return marked(english, "en"), marked(italian, "it")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, lexicon = Path(name), Path(name, "foreign.dict")
        english, italian = other_languages(folder, lexicon)
        real, synthetic = (real_spanish(folder) + italian) * 3, synthetic_spanish(folder)
        train = partial(
            oido.train,
            language="es",
            lexicons=[lexicon],
            noise=[CORPORA / "noise" / kind for kind in NOISES],
            description="Spanish sounds: the base for typed commands",
            progress=True,
        )
        usual = settings_for(oido.Model.load("en"))
        long = replace(usual, scene_hours=30, epochs=2)
        mixed = train([*real, *synthetic, *english], base="en", settings=long)
        # A short lesson with no English, aligned anew, lets the Spanish sounds take its place.
        short = replace(usual, scene_hours=12, epochs=1, learning_rate=0.001)
        model = train([*real, *synthetic[::2]], base=mixed, settings=short)
        model.save(Path(__file__).with_name("es.oido"))
