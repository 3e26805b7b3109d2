"""Sharing the phones of a dictionary's words among their letters, to learn letter-to-sound from."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from oido.text.english.dictionary import cmu_dictionary
from oido.text.english.letter_to_sound import BITS, EDGE, LetterToSound

_PASSES = 6
_PAIR_WEIGHT = 0.1  # or expectation-maximization would favour fewer, longer sounds

_Group = tuple[list[str], NDArray[np.int64], NDArray[np.int64]]  # words, letters, phones


def graphone_text(words: Mapping[str, Sequence[str]]) -> tuple[list[str], NDArray[np.uint16]]:
    """The arguments of LetterToSound. Words that need a rare graphone are left out."""
    strings = dict(sorted(_aligned(words)))
    counts = Counter(graphone for string in strings.values() for graphone in string)
    common = sorted(graphone for graphone, _ in counts.most_common((1 << BITS) - EDGE - 1))
    numbers = {graphone: number for number, graphone in enumerate(common, EDGE + 1)}
    text = [EDGE]
    for string in strings.values():
        if numbers.keys() >= set(string):
            text += [*(numbers[graphone] for graphone in string), EDGE]
    return ["", "", *common], np.array(text, np.uint16)


def trained_without(held_out: Container[str]) -> LetterToSound:
    """One that has not seen these words, to be measured on them."""
    known = cmu_dictionary().usual_ways()
    return LetterToSound(*graphone_text({w: it for w, it in known.items() if w not in held_out}))


def _aligned(words: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, list[str]]]:
    plain = sorted({phone.rstrip("012") for phones in words.values() for phone in phones})
    by_shape = defaultdict(list)
    for word, phones in words.items():
        if len(phones) <= 2 * len(word):
            by_shape[len(word), len(phones)].append(word)
    groups = [
        (
            its,
            np.array([[ord(letter) - ord("a") for letter in word] for word in its]),
            np.array([[plain.index(phone.rstrip("012")) + 1 for phone in words[w]] for w in its]),
        )
        for its in by_shape.values()
    ]
    base = len(plain) + 1
    chances = np.ones(
        (26, base * base)
    )  # by letter, and by a sound's two phones, of which 0 is none
    for _ in range(_PASSES):
        chances[:, base:] *= _PAIR_WEIGHT
        counts = sum(_expected_counts(group, chances, base) for group in groups) + np.full(
            chances.shape, 1e-9
        )
        chances = counts / counts.sum(1, keepdims=True)
    for group in groups:
        for word, lengths in zip(group[0], _best_lengths(group, chances, base), strict=True):
            ends = np.cumsum(lengths)
            spans = zip(word, ends - lengths, ends, strict=True)
            yield word, [" ".join([letter, *words[word][a:b]]) for letter, a, b in spans]


def _sounds(phones: NDArray[np.int64], base: int) -> list[NDArray[np.int64]]:
    """For a length of 0, 1 and 2: the sound that starts at each place."""
    none = np.zeros((len(phones), phones.shape[1] + 1), np.int64)
    return [none, phones, phones[:, :-1] * base + phones[:, 1:]]


def _expected_counts(group: _Group, chances: NDArray[np.float64], base: int) -> NDArray[np.float64]:
    _, letters, phones = group
    sounds, places = _sounds(phones, base), phones.shape[1] + 1
    forward, backward = np.zeros((2, letters.shape[1] + 1, len(letters), places))
    forward[0, :, 0] = backward[-1, :, -1] = 1
    steps = [
        (at, length, letters[:, at, None] * chances.shape[1] + sound)
        for at in range(letters.shape[1])
        for length, sound in enumerate(sounds)
    ]
    for at, length, cells in steps:
        forward[at + 1, :, length:] += forward[at, :, : places - length] * chances.ravel()[cells]
    counts = np.zeros(chances.size)
    for at, length, cells in reversed(steps):
        onward = backward[at + 1, :, length:] * chances.ravel()[cells]
        backward[at, :, : places - length] += onward
        shares = forward[at, :, : places - length] * onward / (forward[-1, :, -1:] + 1e-300)
        counts += np.bincount(cells.ravel(), shares.ravel(), chances.size)
    return counts.reshape(chances.shape)


def _best_lengths(group: _Group, chances: NDArray[np.float64], base: int) -> NDArray[np.int64]:
    """How many phones each letter has. Of two letters alike, the first takes the sound."""
    _, letters, phones = group
    places, costs = phones.shape[1] + 1, np.rint(-1000 * np.log(chances))
    best = np.full((len(letters), places), np.inf)
    best[:, 0], choices = 0, []
    for column in letters.T:
        ways = np.full((3, *best.shape), np.inf)
        for length, sound in enumerate(_sounds(phones, base)):
            ways[length, :, length:] = best[:, : places - length] + costs[column[:, None], sound]
        best = ways.min(0)
        choices.append(ways.argmin(0))
    lengths, place = np.zeros_like(letters), np.full(len(letters), places - 1)
    for at in reversed(range(letters.shape[1])):
        lengths[:, at] = choices[at][np.arange(len(letters)), place]
        place -= lengths[:, at]
    return lengths
