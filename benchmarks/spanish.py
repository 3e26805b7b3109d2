"""Syllables, telephone numbers, the ready model `es`, and the papers' choices side by side."""

import re
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pylabeador

import oido
from benchmarks import measures
from benchmarks.corpora import corpus, spanish_commands
from benchmarks.homes import rooms_at
from benchmarks.measures import RATE
from benchmarks.running import run_parts, show, show_rate
from benchmarks.spanish_speech import (
    fifty_phrases,
    telephone_numbers,
    tux_paint_sounds,
    unheard_spanish,
)
from oido.corpora import Recording, load_recordings
from oido.evaluation import Share
from oido.grammar import read_grammar
from oido.model import ModelLike
from oido.synthesis import voices

EXAMPLES = Path(__file__).parents[1] / "examples"
HOME_COMMANDS = [
    *("enciende la luz", "apaga la luz", "abre la puerta", "cierra la puerta", "pon música"),
    *("para la música", "sube el volumen", "baja el volumen", "qué hora es", "buenas noches"),
]
_DISAGREEMENTS = {
    "a consonant and h": "[^aeiouáéíóúc]h",
    "tl": "tl",
    "three consonants or more": "[^aeiouáéíóúü]{3}",
    "two i's": "ih?[ií]",
}
_SYSTEMS: dict[str, dict[str, Any]] = {
    **{
        f"{units}, {front}": {"units": units, "front": front}
        for front in ("mel", "lpc")
        for units in ("word", "syllable", "demisyllable", "phone")
    },
    "preset bonafonte": {"preset": "bonafonte"},
}


def syllables() -> None:
    agreed, kinds = [], Counter[str]()
    for word in sorted(set(Path("/usr/share/dict/spanish").read_text(encoding="utf-8").split())):
        try:
            agreed.append(pylabeador.syllabify(word) == oido.syllables(word))
            kind = next((k for k, it in _DISAGREEMENTS.items() if re.search(it, word)), "others")
        except pylabeador.HyphenatorError:
            agreed.append(False)
            kind = "refused by pylabeador"
        kinds[kind] += not agreed[-1]
    show("agreement with pylabeador", Share.of(agreed))
    print(" ", dict(kinds.most_common()))


def parsed_right(model: ModelLike, grammar: Path, said: Sequence[Recording], **how: Any) -> Share:
    parser = oido.Parser(model, grammar, **how)
    audio, began = list(load_recordings(said, parser.sample_rate)), time.process_time()
    right = Share.of(parser.parse(samples).slots == r.slots for r, samples in audio)
    seconds = sum(len(samples) for _, samples in audio) / parser.sample_rate
    print(f"  parsed in {(time.process_time() - began) / seconds:.3f} of real time")
    return right


def telephone() -> None:
    """`en` has heard none of AN4's speakers, so all of them can be used, with no folds."""
    grammar = EXAMPLES / "telephone.jsgf"
    graph = read_grammar(grammar)
    both = [*oido.read_corpus(corpus("an4")), *oido.read_corpus(corpus("an4"), "test")]
    numbers = [(r, graph.read(r.text.split())) for r in both if r.path.name.startswith("cen7")]
    said = [replace(r, intent=it.label, slots=it.slots) for r, it in numbers if it]
    print(f"  outside the grammar: {[r.text for r, it in numbers if not it]} of {len(numbers)}")
    show("AN4 by `parse`", parsed_right("en", grammar, said))
    show(
        "with the paper's 5 ends and 75 ms",
        parsed_right("en", grammar, said, ends=5, quantum_ms=75),
    )
    show("by `compile`", oido.evaluate(oido.compile_grammar(grammar).model, said).forced_choice)


def es() -> None:
    speech = measures.clips(spanish_commands())
    model = oido.compile_grammar(sorted({r.text for r, _ in speech}), "es").model
    echoing = measures.in_rooms(speech, rooms_at(RATE))
    for name, clips in {"robot commands": speech, "in rooms": echoing}.items():
        show(f"{name}, forced choice", measures.forced(found := measures.outcomes(model, clips)))
        show(f"{name}, accepted and right", measures.accepted_and_right(found))
    show("unlisted accepted", Share.of(it.accepted for it in measures.unlisted(speech, "es")))

    said = fifty_phrases()
    evaluation = oido.evaluate(oido.compile_grammar([r.text for r in said], "es").model, said)
    show("50 Tux Paint phrases, forced choice", evaluation.forced_choice)
    show("accepted and right", evaluation.accepted_and_right)

    others = [
        Recording(path, "") for path in tux_paint_sounds() if path not in {r.path for r in said}
    ]
    talk = [it for _, it in load_recordings([*others, *unheard_spanish()], RATE)]
    compiled = oido.compile_grammar(HOME_COMMANDS, "es")
    rate = measures.false_alarms(compiled.model, talk)
    show_rate(f"ten home commands, of which compile expects {compiled.false_alarms}", rate)


def units() -> None:
    cast, grammar = voices(52, "es"), EXAMPLES / "telefono.jsgf"
    with tempfile.TemporaryDirectory() as folder:
        training = telephone_numbers(cast[:42], 420, Path(folder), 0)
        unheard = telephone_numbers(cast[42:], 200, Path(folder), 1)
        for name, options in _SYSTEMS.items():
            model = oido.train(training, language="es", grammar=grammar, **options)
            print(f"  {name}: {len(model.chip_bytes):,} bytes")
            show("by the beam search", oido.evaluate(model, unheard).forced_choice)
            show("by `parse`", parsed_right(model, grammar, unheard))


if __name__ == "__main__":
    run_parts(__doc__, syllables, telephone, es, units)
