import numpy as np
import pytest
import soundfile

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
    with pytest.raises(CorpusError, match="It has 'halt'; the model has"):
        oido.evaluate("kitchen.oido", [oido.Recording("stop.wav", "halt")])
    assert oido.evaluate("kitchen.oido", [oido.Recording("stop.wav", "STOP")]).accuracy == 1
    with pytest.raises(CorpusError, match="can be read"):
        oido.evaluate("kitchen.oido", [oido.Recording("gone.wav", "stop")])


def test_noise_is_seeded_and_hurts_as_it_grows():
    hiss = np.random.default_rng(0).integers(-999, 999, 80000, np.int16)
    soundfile.write("hiss.wav", hiss, 16000)

    def run(**options):
        return oido.evaluate("kitchen.oido", "held-out", noise="hiss.wav", **options)

    evaluation = run(snr_db=[-30, 60])
    assert list(evaluation.by_snr) == [60, -30]
    assert evaluation.by_snr[60].forced_choice == evaluation.forced_choice
    assert evaluation.by_snr[-30].misses.count > evaluation.misses.count
    assert evaluation.outcomes == oido.evaluate("kitchen.oido", "held-out").outcomes
    assert run(snr_db=[-30]).by_snr[-30] == evaluation.by_snr[-30]
    assert run(seed=1).by_snr[10] != run().by_snr[10]


def test_each_room_is_measured_apart(tmp_path):
    (rooms := tmp_path / "rooms").mkdir()
    soundfile.write(rooms / "dry.wav", np.pad([0.5], (900, 50)), 8000)
    soundfile.write(rooms / "cistern.wav", np.random.default_rng(0).uniform(-1, 1, 40000), 8000)
    evaluation = oido.evaluate("kitchen.oido", "held-out", rooms=rooms)
    assert evaluation.by_room["dry"].accepted_and_right == evaluation.accepted_and_right
    assert evaluation.by_room["cistern"].misses.count > evaluation.misses.count
    assert [it["room"] for it in evaluation.to_json()["by_room"]] == ["cistern", "dry"]
    oido.evaluation.write_report("kitchen.oido", evaluation, "report.html")
    assert "cistern" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"snr_db": [10]}, "no noise to mix in"),
        ({"snr_db": [float("nan")], "noise": "stop.wav"}, "The SNR is nan dB"),
        ({"noise": "quiet.wav"}, "all silent"),
        ({"rooms": "quiet.wav"}, "rooms are all silent"),
        ({"noise": "stop.wav", "seed": -1}, "The seed is -1"),
        ({"background": "gone"}, "gone: cannot be read"),
    ],
)
def test_bad_conditions_are_refused(options, message):
    with pytest.raises(oido.OidoError, match=message):
        oido.evaluate("kitchen.oido", "held-out", **options)
