import itertools

import numpy as np
import pytest

from oido.training import mmi
from oido.training.baum_welch import baum_welch, expect, segmental_start
from oido.training.clips import Clips
from oido.training.codebooks import lbg
from oido.training.hmm import WordHmms
from oido.training.quantize import quantize_tables

LENGTHS, CODES = np.array([3, 4]), np.array([4, 8, 4])


def random_clips(rng, count, frames, words=(0, 1)):
    def codes():
        return rng.integers(CODES, size=(frames, len(CODES))).astype(np.uint8)

    return Clips.of([(codes(), words[i % len(words)], 1, frames - 1) for i in range(count)])


def random_hmms(rng, backgrounds=2):
    hmms = WordHmms(LENGTHS, backgrounds, CODES)
    return hmms.with_weights(rng.normal(0, 0.3, hmms.weights.shape))


def test_forward_backward_equals_enumeration():
    rng = np.random.default_rng(0)
    model = segmental_start(random_clips(rng, 6, 9), LENGTHS, CODES)
    clip = random_clips(rng, 1, 6, words=[0])
    pdfs, silence = [0, 1, 2, 3, 0], (0.9, 0.08, 0.02)
    moves = np.array([silence, *model.moves[:3], silence])
    moves[2, 2] = 0
    rows = clip.codes + model.hmms.first_row[:-1]
    emitted = model.hmms.table[rows].astype(float).prod(1)
    total, counts = 0, np.zeros(model.hmms.table.shape)
    for jumps in itertools.product(range(3), repeat=6):
        path = np.cumsum(jumps)
        if path[-1] in (3, 4):
            visited = np.take(pdfs, path)
            chance = moves[[0, *path[:-1]], jumps].prod() * emitted[range(6), visited].prod()
            total += chance
            np.add.at(counts, (rows, visited[:, None]), chance)
    log_likelihood, emissions, _ = expect(model, clip)
    assert log_likelihood == pytest.approx(np.log(total))
    assert emissions == pytest.approx(counts / total, abs=1e-4)


def test_baum_welch_raises_the_likelihood_and_passes_over_a_clip_too_short():
    rng = np.random.default_rng(1)
    clips = Clips.joined([random_clips(rng, 40, 12), Clips.of([(np.zeros((1, 3), "u1"), 1, 0, 1)])])
    history = baum_welch(clips, LENGTHS, CODES, 5).log_likelihoods
    assert np.all(np.diff(history) > 0)


def test_the_mmi_gradient_equals_finite_differences():
    rng = np.random.default_rng(2)
    hmms, clips = random_hmms(rng), random_clips(rng, 3, 8, words=(0, 1, -1))
    clips.rows["start"], clips.rows["end"] = 0, 8
    slope = mmi.gradient(hmms, clips, margin=1)[1]
    nudges = np.eye(len(slope)) * 1e-3
    losses = [
        [mmi.gradient(hmms.with_weights(hmms.weights + s * n), clips, 1)[0] for s in (1, -1)]
        for n in nudges
    ]
    assert np.abs(slope).max() > 0.5
    assert slope == pytest.approx(-np.diff(losses)[:, 0] / 2e-3, abs=0.02)


def test_lbg_finds_separate_clusters():
    centres = np.array([[-40, -30], [-35, 30], [40, -25], [30, 35]])
    points = np.random.default_rng(3).normal(centres, 2, (200, 4, 2)).reshape(-1, 2)
    found = lbg(points.astype(np.float32), 4)
    assert np.abs(found[:, None] - centres).max(2).min(0).max() < 1


def test_lbg_copes_with_fewer_points_than_codes():
    assert np.abs(lbg(np.ones((3, 2), np.float32), 16) - 1).max() < 0.1


def test_quantized_tables_keep_the_differences_between_pdfs():
    rng = np.random.default_rng(4)
    hmms, codes = random_hmms(rng, backgrounds=1), random_clips(rng, 1, 500).codes
    entries, biases, step = quantize_tables(hmms.table, hmms.bias, len(hmms.codes))
    rounded = step * (entries[codes + hmms.first_row[:-1]].sum(1, dtype=int) + biases)
    assert entries.max() <= 15
    assert np.diff(rounded - hmms.frame_scores(codes)).std() < 0.15 * np.diff(rounded).std()
