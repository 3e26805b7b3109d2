import pytest

import oido
import oido_sim
from kitchen import LABELS
from oido.errors import AudioError, BoardError, ModelError

pytestmark = pytest.mark.usefixtures("kitchen")


def test_files_samples_and_the_board_agree():
    result = oido.recognize("kitchen.oido", "stop.wav", nbest=3)
    assert result.text == "stop"
    samples = oido.read_audio("stop.wav", oido.Model.load("kitchen.oido").sample_rate)
    assert oido.recognize("kitchen.oido", samples, nbest=3) == result
    assert oido.recognize("kitchen.oido", "stop.wav", nbest=3, board="sim") == result


def test_an_unreadable_file_is_raised_alone_and_yielded_among_others():
    with pytest.raises(AudioError, match="gone"):
        oido.recognize("kitchen.oido", "gone.wav")
    bad, good = oido.recognize_each("kitchen.oido", ["gone.wav", "stop.wav"])
    assert isinstance(bad, AudioError)
    assert good.text == "stop"


def test_listening_gives_the_same_commands_everywhere():
    results = list(oido.listen("kitchen.oido", "stream.wav"))
    assert [result.text for result in results] == LABELS
    assert list(oido.listen("kitchen.oido", "stream.wav", board="sim")) == results


def test_with_no_audio_the_pcs_microphone_is_heard(monkeypatch):
    monkeypatch.setattr(
        "oido.inference.stream_microphone", lambda rate: [oido.read_audio("stop.wav", rate)]
    )
    assert [result.text for result in oido.listen("kitchen.oido")] == ["stop"]


def test_a_port_needs_no_model():
    with oido_sim.boot("kitchen.oido") as board:
        assert oido.recognize(None, "stop.wav", port=board.port).text == "stop"
    with pytest.raises(ModelError, match="No model"):
        oido.recognize(None, "stop.wav")


def test_a_board_and_a_port_exclude_each_other():
    with pytest.raises(BoardError, match="Choose one"):
        oido.recognize("kitchen.oido", "stop.wav", board="sim", port="no-such-port")
