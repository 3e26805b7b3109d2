import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oido.model import Model, sections
from oido.model.sections import Arc, State
from oido.runtime.recognizer import Recognizer
from toy_models import Toy, babble

# Two single words, and two phrases that share their first word, one with an optional repeat.
ARCS = [(0, 2, 3), (0, 3, 1), (0, 1, 2), (1, 4, 2), (1, 5, 4), (1, 1, 2)]
LABELS = ["a", "b", "c d", "c e"]


def every_path(toy, scores):
    """(label, score, start frame, end frame), by enumeration."""

    def inside(arc, place, frame, total, start):
        for jump in (0, 1, 2):
            to = place + jump
            if frame < len(scores) and 0 <= to < len(arc.states):
                state = arc.states[to]
                now = total + (state.stay, 0, state.skip)[jump] + scores[frame, state.pdf]
                yield from inside(arc, to, frame + 1, now, start)
                if to == len(arc.states) - 1 and arc.target >= toy.nodes:
                    yield toy.labels[arc.target - toy.nodes], now, start, frame + 1
                elif to == len(arc.states) - 1:
                    yield from leaving(arc.target, frame + 1, now, start)

    def leaving(node, earliest, total, start):
        for frame in range(earliest, len(scores)):
            for arc in (arc for arc in toy.arcs if arc.source == node):
                yield from inside(arc, -1, frame, total + arc.weight, frame if node == 0 else start)

    return list(leaving(0, 0, 0, None))


@given(seed=st.integers(0, 10**6), frames=st.integers(1, 7), streams=st.sampled_from([3, 20]))
def test_viterbi_and_n_best_equal_brute_force(seed, frames, streams):
    toy = Toy(seed, ARCS, 2, LABELS, streams)
    samples = babble(seed, 96 + 160 * frames)
    paths = every_path(toy, toy.frame_scores(samples))
    best = {text: max(p[1] for p in paths if p[0] == text) for text, *_ in paths}
    choices = Recognizer(toy.model, nbest=9).recognize(samples).choices
    assert [(c.text, c.score) for c in choices] == sorted(best.items(), key=lambda i: (-i[1], i[0]))
    for c in choices:
        assert (c.text, c.score, *(round((t - 0.006) / 0.02) for t in (c.start, c.end))) in paths


@given(seed=st.integers(0, 10**6))
def test_confidence_is_the_logistic_of_the_lead(seed):
    toy = Toy(seed, ARCS, 2, LABELS)
    result = Recognizer(toy.model, nbest=2).recognize(babble(seed, 3000))
    lead = result.choices[0].score - max(0, result.choices[1].score)
    assert result.confidence == pytest.approx(1 / (1 + math.exp(-lead / 64)), abs=0.005)
    assert (result.text is not None) == (lead >= 0)


@pytest.mark.parametrize("longest", [1, 5, 31])
def test_a_steady_sound_scores_in_a_state_for_its_longest_stay_only(longest):
    toy = Toy(0, [(0, 1, 1)], 1, ["hum"])
    biases = np.where(np.arange(len(toy.biases)) == 9, 10, 0).astype(np.int16)
    parts = toy.sections.plus(
        sections.Tables(toy.entries * 0, biases),
        sections.Graph([Arc(0, 1, 0, [State(9, 0, 0, longest)])], 1, 2, 100),
    )
    result = Recognizer(Model.of(parts)).recognize(np.zeros(16000, np.int16))
    assert result.score == 10 * longest
    assert result.end - result.start == pytest.approx(0.02 * longest)
