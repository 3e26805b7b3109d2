"""Any language that eSpeak NG knows. Its sounds get the names of the English ones nearest them, so
that a base can start from `en`."""

# ruff: noqa: RUF001 (the IPA has letters of its own)
import re
import unicodedata

from oido.errors import AudioError, LexiconError

# Each name, with the letters of the IPA that it stands for.
_VOWELS = {
    **{"AA": "aɑɒ", "AE": "æ", "AH": "ɐʌə", "AO": "ɔ", "EH": "ɛ", "ER": "ɜɚ", "EY": "e"},
    **{"IH": "ɪɨɯᵻ", "IY": "i", "OW": "oɤ", "UH": "ʊ", "UW": "u", "UE": "yʏʉ", "OE": "øœɵ"},
}
_CONSONANTS = {
    **{"P": "p", "B": "bβɓ", "T": "tʈ", "D": "dɖɗ", "K": "kcq", "G": "ɡgɟɣ", "F": "fɸ", "V": "vʋ"},
    **{"TH": "θ", "DH": "ð", "S": "s", "Z": "z", "SH": "ʃɕʂ", "ZH": "ʒʑʐ", "X": "xχçʁ"},
    **{"HH": "hɦħ", "M": "mɱ", "N": "nɳ", "NG": "ŋɴ", "NY": "ɲ", "L": "lɫɭɬ", "L Y": "ʎ"},
    **{"R": "ɹɻ", "DX": "ɾɽ", "RR": "rʀ", "W": "wɥɰ", "Y": "jʝ", "CH": "ʧ", "JH": "ʤ"},
}
_NAMES = {it: name for name, letters in (_VOWELS | _CONSONANTS).items() for it in letters}
_GLIDES = {"IH": "Y", "IY": "Y", "UE": "Y", "UH": "W", "UW": "W"}  # as a diphthong's second part
_STRESS, _TILDE = "\u02c8", "\u0303"

# For those that English lacks.
NEAREST_ENGLISH = {"UE": "UW", "OE": "ER", "X": "HH", "NY": "N", "DX": "D", "RR": "R"}


def pronounce(word: str, language: str) -> tuple[str, ...]:
    """Length, tone and the like are dropped. A sound with no name keeps its letter."""
    from oido.text.espeak import Voice, running_engine  # it needs numpy

    try:
        with running_engine() as engine:
            sounds = engine.transcribe(word, Voice(language))
    except AudioError as error:
        raise LexiconError(
            f"Oído cannot pronounce the language {language!r}. Choose en, es, es-ES, es-419 or "
            "one of eSpeak NG's, or give every word in a lexicon."
        ) from error
    phones: list[str] = []
    for sound in sounds:
        joined = re.sub("d[ʒʑʐ]", "ʤ", re.sub("t[ʃɕʂ]", "ʧ", sound))
        letters = (it for it in joined if it in _NAMES or unicodedata.category(it) in ("Ll", "Lo"))
        names = [*dict.fromkeys(_NAMES.get(it) or _bare(it) for it in letters)]
        for at, name in enumerate(names):
            if at and names[0] in _VOWELS and name in _GLIDES:
                phones.append(_GLIDES[name])
            else:
                phones += [f"{name}{_STRESS in sound:d}"] if name in _VOWELS else name.split()
        phones += ["N"] * (_TILDE in unicodedata.normalize("NFD", sound))
    return tuple(it for at, it in enumerate(phones) if phones[at - 1 : at] != [it])


def _bare(letter: str) -> str:
    return _NAMES.get(unicodedata.normalize("NFD", letter)[0], letter.upper())
