import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oido.corpora import read_sentences
from oido.errors import GrammarError
from oido.grammar import estimate, read_arpa, read_grammar, write_arpa
from oido.grammar.estimation import SMOOTHINGS

texts = st.lists(
    st.lists(st.sampled_from("abcde"), min_size=1, max_size=6), min_size=1, max_size=40
)


@given(texts, st.integers(1, 3), st.sampled_from(SMOOTHINGS))
def test_after_any_history_the_probabilities_add_up_to_one(text, order, smoothing):
    model, words = estimate(text, order, smoothing), {word for words in text for word in words}
    for history in product([*words, "<s>"], repeat=order - 1):
        shares = [10 ** model.log_probability(history, word) for word in [*words, "</s>"]]
        assert sum(shares) == pytest.approx(1)
        assert min(shares) > 1e-9


def test_interpolation_gives_the_textbook_answer():
    model = estimate([["a", "b"], ["a", "b"], ["a", "a"]])
    # After "a": four words of three kinds, mixed with the share of "b" among all nine.
    assert 10 ** model.log_probability(("a",), "b") == pytest.approx((2 + 3 * 2 / 9) / (4 + 3))


def test_good_turing_discounts_a_count_by_the_counts_of_counts():
    once, twice = [[f"x{n}"] for n in range(20)], [[f"y{n}"] for n in range(5)] * 2
    model = estimate(once + twice, 2, "good-turing")
    assert 10 ** model.log_probability(("<s>",), "x0") == pytest.approx(2 * 10 / 40 / 30)


def test_perplexity_leaves_out_unknown_words_and_ignores_case():
    measured = estimate([["a", "b", "c"]], 1).perplexity([["A", "z", "b"]])
    assert measured == (pytest.approx(4), 1, 3, 1)


@given(texts, st.integers(1, 3))
def test_an_arpa_file_and_its_graph_keep_the_probabilities(tmp_path_factory, text, order):
    path, model = tmp_path_factory.getbasetemp() / "model.lm", estimate(text, order)
    write_arpa(model, path)
    assert read_arpa(path).probabilities == pytest.approx(model.probabilities, abs=1e-6)
    weights = {}
    for edges in read_grammar(path).paths(2):
        words = tuple(edge.word for edge in edges if edge.word)
        weights.setdefault(words, []).append(sum(edge.weight for edge in edges))
    for words in product({word for line in text for word in line}, repeat=2):
        exact = -3 * math.log(model.perplexity([words]).perplexity)
        assert min(abs(weight - exact) for weight in weights[words]) < 1e-4


def test_a_published_model_is_read(corpora):
    model = read_arpa(corpora / "an4/etc/an4.lm")
    measured = model.perplexity(read_sentences(corpora / "an4", "test"))
    assert (measured.sentences, measured.words) == (130, 773)
    assert 1 < measured.perplexity < 200
    assert model.to_graph().read(["YES"])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("ngram 1=1\n\\1-grams:\n-1 </s>\n", "cut short"),
        ("ngram 1=2\n\\1-grams:\n-1 </s>\n\\end\\", "not as many"),
        ("ngram 1=1\n\\1-grams:\nnan </s>\n\\end\\", ":4: is not a log probability"),
        ("ngram 1=1\n\\1-grams:\n-1\n\\end\\", ":4: is not a log probability"),
        ("ngram 1=1\n\\1-grams:\n-1 a\n\\end\\", "no sentence can end"),
        ("ngram 9=1\n\\9-grams:\n", ":3: is of order 9"),
    ],
)
def test_a_damaged_arpa_file_is_refused(tmp_path, body, message):
    (tmp_path / "m.arpa").write_text("\\data\\\n" + body)
    with pytest.raises(GrammarError, match=rf"m\.arpa.*{message}"):
        read_grammar(tmp_path / "m.arpa")
