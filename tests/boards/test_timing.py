import pytest

import oido
from chip_rig import CHIPS, needs, tiny
from oido.firmware import timing


@needs("microbit")
def test_a_model_too_slow_for_the_chip_is_built_with_a_warning(tmp_path, caplog):
    oido.build(tiny(), "microbit", tmp_path / "firmware.hex")
    assert "drop audio" not in caplog.text
    oido.flash("commands", "microbit", dry_run=True)
    assert "takes 89% of its time, and 30 ms in the worst frame" in caplog.text
    assert "against a queue of 24 ms" in caplog.text


@pytest.mark.parametrize(
    ("model", "chip"), [("commands-tiny", "uno"), ("digits-en", "uno"), ("letters-en", "stm32f4")]
)
def test_what_keeps_up_gets_no_warning(model, chip):
    assert timing.warning(oido.Model.load(model), CHIPS[chip]) is None


def test_the_unos_queue_is_known():
    assert timing.estimate(tiny(), CHIPS["uno"]).queue_ms == 12
