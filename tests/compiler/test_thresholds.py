"""A threshold for each command, from what the base expects and from the user's own audio."""

import math

import pytest
import soundfile

import oido
import tones
from oido.model.sections import AlarmRates

SCORE = 3 * 64  # of every sentence
RATES = AlarmRates(math.log(16), -3, 1, 0, {})  # 16 an hour for one word, and 2 for two


def compiled(commands, rates=RATES, **options):
    return oido.compile_grammar(commands, tones.verified_base(SCORE, [[0] * 26], rates), **options)


def test_with_no_rate_asked_no_threshold_moves_but_the_risk_is_told():
    found = compiled(["tea", "brew large café with milk"])
    assert (found.model.strictness, found.false_alarms) == ({}, round(16 + 16 / 125, 2))
    assert found.unsafe == [("tea", 16, 1, 6)]


def test_the_commands_that_fire_most_pay_for_the_rate():
    found = compiled(["tea", "stop", "brew large"], false_alarms=10)
    assert found.false_alarms == pytest.approx(10, abs=0.05)
    assert found.model.strictness == dict.fromkeys(["tea", "stop"], math.ceil(64 * math.log(4)))
    scores = [oido.recognize(found.model, tones.say(it)).score for it in ("tea", "brew large")]
    assert scores == [SCORE - found.model.strictness["tea"], SCORE]


@pytest.mark.parametrize("rates", [RATES, None])
def test_what_fires_in_the_users_background_is_made_strict_enough(tmp_path, rates):
    soundfile.write(path := tmp_path / "room.wav", tones.say("tea 1 " * 20), tones.RATE)
    commands = ["tea", "brew large café milk"]
    assert len([*oido.listen(compiled(commands, rates).model, path)]) == 20
    model = compiled(commands, rates, false_alarms=100, background=path).model
    assert [*oido.listen(model, path)] == []
    assert oido.recognize(model, tones.say(commands[1])).text == commands[1]


def test_behind_a_wake_phrase_only_that_is_strict():
    model = compiled(["tea"], wake="milk large", false_alarms=1).model
    assert model.strictness == {"milk large": math.ceil(64 * math.log(2))}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"false_alarms": 0}, "cannot be aimed at"),
        ({"false_alarms": math.nan}, "cannot be aimed at"),
        ({"false_alarms": 1, "rates": None}, "Give --background too"),
        ({"background": "gone"}, "gone: cannot be read"),
        ({"wake": " "}, "wake phrase is empty"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(oido.OidoError, match=message):
        compiled(["tea"], **options)
