"""Syllables, telephone numbers, the ready model `es`, and the papers' choices side by side."""

import logging
import re
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pylabeador

import oido
from benchmarks.corpora import corpus
from benchmarks.running import run_parts, show
from benchmarks.spanish_speech import RATE, fifty_phrases, telephone_numbers, tux_paint
from oido.corpora import Recording, load_recordings
from oido.evaluation import Share
from oido.grammar import read_grammar
from oido.model import ModelLike, subwords
from oido.segmentation import find_syllables
from oido.synthesis import voices
from oido.training import SENTENCE_DEFAULTS
from oido.training.data.cache import Workers
from oido.training.data.utterances import load_utterances, phones
from oido.training.units.layout import align_from_nothing

EXAMPLES = Path(__file__).parents[1] / "examples"
_DISAGREEMENTS = {
    "a consonant and h": "[^aeiouáéíóúc]h",
    "tl": "tl",
    "three consonants or more": "[^aeiouáéíóúü]{3}",
    "two i's": "ih?[ií]",
}
_NEAR_SECONDS = 0.04
_SYSTEMS: dict[str, dict[str, Any]] = {
    **{
        f"{units}, {front}": {"units": units, "front": front}
        for front in ("mel", "lpc")
        for units in ("word", "syllable", "demisyllable", "phone")
    },
    "syllable, mel, from energy": {"units": "syllable", "start": "energy"},
    "syllable, mel, from energy and ERO": {"units": "syllable", "start": "ero"},
    "preset bonafonte": {"preset": "bonafonte"},
    "preset oropeza": {"preset": "oropeza"},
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
    said = fifty_phrases()
    evaluation = oido.evaluate(oido.compile_grammar([r.text for r in said], "es").model, said)
    show("50 Tux Paint phrases, forced choice", evaluation.forced_choice)
    show("accepted and right", evaluation.accepted_and_right)


def units() -> None:
    logging.getLogger("oido").setLevel(logging.ERROR)  # most long takes disagree in their count
    cast, grammar = voices(52, "es"), EXAMPLES / "telefono.jsgf"
    with tempfile.TemporaryDirectory() as folder:
        training = telephone_numbers(cast[:42], 420, Path(folder), 0)
        unheard = telephone_numbers(cast[42:], 200, Path(folder), 1)
        for name, options in _SYSTEMS.items():
            model = oido.train(training, language="es", grammar=grammar, **options)
            print(f"  {name}: {len(model.chip_bytes):,} bytes")
            show("by the beam search", oido.evaluate(model, unheard).forced_choice)
            show("by `parse`", parsed_right(model, grammar, unheard))


def boundaries() -> None:
    """Against those of Baum-Welch, which are model-labelled, on Tux Paint's real phrases."""
    utterances = load_utterances(tux_paint(), RATE, Workers())
    spellings = phones([utterance.words for utterance in utterances], oido.Lexicon("es-ES"))
    settings, rng = SENTENCE_DEFAULTS["gmm"], np.random.default_rng(0)
    aligned = align_from_nothing(utterances, spellings, "phone", settings, rng, Workers())

    def errors(use_ero: bool) -> Iterator[tuple[bool, list[float]]]:
        for each in aligned:
            cuts = [
                (u, w.edges[int(at)])
                for w in each.words
                for u, at in subwords.cut(w.units, "syllable")
            ]
            found = find_syllables(each.utterance.samples, RATE, [u for u, _ in cuts], use_ero)
            times = [*(s.start for s in found.syllables), *(s.end for s in found.syllables[-1:])]
            wanted = np.array([*(edge for _, edge in cuts), each.words[-1].edges[-1]]) / RATE
            yield found.agrees, [min(np.abs(np.array(times) - t), default=1) for t in wanted]

    for name, use_ero in (("energy", False), ("energy and ERO", True)):
        counts, distances = zip(*errors(use_ero), strict=True)
        show(f"{name}: phrases with the right count", Share.of(counts))
        show("boundaries found", Share.of(d <= _NEAR_SECONDS for its in distances for d in its))


if __name__ == "__main__":
    run_parts(__doc__, syllables, telephone, es, boundaries, units)
