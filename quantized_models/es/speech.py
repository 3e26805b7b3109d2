"""The speech that `es` and `es-tiny` learn from, and its words in Spanish sounds.

It needs Debian's ffmpeg, wspanish, and asterisk-core-sounds-es, -es-g722, -it and -it-g722.
"""

import gzip
import re
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.corpora import is_kept_for_testing
from quantized_models.sources import MORE, work_folder

import oido
from oido.corpora import Recording, words_of
from oido.text import Lexicon, Phones, format_lexicon

PROMPTS = "/usr/share/asterisk/sounds/{0}/{1}.g722"
TRANSCRIPTS = "/usr/share/doc/asterisk-core-sounds-{0}/core-sounds-{0}.txt.gz"
WORDS = Path("/usr/share/dict/spanish").read_text(encoding="utf-8").split()
RELATED = ("ca", "it", "pt", "eu", "el")
FIVE_VOWELS = ("ro", "eo", "ia", "id", "fi", "cs", "pl", "ka", "tr", "et")  # or nearly so

# Other languages' sounds as a Spanish speaker would hear them. Those with no likeness keep theirs.
HEARD_AS = {
    **{"AA": "A", "AE": "A", "AH": "A", "EH": "E", "EY": "E", "IH": "I", "IY": "I", "AO": "O"},
    **{"OW": "O", "UH": "U", "UW": "U", "AH0": "AH", "UE": "IH", "OE": "ER", "R": "ER"},
    **{"DH": "D", "V": "B", "Z": "S", "HH": "X", "NG": "N", "JH": "LL", "ZH": "LL", "SH": "CH"},
    **{"DX": "R", "RR": "R"},
}
TRILLING = ("ca", "eu")  # eSpeak NG tells their trill from their tap


def prompts(language: str) -> Iterator[Recording]:
    """Asterisk's, of plain words, in lower case."""
    with gzip.open(TRANSCRIPTS.format(language), "rt", encoding="utf-8") as file:
        lines = [line.strip().partition(": ") for line in file]
    (folder := work_folder() / "prompts").mkdir(exist_ok=True)
    for number, (name, _, text) in enumerate(lines):
        if (
            re.fullmatch(r"[\w ,.¿?¡!']+", text)
            and not re.search(r"[A-Z]{2}|w|\b[b-df-np-tv-xz]\b(?!')", text)  # English, or a letter
            and sum(other == name for other, _, _ in lines) == 1
            and not name.startswith(("letters/", "phonetic/"))
            and (coded := Path(PROMPTS.format(language, name))).exists()
        ):
            if not (path := folder / f"{language}{number}.wav").exists():
                subprocess.run(
                    ["ffmpeg", "-v", "error", "-f", "g722", "-i", coded, path], check=True
                )
            yield Recording(path, " ".join(words_of(text.lower())), f"asterisk-{language}")


def with_accents(recordings: Iterable[Recording]) -> list[Recording]:
    """The word list gives them back where it can."""
    plain = str.maketrans("áéíóúñü", "aeiounu")
    accented = {it.translate(plain): it for it in WORDS} | {it: it for it in WORDS}

    def restored(word: str) -> str:
        is_plural = word not in accented and word.endswith("s") and word[:-1] in accented
        return accented[word[:-1]] + "s" if is_plural else accented.get(word, word)

    return [replace(it, text=" ".join(map(restored, it.text.lower().split()))) for it in recordings]


def spanish() -> list[Recording]:
    """The speech of many voices counts for more than that of the two who say the most."""
    sentences = oido.read_corpus(MORE / "languages/es")
    many = [it for it in sentences if not is_kept_for_testing(it)]
    many += oido.read_corpus(MORE / "es/lingua-libre")
    return with_accents([*prompts("es"), *oido.read_corpus(MORE / "es/gcompris")]) + many * 3


def foreign(language: str, recordings: Iterable[Recording]) -> list[Recording]:
    """Their words are marked, so that none is taken for a Spanish one, and go into `lexicons`."""
    said = [(it, words_of(it.text.lower())) for it in recordings]
    said = [(it, words) for it, words in said if all(w.replace("'", "").isalpha() for w in words)]
    lexicon, heard_as = Lexicon(language), HEARD_AS | ({"RR": "RR"} if language in TRILLING else {})

    def heard(way: Phones) -> Phones:
        """A vowel keeps its stress."""
        phones = []
        for phone in way:
            bare = phone.rstrip("012")
            first, *rest = (heard_as.get(phone) or heard_as.get(bare, bare)).split()
            phones += [first + phone[len(bare) :].replace("2", "0"), *rest]
        return tuple(phones)

    words = sorted({word for _, its in said for word in its})
    entries = {f"{language}:{word}": [*map(heard, lexicon.pronounce(word))] for word in words}
    path = work_folder() / f"{language}.dict"
    path.write_text("\n".join(format_lexicon(entries)), encoding="utf-8")
    return [replace(it, text=" ".join(f"{language}:{word}" for word in its)) for it, its in said]


def other_languages() -> list[Recording]:
    read = {code: oido.read_corpus(MORE / "languages" / code) for code in RELATED + FIVE_VOWELS}
    read["it"] += prompts("it")
    return [it for code, its in read.items() for it in foreign(code, its)] * 2


def lexicons() -> list[Path]:
    """Of all the `foreign` speech so far."""
    return sorted(work_folder().glob("*.dict"))
