"""Trains es.oido. It needs PyTorch; OIDO_CORPORA, the folder that docs/benchmarks.md describes; and
Debian's asterisk-core-sounds-es, asterisk-core-sounds-es-wav and wspanish."""

import gzip
import os
import random
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import soundfile

import oido
from oido.corpora import Recording, words_of
from oido.synthesis import synthesize, voices
from oido.text import Lexicon, format_lexicon
from oido.text.spanish.numbers import cardinal
from oido.training.sentences import settings_for

CORPORA = Path(os.environ["OIDO_CORPORA"])
PROMPTS = Path("/usr/share/asterisk/sounds/es")
TRANSCRIPTS = Path("/usr/share/doc/asterisk-core-sounds-es/core-sounds-es.txt.gz")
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


def real_spanish() -> list[Recording]:
    """The transcripts lack their accents, which the word list gives back where it can."""
    plain = str.maketrans("áéíóúñü", "aeiounu")
    accented = {word.translate(plain): word for word in WORDS} | {word: word for word in WORDS}
    with gzip.open(TRANSCRIPTS, "rt", encoding="utf-8") as file:
        lines = [line.strip().partition(": ") for line in file]
    return [
        Recording(path, " ".join(accented.get(word, word) for word in words_of(text.lower())), "es")
        for name, _, text in lines
        if re.fullmatch(r"[\w ,.¿?¡!]+", text)
        and not re.search(r"[A-Z]{2}|w|\b[b-df-np-tv-xz]\b", text)  # English, or a letter's name
        and sum(other == name for other, _, _ in lines) == 1
        and not name.startswith(("letters/", "phonetic/"))
        and (path := PROMPTS / f"{name}.wav").exists()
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


def english_as_spanish(lexicon: Path) -> list[Recording]:
    """Its words are marked, so that none is taken for a Spanish one."""
    recordings, english = oido.read_corpus(CORPORA / "librispeech/train")[::4], Lexicon()

    def heard(phone: str) -> str:
        return HEARD_AS.get(phone) or HEARD_AS.get(phone.rstrip("012"), phone.rstrip("012"))

    words = sorted({word for recording in recordings for word in recording.text.split()})
    entries = {f"en:{w}": [tuple(map(heard, way)) for way in english.pronounce(w)] for w in words}
    lexicon.write_text("\n".join(format_lexicon(entries)), encoding="utf-8")
    return [replace(r, text=re.sub(r"(\S+)", r"en:\1", r.text)) for r in recordings]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        lexicon = Path(name, "english.dict")
        oido.train(
            [*real_spanish() * 3, *synthetic_spanish(Path(name)), *english_as_spanish(lexicon)],
            base="en",
            language="es",
            lexicons=[lexicon],
            noise=[CORPORA / "noise" / kind for kind in NOISES],
            settings=replace(settings_for(oido.Model.load("en")), scene_hours=24, epochs=2),
            description="Spanish sounds: the base for typed commands",
            progress=True,
        ).save(Path(__file__).with_name("es.oido"))
