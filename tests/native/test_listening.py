"""The wake phrase and the voice-activity gate, with a model that hears three tones."""

import numpy as np
import pytest

import oido_sim
from board_rig import streamed
from oido.errors import ModelError
from oido.link import Device
from oido.model import Model, Sections, sections
from oido.model.sections import TAP_ONE, TAPS, Arc, FrontEnd, State, Stream
from oido.runtime.features import Quantizer, frames_of
from oido.runtime.recognizer import Recognizer

HERTZ = {"a": 400, "b": 1200, "c": 2800}


def play(score, hiss=20):
    """Letters are tones of 0.2 s, each with a pause of 0.3 s. A dot is a second of hiss."""
    tone = np.arange(1600) * 2 * np.pi / 8000
    parts = [
        np.pad(8000 * np.sin(HERTZ[note] * tone), (0, 2400)) if note in HERTZ else np.zeros(8000)
        for note in "." + score
    ]
    sound = np.concatenate(parts)
    return (sound + np.random.default_rng(0).normal(0, hiss, len(sound))).astype(np.int16)


def tone_model(idle_frames=30):
    front, features = FrontEnd(), np.arange(8, dtype=np.uint8)
    taps = np.zeros((8, TAPS), np.int8)
    taps[:, 0] = TAP_ONE // 2
    tones = [frames_of(play(note), front)[55] for note in HERTZ]
    others = frames_of(play("a.."), front)[[10, 30, 65, 80, 150]]
    codebook = np.array([*tones, *others])[:, :8] // 2
    entries = np.zeros((8, 8), np.uint8)
    entries[range(8), [1, 2, 3, 0, 0, 0, 0, 0]] = 15
    arcs = [Arc(0, pdf, -70, [State(pdf, 0, -128)] * 4) for pdf in (1, 2, 3)]
    parts = Sections.of(
        front,
        Quantizer([Stream(features, taps, codebook)], 0).section,
        sections.Tables(entries, np.array([0] + [-1] * 7, np.int16)),
        sections.Graph(arcs, 1, 1, 100),
        sections.Decision(1, 0, 10, 5, 30, idle_frames),
        sections.Labels(list(HERTZ)),
    )
    return Model.of(parts)


def heard(recognizer, score):
    return "".join(result.text for result in streamed(recognizer, play(score)))


@pytest.mark.parametrize(
    ("phrase", "score", "commands"),
    [
        ("", "abc..cba", "abccba"),
        ("a", "bcabc", "bc"),
        ("a b", "cbac", ""),
        ("a b", "abca", "ca"),
        ("a b", "acbc", ""),
        ("a b", "a..bc", ""),  # too long a pause within the phrase
        ("a b", "aabc", "c"),
        ("a a b", "aaabc", "c"),
        ("a b", "ab.c.c.c", "ccc"),  # each command opens the window again
        ("a b", "ab...c", ""),
        ("a b", "ab...cabb", "b"),
    ],
)
def test_commands_are_accepted_only_in_the_window(phrase, score, commands):
    assert heard(Recognizer(tone_model().with_wake(phrase, window_seconds=2)), score) == commands


def test_awake_follows_the_window_and_single_utterances_need_no_phrase():
    recognizer = Recognizer(tone_model().with_wake(["a", "b"], window_seconds=2))
    states = []
    for score in ("c", "ab", "."):
        recognizer.feed(play(score))
        states.append(recognizer.awake)
    assert states == [False, True, False]
    assert recognizer.recognize(play("c")).text == "c"


def test_the_phrase_is_kept_in_the_model_and_works_on_a_board():
    model = Model(tone_model().with_wake("a b", 2.5).to_bytes())
    assert model.info()["wake"] == {"phrase": ["a", "b"], "window_seconds": 2.5}
    assert model.with_wake([]).to_bytes() == tone_model().to_bytes()
    with oido_sim.boot(model) as running, Device(running.port, model) as device:
        assert heard(device, "cabc") == "c"


def test_a_phrase_must_be_made_of_the_models_commands():
    with pytest.raises(ModelError, match="no command 'z' to wake on"):
        tone_model().with_wake("a z")


@pytest.mark.parametrize("hiss", [0, 20, 600])
def test_the_chip_idles_in_steady_noise_and_wakes_for_a_sound(hiss):
    recognizer = Recognizer(tone_model())
    idle = []
    for frame in play("..b..", hiss).reshape(-1, 160):
        recognizer.feed(frame)
        idle.append(recognizer.idle)
    assert np.mean(idle[40:149]) > 0.95
    assert not any(idle[151:185])
    assert all(idle[-20:])


def test_idling_changes_neither_the_commands_nor_their_times():
    def results(idle_frames):
        found = streamed(Recognizer(tone_model(idle_frames)), play("a...b.c....a"))
        return [(result.text, result.start, result.end) for result in found]

    assert len(results(0)) == 4
    assert results(30) == results(0)
