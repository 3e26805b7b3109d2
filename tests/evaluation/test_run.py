import pytest

import oido
from oido.errors import CorpusError
from oido.evaluation import Share

pytestmark = pytest.mark.usefixtures("kitchen")


def test_each_kind_of_recording_is_counted_apart():
    recordings = [
        oido.Recording("stop.wav", "stop"),
        oido.Recording("stop.wav", "lights on"),
        oido.Recording("stop.wav", "halt"),
        oido.Recording("quiet.wav", "_silence_"),
        oido.Recording("gone.wav", "stop"),
    ]
    evaluation = oido.evaluate("kitchen.oido", recordings)
    assert evaluation.forced_choice == evaluation.accepted_and_right == Share(1, 2)
    assert evaluation.unknown_labels == {"halt": Share(1, 1)}
    assert evaluation.false_accepts == {"_silence_": Share(0, 1)}
    assert [recording for recording, _ in evaluation.skipped] == recordings[-1:]
    assert oido.evaluate("kitchen.oido", recordings, board="sim") == evaluation


def test_a_corpus_with_nothing_to_measure_is_refused():
    with pytest.raises(CorpusError, match="It has 'STOP'; the model has"):
        oido.evaluate("kitchen.oido", [oido.Recording("stop.wav", "STOP")])
    with pytest.raises(CorpusError, match="can be read"):
        oido.evaluate("kitchen.oido", [oido.Recording("gone.wav", "stop")])
