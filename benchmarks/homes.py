"""Typed commands and wake words in homes: rooms, noise, other talkers, and saying no."""

from functools import cache
from itertools import pairwise

import numpy as np

import oido
from benchmarks import measures
from benchmarks.corpora import corpus, more_corpus
from benchmarks.measures import PHRASES, RATE, Clip, accepted_and_right, forced, in_noise, outcomes
from benchmarks.running import run_parts, show, show_rate
from benchmarks.sentences import coffee
from oido.audio import Samples
from oido.corpora import Recording, find_audio, load_recordings
from oido.evaluation import Outcome, Share
from oido.evaluation.noise import Signal
from oido.evaluation.rooms import rooms_of

UNHEARD_WORDS = """two three four six seven nine bird dog house marvin sheila tree wow backward
forward follow learn visual"""
WAKE_WORDS = ("alexa", "computer", "jarvis")
CONFIDENCES = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1.01)
ASKED_RATES = (1, 5)


@cache
def dishes() -> Samples:
    return oido.read_audio(corpus("noise") / "doing_the_dishes.opus", RATE)


@cache
def talk() -> list[Samples]:
    return [it for _, it in load_recordings(find_audio(more_corpus("test/talk")), RATE)]


def rooms_at(rate: int) -> list[Signal]:
    return [*rooms_of(load_recordings(find_audio(more_corpus("test/rooms")), rate), rate).values()]


@cache
def spoken_orders() -> list[Clip]:
    return measures.clips(oido.read_corpus(corpus("orders")))


@cache
def wake_takes(word: str) -> list[Clip]:
    paths = sorted((corpus("wake-words") / word).iterdir())
    return measures.clips(Recording(path, word) for path in paths)


@cache
def other_words(folder: str, texts: str) -> list[Clip]:
    """A file there is named for its word."""
    paths = sorted((corpus("commands/test") / folder).iterdir())
    named = [Recording(path, path.name.split("_")[0]) for path in paths]
    return measures.clips(it for it in named if it.text in texts.split())


def orders() -> None:
    clean = spoken_orders()
    echoing = measures.in_rooms(clean, rooms_at(RATE))
    reading = [it for _, it in load_recordings(find_audio(corpus("librispeech/test")), RATE)]
    for name, speech in {
        "clean": clean,
        "at 6 dB": in_noise(clean, dishes(), 6),
        "in rooms": echoing,
        "in rooms, at 12 dB": in_noise(echoing, dishes(), 12),
        "over a talker, at 12 dB": in_noise(clean, np.concatenate(reading), 12),
    }.items():
        found = outcomes(coffee(), speech)
        show(f"{name}, accepted and right", accepted_and_right(found))
        show(f"{name}, forced choice", forced(found))


def words() -> None:
    everything: list[Outcome] = []
    for name, speech in {
        "18 words": other_words("_unknown_", UNHEARD_WORDS),
        "on, off": other_words("_near_miss_", "on off"),
    }.items():
        model = oido.compile_grammar(sorted({recording.text for recording, _ in speech})).model
        clean, noisy = outcomes(model, speech), outcomes(model, in_noise(speech, dishes(), 10))
        strangers = measures.unlisted(speech, "en")
        show(f"{name}, forced choice", forced(clean))
        show(f"{name}, accepted and right", accepted_and_right(clean))
        show(f"{name}, the same at 10 dB", accepted_and_right(noisy))
        show(f"{name}, unlisted accepted", Share.of(it.accepted for it in strangers))
        everything += clean + strangers
    bins = np.digitize([it.result.confidence for it in everything], CONFIDENCES)
    for at, (low, high) in enumerate(pairwise(CONFIDENCES), 1):
        inside = (it for it, its in zip(everything, bins, strict=True) if its == at)
        show(
            f"right, of listed and unlisted at a confidence of {low} to {min(high, 1)}",
            forced(inside),
        )


def streams() -> None:
    right = measures.right_alone(coffee(), spoken_orders())
    both, wrong = measures.two_in_a_row(coffee(), [clip for clip, _ in right])
    show("two in a row, both right", both)
    show("two in a row, a wrong one accepted", wrong)
    show("unfinished orders accepted", measures.unfinished(coffee(), right, "coffeeDrink"))
    grammar = corpus("grammars", beside=True) / "coffee.jsgf"
    models = {word: oido.compile_grammar(grammar, wake=word).model for word in WAKE_WORDS}
    takes = [take for row in zip(*map(wake_takes, WAKE_WORDS), strict=False) for take in row]
    show(
        "a wake word and an order with no gap",
        measures.in_one_breath(models, takes, spoken_orders()),
    )


def alarms() -> None:
    compiled = oido.compile_grammar(PHRASES)
    rate = measures.false_alarms(compiled.model, talk())
    show_rate(f"ten phrases, of which compile expects {compiled.false_alarms}", rate)
    for asked in ASKED_RATES:
        model = oido.compile_grammar(oido.Model.load("commands").labels, false_alarms=asked).model
        show_rate(
            f"the eight words, with --false-alarms {asked}", measures.false_alarms(model, talk())
        )
        evaluation = oido.evaluate(model, corpus("commands/test"))
        show("and accepted and right", evaluation.accepted_and_right)


def wake() -> None:
    shares, rates = [], []
    for word in WAKE_WORDS:
        model = oido.compile_grammar(wake=word).model
        shares.append(measures.missed(model, measures.wake_stream(wake_takes(word), dishes())))
        rates.append(measures.false_alarms(model, talk()))
        show(f"{word}, in {model.memory_bytes:,} bytes of working memory, missed", shares[-1])
        show_rate(f"{word}, false alarms", rates[-1])
    missed, per_hour = np.mean([it.value for it in shares]), np.mean([it.per_hour for it in rates])
    print(f"  mean: {missed:.1%} missed, at {per_hour:.2f} an hour")


def commands() -> None:
    """The ready models of whole commands, through each of the rooms in turn."""
    for model in map(oido.Model.load, ("commands", "commands-tiny")):
        said = [it for it in oido.read_corpus(corpus("commands/test")) if it.is_command]
        speech = [*load_recordings(said, model.sample_rate)]
        found = outcomes(model, measures.in_rooms(speech, rooms_at(model.sample_rate)))
        show(f"{model.name} in rooms, forced choice", forced(found))
        show(f"{model.name} in rooms, accepted and right", accepted_and_right(found))


if __name__ == "__main__":
    run_parts(__doc__, orders, words, streams, alarms, wake, commands)
