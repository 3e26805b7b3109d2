"""Letter-to-sound by analogy: a letter sounds as in known words with the same neighbours."""

from collections import Counter
from functools import lru_cache

from oido.text.english.dictionary import Dictionary

_Sounds = tuple[str, ...]  # of one letter: none, one phone or two

_VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
_SOUNDS = {
    "a": f"{_VOWELS} W+AH",
    "b": "B",
    "c": "K S CH SH Z",
    "d": "D T JH",
    "e": f"{_VOWELS} Y Y+UW",
    "f": "F V",
    "g": "G JH ZH F K",
    "h": "HH",
    "i": f"{_VOWELS} Y AY+AH",
    "j": "JH Y HH ZH",
    "k": "K",
    "l": "L AH+L Y",
    "m": "M AH+M M+AH",
    "n": "N NG N+Y",
    "o": f"{_VOWELS} W W+AH",
    "p": "P F",
    "q": "K",
    "r": "R ER",
    "s": "S Z SH ZH",
    "t": "T TH DH SH CH",
    "u": f"{_VOWELS} W Y Y+UW Y+UH Y+AH Y+ER AH+W",
    "v": "V F",
    "w": "W V F",
    "x": "K+S G+Z Z K+SH",
    "y": f"{_VOWELS} Y",
    "z": "Z S ZH T+S CH SH",
}
_MAY_SOUND = {k: {tuple(way.split("+")) for way in ways.split()} for k, ways in _SOUNDS.items()}
_LONGEST, _EXAMPLES = 9, 30  # letters in a stretch that is looked up, and words taken for each
_WEIGHT_PER_LETTER = 4


def by_analogy(word: str, dictionary: Dictionary) -> tuple[str, ...]:
    """Each stretch of the word votes on its letters, and a longer stretch counts for more."""
    padded = f"#{word}#"
    votes: list[Counter[_Sounds]] = [Counter() for _ in padded]
    for start in range(len(padded) - 1):
        for end in range(start + 2, min(start + _LONGEST, len(padded)) + 1):
            if not (found := list(dictionary.words_with(padded[start:end]))):
                break
            examples = found[:: 1 + len(found) // _EXAMPLES]
            weight = _WEIGHT_PER_LETTER ** (end - start) * min(len(examples), 4) / len(examples)
            for other, offset in examples:
                sounds = _by_letter(other, dictionary.ways(other)[0])
                for at in range(max(start, 1), min(end, len(padded) - 1)) if sounds else ():
                    # A letter at the stretch's edge has a neighbour that nothing is known of.
                    inside = min(at - start, 2) + min(2 * (end - 1 - at), 3)
                    sure = (start < at < end - 1) * 8 * inside + 1
                    votes[at][sounds[offset + at - start]] += int(100 * weight * sure)
    phones = [phone for its in votes if its for phone in _winner(its)]
    return tuple(phone for at, phone in enumerate(phones) if not at or phone != phones[at - 1])


def _winner(votes: Counter[_Sounds]) -> _Sounds:
    """Sounds that differ only in stress vote together."""
    together: Counter[_Sounds] = Counter()
    for sounds, count in votes.items():
        together[_unstressed(sounds)] += count
    return max(votes, key=lambda sounds: (together[_unstressed(sounds)], votes[sounds]))


def _unstressed(phones: _Sounds) -> _Sounds:
    return tuple(phone.rstrip("012") for phone in phones)


@lru_cache(1 << 16)
def _by_letter(word: str, phones: _Sounds) -> tuple[_Sounds, ...]:
    """Shares a word's phones among its letters, as early as they fit. Empty if they do not."""
    plain = _unstressed(phones)
    ways: dict[int, tuple[_Sounds, ...]] = {0: ()}  # by the count of phones used
    for letter in word:
        before, ways = ways, {}
        for used in sorted(before, reverse=True):
            for end in (used, used + 1, used + 2):
                fits = end == used or (end <= len(plain) and plain[used:end] in _MAY_SOUND[letter])
                if fits and end not in ways:
                    ways[end] = (*before[used], phones[used:end])
    return ways.get(len(phones), ())
