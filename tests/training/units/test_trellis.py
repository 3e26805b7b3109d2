"""Forward-backward against brute-force enumeration of paths."""

import math
from itertools import product

import numpy as np
import pytest

from oido.training.trellis.graphs import (
    PAUSE,
    Chains,
    Likelihoods,
    Trellis,
    bigram_loop,
    in_order,
    transcript,
)
from oido.training.trellis.topology import left_to_right, onset_and_rest

LAYOUTS = [
    left_to_right("phone", "en", 1, {"A": 1, "B": 2, "C": 2}),
    onset_and_rest("phone", "en", 1, ["A", "B", "C"]),
]
PDFS = 7


def link_weights(trellis):
    nodes, links, targets = trellis.nodes[:, None], trellis.links, np.arange(len(trellis.nodes))
    weights = 1.0 * ((targets >= nodes["first_target"]) & (targets < nodes["end_target"]))
    return weights + (links.seen.toarray() + np.outer(links.backoffs, links.usual) if links else 0)


def every_path(trellis, likelihoods):
    """Each complete path, as its weight and its (node, pdf) for each frame."""
    states, starts = trellis.chains.arrays()
    nodes, slack, links = trellis.nodes, trellis.slack_frames, link_weights(trellis)

    def walk(frame, node, place, weight, trail):
        state = states[starts[nodes[node]["chain"]] + place]
        if slack >= 0 and not nodes[node]["start"] - slack <= frame < nodes[node]["end"] + slack:
            return
        weight, trail = weight * likelihoods[frame, state["pdf"]], [*trail, (node, state["pdf"])]
        if not weight:
            return
        if frame + 1 == len(likelihoods):
            yield weight * state["leave"] * nodes[node]["final"], trail
            return
        for move, step in (("stay", 0), ("step", 1)):
            if state[move]:
                yield from walk(frame + 1, node, place + step, weight * state[move], trail)
        for target in np.flatnonzero(links[node] > 1e-12):
            leaving = weight * state["leave"] * links[node, target]
            yield from walk(frame + 1, target, 0, leaving, trail)

    return [
        (weight, trail)
        for node in range(len(nodes))
        for weight, trail in walk(0, node, 0, float(nodes[node]["initial"]), [])
        if weight
    ]


def trellises(units):
    chains = Chains(units)
    a, b, c = chains.of(("A", "B", "C"))
    placed = in_order(np.array([PAUSE, a, b, PAUSE, c, PAUSE]), np.array([0, 1, 2, 4, 4, 6, 6]))
    return [
        transcript([[("A", "B"), ("C",)], [("A",), ("B", "A")]], chains)[0],
        Trellis(chains, placed, slack_frames=1),
        bigram_loop([np.array([PAUSE, a, b, a, c, PAUSE])], chains),
    ]


@pytest.mark.parametrize(("units", "kind"), list(product(LAYOUTS, range(3))))
def test_occupancy_is_the_sum_over_every_path(units, kind):
    trellis = trellises(units)[kind]
    likelihoods = np.random.default_rng(kind).uniform(0.05, 1, (6, PDFS)).astype(np.float32)
    paths = every_path(trellis, likelihoods)
    total = sum(weight for weight, _ in paths)
    expected = np.zeros(likelihoods.shape)
    for weight, trail in paths:
        expected[np.arange(6), [pdf for _, pdf in trail]] += weight / total

    occupancy = np.zeros_like(likelihoods)
    assert trellis.occupy(likelihoods, occupancy) == pytest.approx(math.log(total), abs=1e-4)
    np.testing.assert_allclose(occupancy, expected, atol=1e-4)


def test_a_large_denominator_stores_only_the_links_that_occur_and_sums_over_all():
    rng, names = np.random.default_rng(0), [f"P{at:03}" for at in range(300)]
    chains = Chains(left_to_right("phone", "en", 1, dict.fromkeys(names, 1)))
    said = [np.array([PAUSE, *rng.choice(chains.of(tuple(names)), 9), PAUSE]) for _ in range(99)]
    trellis = bigram_loop(said, chains)
    links = link_weights(trellis)
    assert trellis.links.seen.nnz <= 1 + 99 * 10
    assert links[PAUSE, PAUSE] == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(links[1:].sum(1), 1)

    likelihoods = rng.uniform(0.05, 1, (5, 301)).astype(np.float32)
    moves, forward, backward = links + np.eye(301), [trellis.nodes["initial"]], [np.ones(301)]
    for early, late in zip(likelihoods[:-1], likelihoods[:0:-1], strict=True):
        forward.append(forward[-1] * early @ moves)
        backward.insert(0, moves @ (late * backward[0]))
    expected, occupancy = likelihoods * forward * backward, np.zeros_like(likelihoods)
    assert trellis.occupy(likelihoods, occupancy) == pytest.approx(math.log(expected[0].sum()))
    np.testing.assert_allclose(occupancy, expected / expected[0].sum(), atol=1e-6)


@pytest.mark.parametrize(("units", "kind"), list(product(LAYOUTS, range(2))))
def test_the_path_is_the_one_that_the_frames_point_to(units, kind):
    trellis = trellises(units)[kind]
    paths = every_path(trellis, np.ones((6, PDFS)))
    for _, planted in paths[:: 1 + len(paths) // 50]:
        pdfs = [pdf for _, pdf in planted]
        likelihoods = np.full((6, PDFS), 1e-6, np.float32)
        likelihoods[np.arange(6), pdfs] = 1
        alike = [[node for node, _ in t] for _, t in paths if [pdf for _, pdf in t] == pdfs]
        assert trellis.path(likelihoods).tolist() in alike


def test_a_transcript_allows_each_spelling_and_nothing_else():
    chains = Chains(LAYOUTS[1])
    trellis, roles = transcript([[("A", "B"), ("C",)], [("A",), ("B", "A")]], chains)
    said = {
        tuple(dict.fromkeys(roles[node] for node, _ in trail if roles[node][0] >= 0))
        for _, trail in every_path(trellis, np.ones((4, PDFS)))
    }
    firsts, seconds = [((0, 0, 0), (0, 0, 1)), ((0, 1, 0),)], [((1, 0, 0),), ((1, 1, 0), (1, 1, 1))]
    assert said == {first + second for first, second in product(firsts, seconds)}


def test_too_few_frames_fit_no_path():
    trellis, _ = transcript([[("B", "C")]], Chains(LAYOUTS[0]))
    likelihoods = np.ones((3, PDFS), np.float32)
    occupancy = np.zeros_like(likelihoods)
    assert trellis.path(likelihoods) is None
    assert trellis.occupy(likelihoods, occupancy) == -math.inf
    assert not occupancy.any()


def test_a_pause_is_scored_by_its_best_background_and_counted_for_it():
    likelihoods = Likelihoods(np.log(np.array([[1, 4, 2], [3, 1, 6]], np.float32)), 2)
    np.testing.assert_allclose(likelihoods.matrix, [[1, 0, 0.5], [0.5, 0, 1]], atol=1e-6)
    occupancy = np.array([[0.9, 0, 0.1], [0.2, 0, 0.8]], np.float32)
    np.testing.assert_allclose(likelihoods.by_pdf(occupancy), [[0, 0.9, 0.1], [0.2, 0, 0.8]])
