import numpy as np
import pytest
import soundfile

from oido.corpora import Recording, load_recordings


@pytest.mark.parametrize("jobs", [1, 2])
def test_order_is_kept_and_a_bad_recording_is_reported(tmp_path, caplog, jobs):
    soundfile.write(tmp_path / "ramp.wav", np.arange(8000, dtype=np.int16), 8000)
    good = [Recording(tmp_path / "ramp.wav", "go", start=n / 8000) for n in range(300)]
    bad = Recording(tmp_path / "gone.wav", "go")
    skipped = []
    loaded = load_recordings(
        [*good[:7], bad, *good[7:]], 8000, jobs, on_skip=lambda r, _: skipped.append(r)
    )
    assert [(r, samples[0]) for r, samples in loaded] == list(zip(good, range(300), strict=True))
    assert skipped == [bad]
    (warning,) = caplog.records
    assert (warning.name, warning.levelname) == ("oido", "WARNING")
    assert "gone.wav" in warning.message
