"""Oropeza's thesis, on tasks like its own: isolated words, a few sentences, and syllables."""

import logging
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import oido
from benchmarks.corpora import corpus, spanish_commands
from benchmarks.running import run_parts, show
from benchmarks.spanish_speech import RATE, telephone_numbers, tux_paint
from oido.compiler import Acoustics, assemble, spell
from oido.corpora import Recording, words_of
from oido.evaluation import Share
from oido.grammar import estimate
from oido.model import subwords
from oido.segmentation import find_syllables
from oido.synthesis import voices
from oido.training import SENTENCE_DEFAULTS
from oido.training.data.cache import Workers
from oido.training.data.utterances import load_utterances, phones
from oido.training.units.layout import align_from_nothing
from oido.training.units.presets import PRESETS
from oido.training.units.syllabic import as_letters

_PRESET = PRESETS["oropeza"][1]
_GAUSSIANS = replace(
    SENTENCE_DEFAULTS["gmm"], front=_PRESET.front, start="ero", gaussians=4, scene_hours=0.5
)
_SYSTEMS: dict[str, dict[str, Any]] = {
    "the preset": {"settings": _PRESET},
    "Itakura's codebook alone": {"settings": replace(_PRESET, streams=1)},
    "Gaussians": {"settings": _GAUSSIANS, "scorer": "gmm"},
}
_FLAT = {"the preset, from a flat start": {"settings": _PRESET, "start": "flat"}}
_PHONES = {"the preset, with phones": {"settings": _PRESET, "units": "phone"}}
_NEAR_SECONDS = 0.04


def trained(recordings: Sequence[Recording], options: dict[str, Any], **more: Any) -> oido.Model:
    options = {"units": "syllable", **options, **more}
    return oido.train(recordings, jobs=1, **options)


def right(model: oido.Model, recordings: Sequence[Recording]) -> Share:
    return oido.evaluate(model, recordings, jobs=1).forced_choice


def digits() -> None:
    training, test = (oido.read_corpus(corpus(f"fsdd/{part}")) for part in ("train", "test"))
    for name, options in _SYSTEMS.items():
        show(name, right(trained(training, options), test))


def commands() -> None:
    """Half to train on and half to test, as in the thesis; and then the other way round."""
    takes = spanish_commands()
    folds = (takes[::2], takes[1::2]), (takes[1::2], takes[::2])
    for name, options in _SYSTEMS.items():
        shares = [right(trained(one, options, language="es"), other) for one, other in folds]
        show(name, Share(sum(it.count for it in shares), sum(it.total for it in shares)))


def sentences() -> None:
    """Those of AN4 that spell nothing. As in the thesis, the bigram is that of the closed set."""
    training, test = (
        [r for r in oido.read_corpus(corpus("an4"), part) if min(map(len, r.text.split())) > 1]
        for part in ("train", "test")
    )
    test = [r for r in test if " " in r.text]
    graph = estimate(sorted({words_of(r.text) for r in test})).to_graph()
    print(f"  {len(training)} to train on; {len({r.text for r in test})} different ones to test")
    for name, options in (_SYSTEMS | _FLAT).items():
        base = Acoustics.of(trained(training, options))
        model = assemble(base, graph, spell(graph.words(), base.units, oido.Lexicon()))
        show(name, right(model, test))


def telephone() -> None:
    cast, grammar = voices(52, "es"), Path(__file__).parents[1] / "examples/telefono.jsgf"
    with tempfile.TemporaryDirectory() as folder:
        training = telephone_numbers(cast[:42], 420, Path(folder), 0)
        unheard = telephone_numbers(cast[42:], 200, Path(folder), 1)
        for name, options in ({"the preset": _SYSTEMS["the preset"]} | _FLAT | _PHONES).items():
            show(name, right(trained(training, options, language="es", grammar=grammar), unheard))


def boundaries() -> None:
    """Against those of Baum-Welch, which are model-labelled, on Tux Paint's real phrases."""
    utterances = load_utterances(tux_paint(), RATE, Workers())
    spellings = phones([utterance.words for utterance in utterances], oido.Lexicon("es-ES"))
    settings, rng = SENTENCE_DEFAULTS["gmm"], np.random.default_rng(0)
    aligned = align_from_nothing(utterances, spellings, "phone", settings, rng, Workers())
    for name, use_ero in (("energy", False), ("energy and ERO", True)):
        counts, any_near, own_near = [], list[bool](), list[bool]()
        for each in aligned:
            cuts = [
                (as_letters(unit), word.edges[int(at)])
                for word in each.words
                for unit, at in subwords.cut(word.units, "syllable")
            ]
            found = find_syllables(each.utterance.samples, RATE, [it for it, _ in cuts], use_ero)
            times = [*(s.start for s in found.syllables), *(s.end for s in found.syllables[-1:])]
            wanted = np.array([*(edge for _, edge in cuts), each.words[-1].edges[-1]]) / RATE
            near = np.abs(wanted[:, None] - np.array(times)) <= _NEAR_SECONDS
            counts.append(found.agrees)
            any_near += near.any(1).tolist()
            own_near += (near * np.eye(*near.shape)).any(1).tolist()
        show(f"{name}: phrases with the right count", Share.of(counts))
        show("boundaries found", Share.of(any_near))
        show("and given to the right syllable", Share.of(own_near))


if __name__ == "__main__":
    logging.getLogger("oido").setLevel(logging.ERROR)  # most long takes disagree in their count
    run_parts(__doc__, digits, commands, sentences, telephone, boundaries)
