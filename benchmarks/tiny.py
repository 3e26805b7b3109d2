"""Typed commands on an Arduino Uno: what `compile --board uno` makes of the tiny bases."""

import logging
import time
from collections.abc import Sequence

import oido
from benchmarks import measures
from benchmarks.corpora import corpus, more_corpus, spanish_commands
from benchmarks.homes import UNHEARD_WORDS, WAKE_WORDS
from benchmarks.measures import PHRASES, Clip, accepted_and_right, forced, outcomes
from benchmarks.running import run_parts, show, show_rate
from oido.audio import resample
from oido.corpora import Recording, find_audio, load_recordings
from oido.evaluation import Outcome, Rate
from oido.evaluation.rooms import rooms_of

RATE, LIST_WORDS = 8000, 6


def for_uno(texts: Sequence[str] | None, base: str = "en", **options: str | float) -> oido.Model:
    return oido.compile_for_board("uno", texts, base, **options).model


def narrow(recordings: Sequence[Recording]) -> list[Clip]:
    return [(r, resample(it, measures.RATE, RATE)) for r, it in measures.clips(recordings)]


def in_talk(*models: oido.Model) -> list[Rate]:
    talk = [it for _, it in load_recordings(find_audio(more_corpus("test/talk")), RATE)]
    return [measures.false_alarms(model, talk) for model in models]


def takes_of(word: str) -> list[Clip]:
    return narrow([Recording(it, word) for it in sorted((corpus("wake-words") / word).iterdir())])


def report(name: str, found: Sequence[Outcome]) -> None:
    show(f"{name}, forced choice", forced(found))
    show(f"{name}, accepted and right", accepted_and_right(found))


def lists() -> None:
    eight = narrow([it for it in oido.read_corpus(corpus("commands/test")) if it.is_command])
    rooms = rooms_of(load_recordings(find_audio(more_corpus("test/rooms")), RATE), RATE).values()
    wakes = [take for word in WAKE_WORDS for take in takes_of(word)]
    models = {
        "three wake words": for_uno(WAKE_WORDS),
        "the eight commands": for_uno(sorted({recording.text for recording, _ in eight})),
        "six phrases": for_uno(PHRASES[:LIST_WORDS]),
    }
    for name, speech in zip(models, (wakes, eight), strict=False):
        report(name, outcomes(models[name], speech))
        report(f"{name} in rooms", outcomes(models[name], measures.in_rooms(speech, rooms)))
    for (name, model), rate in zip(models.items(), in_talk(*models.values()), strict=True):
        show_rate(f"{name}, in {len(model.chip_bytes):,} bytes", rate)


def words() -> None:
    texts, paths = UNHEARD_WORDS.split(), sorted(corpus("commands/test/_unknown_").iterdir())
    found: list[Outcome] = []
    for listed in (texts[at : at + LIST_WORDS] for at in range(0, len(texts), LIST_WORDS)):
        named = (Recording(path, path.name.split("_")[0]) for path in paths)
        found += outcomes(for_uno(listed), narrow([it for it in named if it.text in listed]))
    report("18 words, in lists of six", found)


def wake() -> None:
    models = [for_uno(None, wake=word) for word in WAKE_WORDS]
    for word, model, rate in zip(WAKE_WORDS, models, in_talk(*models), strict=True):
        show(f"--wake {word}, accepted", accepted_and_right(outcomes(model, takes_of(word))))
        show_rate("false alarms", rate)


def spanish() -> None:
    speech = narrow(spanish_commands())
    model = for_uno(sorted({recording.text for recording, _ in speech}), "es")
    report("es-tiny", outcomes(model, speech))


def compiling() -> None:
    began = time.process_time()
    facts = for_uno(PHRASES[:LIST_WORDS]).info()
    shape = f"{facts['states']} states and {facts['streams']} streams"
    print(f"  six phrases: {shape}, in {time.process_time() - began:.1f} s")


if __name__ == "__main__":
    logging.getLogger("oido").setLevel(logging.ERROR)  # narrow-band clips do no harm at 8 kHz
    run_parts(__doc__, compiling, lists, words, wake, spanish)
