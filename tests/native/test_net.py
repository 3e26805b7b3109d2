import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from oido.model import sections
from oido.model.sections import Arc, State
from oido.runtime.features import frames_of
from oido.runtime.recognizer import Recognizer
from toy_models import BACKGROUNDS, DELAY, Toy, babble, random_net, with_net


def dense(layer, inputs):
    sums = inputs @ layer.weights[:, : inputs.shape[1]].T.astype(int)
    return (((sums >> layer.shifts) + layer.biases_q4) >> 4).clip(-16384, 16383)


def reference_scores(layers, frames):
    """The whole clip at once, as docs/model-format.md describes it."""
    first, blocks, last = layers
    active = dense(first, np.pad(frames.astype(int), ((0, DELAY), (0, 0)), "edge")).clip(0, 127)
    for taps, mixer in blocks:
        history = np.pad(active, ((7, 0), (0, 0)), "edge")
        filtered = [np.convolve(*pair, "valid") for pair in zip(history.T, taps, strict=True)]
        active = (active + dense(mixer, np.transpose(filtered) >> 4)).clip(0, 127)
    return dense(last, active)[DELAY:].clip(-4000, 4000)


@given(seed=st.integers(0, 10**6), blocks=st.integers(0, 3))
def test_the_streaming_net_equals_its_definition(seed, blocks):
    # Each label is one frame of one pdf, so its score is that pdf's best.
    pdfs = range(BACKGROUNDS, 16)
    toy = Toy(seed, [(0, 1, 1)], 1, [str(pdf) for pdf in pdfs])
    arcs = [Arc(0, 1 + label, 0, [State(pdf, 0, 0, 1)]) for label, pdf in enumerate(pdfs)]
    toy.sections = toy.sections.plus(sections.Graph(arcs, 1, BACKGROUNDS, 100))
    layers, samples = random_net(seed, toy.front, blocks=blocks), babble(seed, 4000)

    scores = reference_scores(layers, frames_of(samples, toy.front))
    best = (scores - scores[:, :BACKGROUNDS].max(1, keepdims=True)).max(0)
    choices = Recognizer(with_net(toy, layers), nbest=16).recognize(samples).choices
    assert {int(choice.text): choice.score for choice in choices} == {p: best[p] for p in pdfs}
