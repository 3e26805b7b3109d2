import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from oido.evaluation import Inclusion
from oido.methods.lookup import EditCosts
from oido.methods.lookup.trie import Trie

STRINGS = st.text("abc", min_size=1, max_size=6)


@given(st.lists(st.lists(STRINGS, min_size=1, max_size=3), min_size=1), st.text("abc", max_size=7))
def test_a_trie_with_unit_costs_gives_each_entrys_edit_distance(entries, heard):
    trie = Trie(entries, EditCosts("abc", 1 - np.eye(4, dtype=np.float32)))
    distances = [min(Levenshtein.distance(way, heard) for way in ways) for ways in entries]
    assert trie.entry_costs(heard).tolist() == distances


@given(STRINGS, STRINGS, st.integers(0, 99))
def test_a_trie_agrees_with_one_alignment_at_any_costs(meant, heard, seed):
    edits = EditCosts("abc", np.random.default_rng(seed).random((4, 4), np.float32))
    total = sum(edits.costs[step] for step in edits.alignment(meant, heard))
    assert Trie([[meant]], edits).entry_costs(heard)[0] == pytest.approx(total, abs=1e-4)


def test_a_confusion_that_was_learnt_decides_between_entries():
    learnt = EditCosts.learn("bdx", [("bx", "dx"), ("xx", "xx"), ("dx", "dx")] * 20)
    stored = EditCosts.from_bytes(learnt.to_bytes()).over("xdbz")
    as_x, as_b = Trie([["xx"], ["bx"]], stored).entry_costs("dx")
    assert as_b < as_x - 2


def test_inclusion_by_list_length():
    inclusion = Inclusion(100, (1,) * 97 + (4, 9, 60))
    assert inclusion.length_for(0.98) == 4
    assert [share.count for share in inclusion.curve.values()] == [97, 97, 98, 99, 99, 99, 100]
