"""The headline figure, on a part of the real orders, with room for chance."""

import oido


def test_real_orders_are_understood_and_other_talk_is_not_taken_for_one(corpora):
    model = oido.compile_grammar(corpora.parent / "grammars/coffee.jsgf").model
    talk = oido.read_corpus(corpora / "librispeech/test")[::6]
    orders = oido.read_corpus(corpora / "orders")[::4]
    evaluation = oido.evaluate(model, orders, background=talk, noise=talk, snr_db=[15], jobs=1)
    assert evaluation.accepted_and_right.value > 0.92
    assert evaluation.by_snr[15].accepted_and_right.value > 0.4
    assert evaluation.false_alarms.rate.count == 0
