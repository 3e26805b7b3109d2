import numpy as np
import pytest
import soundfile
from benchmarks.soak import NEAR_WRAP, Soak, in_lap, peak_megabytes

import oido
import sayings
import tones
from chip_rig import tiny
from clear_takes import heard_stream


@pytest.mark.parametrize("has_grammar", [False, True])
def test_the_clocks_wrap_and_nothing_changes(has_grammar, tmp_path):
    base = tones.orders(tmp_path) if has_grammar else tiny()
    model = oido.enroll(sayings.corpus(tmp_path / "words", ["lumos"]), base).model
    command = tones.say("brew large tea 1") if has_grammar else heard_stream(base, ["stop"])
    audio = np.concatenate([sayings.take("lumos", 3), command, np.zeros(9000, np.int16)])
    soak = Soak(model, audio, tmp_path, ["-fsanitize=undefined", "-fno-sanitize-recover=all"])
    plain = soak.results(2, 0)
    assert {model.labels[label] for _, _, label, _ in in_lap(plain, 1)} > {"lumos"}
    for first_frame in (NEAR_WRAP, NEAR_WRAP + 930, 2**31 - 500, 2**16 - 500, 2**32 // 20 - 500):
        assert np.array_equal(soak.results(2, first_frame), plain)


def test_listen_takes_no_more_memory_for_an_hour(tmp_path):
    pytest.importorskip("resource")
    peaks = []
    for minutes in (1, 60):
        soundfile.write(
            tmp_path / "a.wav", np.resize(sayings.take("fish", 0), minutes * 480_000), 8000
        )
        peaks.append(peak_megabytes("listen", "commands-tiny", tmp_path / "a.wav"))
    assert peaks[1] < peaks[0] + 10
