from dataclasses import replace

import numpy as np
import pytest

import oido
from oido.model import sections
from oido.model.sections import Arc, State
from oido.runtime.features import frames_of
from oido.training import DEFAULTS
from toy_models import PDFS, Toy, babble

pytest.importorskip("torch", reason="needs PyTorch: pip install '.[net]'")

SMALL = replace(DEFAULTS["net"], width=32, blocks=3, most_copies=12, rounds=8)


def test_the_quantized_net_in_the_core_follows_the_float_one():
    from oido.training.commands.net_objective import LOG_ODDS_PER_LOGIT
    from oido.training.scorers.net import Net

    toy = Toy(0, [(0, 1, 1)], 1, [str(pdf) for pdf in range(1, PDFS)])
    samples = babble(0, 16000)
    frames = frames_of(samples, toy.front).astype(np.float32)
    net = Net(toy.front.frame_size, 32, 3, PDFS, seed=0)
    net.output.data *= 10
    net.freeze(frames)
    logits = net.logits(frames, frozen=True).detach().numpy() * LOG_ODDS_PER_LOGIT * 64

    arcs = [Arc(0, pdf, 0, [State(pdf, 0, 0, 1)]) for pdf in range(1, PDFS)]
    parts = toy.sections.without(sections.Tables)
    model = oido.Model.of(
        parts, net.to_section(0, LOG_ODDS_PER_LOGIT), sections.Graph(arcs, 1, 1, 9)
    )
    choices = oido.Recognizer(model, nbest=PDFS).recognize(samples).choices
    scores = [choice.score for choice in sorted(choices, key=lambda choice: int(choice.text))]
    assert min(scores) > 50
    assert np.abs(scores - (logits[:, 1:] - logits[:, :1]).max(0)).mean() < 0.05 * np.mean(scores)


def test_a_net_learns_the_commands_and_the_seed_alone_decides_it(kitchen):
    one, two = (oido.train("recordings", scorer="net", settings=SMALL, jobs=n) for n in (1, 2))
    assert one.to_bytes() == two.to_bytes()
    assert (one.scorer, one.sample_rate) == ("net", 16000)
    assert oido.evaluate(one, "recordings").accuracy >= 0.95
    assert oido.evaluate(one, "held-out", board="sim").forced_choice.count >= 5
