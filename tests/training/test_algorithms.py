import itertools

import numpy as np
import pytest

from oido.training.commands.word_models import fit_words
from oido.training.criteria import word_mmi as mmi
from oido.training.data.clips import Clips
from oido.training.scorers.codebooks import lbg
from oido.training.scorers.tables import CountedTables
from oido.training.trellis.baum_welch import expect
from oido.training.trellis.graphs import lone_word
from oido.training.trellis.word_hmms import WordHmms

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
    tables, codes = CountedTables(CODES, 4), random_clips(rng, 1, 6).codes
    tables.table[:], word_moves = rng.normal(0, 1, tables.table.shape), rng.dirichlet([3] * 3, 3)
    pdfs, silence = [0, 1, 2, 3, 0], (0.9, 0.1, 0)
    moves = np.array([silence, *word_moves, silence])
    moves[2, 2] = 0  # a word ends in its last state
    rows = codes + np.cumsum(CODES) - CODES
    emitted = np.exp(tables.table[rows].astype(float).sum(1))
    total, counts, moved = 0, np.zeros(tables.table.shape), np.zeros((5, 3))
    for jumps in itertools.product(range(3), repeat=6):
        path = np.cumsum(jumps)
        if path[-1] in (3, 4):
            visited = np.take(pdfs, path)
            chance = moves[[0, *path[:-1]], jumps].prod() * emitted[range(6), visited].prod()
            total += chance
            np.add.at(counts, (rows, visited[:, None]), chance)
            np.add.at(moved, ([*path[:-1], path[-1]], [*jumps[1:], 1]), chance)
    trellis, found_moves = lone_word(word_moves)
    twice = np.concatenate([codes, codes])
    log_likelihood, _ = expect(tables, twice, trellis, lengths=np.array([6, 6]))
    assert log_likelihood == pytest.approx(2 * np.log(total), abs=1e-4)
    assert tables.counts.table == pytest.approx(2 * counts / total, abs=1e-4)
    assert found_moves == pytest.approx(2 * moved[1:4] / total, abs=1e-4)


def test_baum_welch_raises_the_likelihood_and_passes_over_a_clip_too_short():
    rng = np.random.default_rng(1)
    clips = Clips.joined([random_clips(rng, 40, 12), Clips.of([(np.zeros((1, 3), "u1"), 1, 0, 1)])])
    history = fit_words(clips, LENGTHS, CODES, 5).log_likelihoods
    assert np.all(np.diff(history) > 0)


def test_the_mmi_gradient_equals_finite_differences():
    rng = np.random.default_rng(2)
    hmms, clips = random_hmms(rng), random_clips(rng, 3, 8, words=(0, 1, -1))
    clips.rows["start"], clips.rows["end"] = 0, 8
    gradient = mmi.gradient(hmms, clips, margin=1)[1]
    nudges = np.eye(len(gradient)) * 1e-3
    losses = [
        [mmi.gradient(hmms.with_weights(hmms.weights + s * n), clips, 1)[0] for s in (1, -1)]
        for n in nudges
    ]
    assert np.abs(gradient).max() > 0.5
    assert gradient == pytest.approx(-np.diff(losses)[:, 0] / 2e-3, abs=0.02)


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
    section, step = hmms.tables.quantized()
    entries, biases = section.entries, section.biases
    rounded = step * (entries[codes + np.cumsum(CODES) - CODES].sum(1, dtype=int) + biases)
    assert entries.max() <= 15
    assert np.diff(rounded - hmms.tables.scores(codes)).std() < 0.15 * np.diff(rounded).std()
