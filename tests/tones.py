"""A base model whose words are tones, so that a test knows exactly what is said, and when."""

from dataclasses import replace

import numpy as np

from oido.compiler import Acoustics, Tuning, assemble, spell
from oido.grammar import from_commands, read_grammar
from oido.model import Sections, sections
from oido.model.sections import FrontEnd, Stream
from oido.runtime.features import Quantizer, frames_of, project
from oido.text import Lexicon
from oido.training.trellis.topology import left_to_right

RATE = 8000
HERTZ = {
    "brew": 300,
    "café": 600,
    "large": 950,
    "milk": 1400,
    "stop": 2000,
    "tea": 2700,
    "with": 3400,
}
WORD_SECONDS, EDGE_SECONDS = 0.3, 0.4
ORDERS = """#JSGF V1.0;
grammar orders;
public <order> = brew [large {size=L}] (café | tea) {drink} [with (milk | milk tea) {extra}];
public <halt> = stop;
"""
_FRONT = FrontEnd(noise_depth_db=0)


def say(text, before=EDGE_SECONDS, after=EDGE_SECONDS):
    """A number among the words is a pause of so many seconds."""
    time = np.arange(round(WORD_SECONDS * RATE)) / RATE
    parts = [
        8000 * np.sin(2 * np.pi * HERTZ[word] * time)
        if word in HERTZ
        else np.zeros(round(float(word) * RATE))
        for word in [before, *text.split(), after]
    ]
    return np.concatenate(parts).astype(np.int16)


def acoustics(**tuning):
    """One codebook, with a code for silence and for each tone. Each is the pdf of that number."""
    features = np.arange(2, _FRONT.frame_size, dtype=np.uint8)
    taps = np.zeros((len(features), sections.TAPS), np.int8)
    taps[:, 0] = sections.TAP_ONE // 2
    sounds = [say("0.3"), *(say(word, 0, 0) for word in sorted(HERTZ))]
    codebook = np.array([project(frames_of(s, _FRONT), features, taps, 0)[7] for s in sounds])
    parts = Sections.of(
        _FRONT,
        Quantizer([Stream(features, taps, codebook)], 0).section,
        sections.Tables(15 * np.eye(8, dtype=np.uint8), np.zeros(8, "i2")),
    )
    units = left_to_right("word", "en", 1, dict.fromkeys(HERTZ, 1))
    return Acoustics(parts, units, 3, 1, Tuning(**{"word_penalty": 6, "bias": 0} | tuning))


def model_of(graph, **tuning):
    base = acoustics(**tuning)
    return assemble(base, graph, spell(graph.words(), base.units, Lexicon()))


def base():
    return model_of(from_commands(["stop"]))


def orders(folder, text=ORDERS, **tuning):
    (folder / "orders.jsgf").write_text(text, encoding="utf-8")
    return model_of(read_grammar(folder / "orders.jsgf"), **tuning)


def verified_base(bias, hidden, alarms=None):
    base = replace(acoustics(), calibration=sections.Calibration(0, bias, hidden, alarms))
    return assemble(base, from_commands(["stop"]), {"stop": [("stop",)]})


LETTERS = dict(zip("ABELNOT", HERTZ, strict=True))


def spell_out(letters):
    return say(" 0.1 ".join(LETTERS[letter] for letter in letters))


def letters_base():
    """The same tones, as seven letters."""
    base = acoustics()
    states = {letter.lower(): base.units.states[word] for letter, word in LETTERS.items()}
    base = replace(base, units=replace(base.units, states=states))
    return assemble(base, from_commands(["a"]), {"a": [("a",)]})
