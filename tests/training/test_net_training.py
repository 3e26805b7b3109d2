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
    logits = net.scores(frames) * LOG_ODDS_PER_LOGIT * 64

    arcs = [Arc(0, pdf, 0, [State(pdf, 0, 0, 1)]) for pdf in range(1, PDFS)]
    parts = toy.sections.without(sections.Tables)
    model = oido.Model.of(
        parts, net.to_section(0, LOG_ODDS_PER_LOGIT), sections.Graph(arcs, 1, 1, 9)
    )
    choices = oido.Recognizer(model, nbest=PDFS).recognize(samples).choices
    scores = [choice.score for choice in sorted(choices, key=lambda choice: int(choice.text))]
    assert min(scores) > 50
    assert np.abs(scores - (logits[:, 1:] - logits[:, :1]).max(0)).mean() < 0.05 * np.mean(scores)


@pytest.mark.parametrize(("frozen", "width"), [(False, 24), (True, 120)])
def test_the_gradient_is_that_of_pytorchs_own_layers(frozen, width):
    import torch
    from torch.nn import functional

    from oido.training.scorers.net import Net

    rng, net = np.random.default_rng(0), Net(14, width, 2, 8, seed=0)
    frames = rng.integers(-60, 60, (256, 14)).astype(np.float32)
    by_logits = rng.standard_normal((256, 8), np.float32).cumsum(0)
    for gains in net.gains:
        gains *= 4  # so that rounding matters little
    net.freeze(frames[100:])
    logits, backward = net.run(frames, frozen)

    twins = [it.clone().requires_grad_() for it in net.weights + net.biases]
    mixers, taps, gains, offsets = twins[:3], twins[3:5], twins[6:9], twins[9:12]
    inputs, before = torch.from_numpy(np.pad(frames, ((14, 0), (0, 0)), "edge") / 32), 0
    for layer, moments in enumerate(net.state_dict()[1] if frozen else [(None, None)] * 3):
        sums = inputs @ mixers[layer].T
        change = functional.batch_norm(sums, *moments, gains[layer], offsets[layer], not frozen)
        active = (before + change).clamp(0, 127 / 16)
        active = active + ((active * 16).round() / 16 - active).detach()
        if layer < 2:
            inputs, before = (active.unfold(0, 8, 1) * taps[layer]).sum(2), active[7:]
    expected = active @ twins[5].T + twins[12]
    assert np.abs(logits - expected.detach().numpy()).mean() < 0.03 * logits.std()
    wanted = torch.autograd.grad(expected, twins, torch.from_numpy(by_logits))
    for found, right in zip(backward(by_logits), wanted, strict=True):
        assert (found - right).norm() < 0.12 * right.norm()


@pytest.mark.parametrize("width", [16, 60, 512])
def test_a_width_that_the_core_cannot_run_is_refused(width):
    from oido.training.scorers.net import Net

    with pytest.raises(oido.OidoError, match="multiple of 8, from 24 to 128"):
        Net(24, width, 2, 8, seed=0)


def test_a_net_learns_the_commands_and_the_seed_alone_decides_it(kitchen):
    one, two = (oido.train("recordings", scorer="net", settings=SMALL, jobs=n) for n in (1, 2))
    assert one.to_bytes() == two.to_bytes()
    assert (one.scorer, one.sample_rate) == ("net", 16000)
    assert oido.evaluate(one, "recordings").accuracy >= 0.95
    assert oido.evaluate(one, "held-out", board="sim").forced_choice.count >= 5
