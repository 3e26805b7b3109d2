"""The rooms, noises and talkers in which training puts its speech."""

import numpy as np
import pytest

from oido.training.augmentation import rooms
from oido.training.augmentation.home import Bank, Home
from oido.training.calibration.impostors import Impostors

RATE = 8000


def reverberation_seconds(response):
    """Schroeder's method, from 5 to 25 dB down."""
    left = np.cumsum(np.square(response[:0:-1], dtype=float))
    return 3 * np.sum((left < left[-1] * 10**-0.5) & (left > left[-1] * 10**-2.5)) / RATE


def test_simulated_rooms_range_from_a_dry_desk_to_across_a_living_room():
    rng = np.random.default_rng(0)
    responses = [rooms.simulated(RATE, rooms.NEAR_METRES, rng) for _ in range(200)]
    seconds = [*map(reverberation_seconds, responses)]
    echo_db = [20 * np.log10(np.linalg.norm(it[1:])) for it in responses]
    assert 0.1 < min(seconds) < 0.25
    assert 0.8 < max(seconds) < 1
    assert min(echo_db) < -6
    assert max(echo_db) > 12


@pytest.mark.parametrize(("recorded", "kept"), [(0.4, 0.4), (2, 1)])
def test_a_measured_room_delays_nothing_and_a_hall_is_damped(recorded, kept):
    time = np.arange(3 * RATE) / RATE
    echo = np.random.default_rng(0).normal(0, 3000, len(time)) * 10 ** (-3 * time / recorded)
    samples = np.concatenate([np.zeros(500), [30000], echo]).astype(np.int16)
    (response,) = rooms.measured([samples, np.zeros(9, np.int16)], RATE)
    assert response[0] == 1
    assert reverberation_seconds(response) == pytest.approx(kept, rel=0.15)


def test_every_part_of_an_hour_of_noise_is_drawn():
    minutes = [np.resize(np.array([at, -at], np.int16), 60 * RATE) for at in range(10, 70)]
    bank, rng = Bank.of([np.concatenate(minutes)]), np.random.default_rng(0)
    assert {round(float(bank.stretch(2, rng).max())) for _ in range(900)} == {*range(10, 70)}


def test_a_home_needs_no_recordings_and_uses_the_rooms_that_it_is_given():
    rng, click = np.random.default_rng(0), np.array([9000, 4500], np.int16)
    assert Home.of([], [], [], RATE, rng).noise(RATE, rng).std() > 0
    home = Home.of([], [], [click], RATE, rng)
    assert 20 < sum(len(home.room(rng)) == 2 for _ in range(100)) < 60


def test_impostors_differ_from_what_was_said_in_every_way():
    words = {text: tuple(text) for text in ("turn", "burn", "on", "off", "lights", "nights")}
    impostors = Impostors([tuple(words.values())], np.random.default_rng(0))
    said = tuple(words[it] for it in ("turn", "on", "lights"))
    near = {" ".join(map("".join, impostors.near(said))) for _ in range(3000)}
    assert "turn on lights" not in near
    assert {"turn off lights", "turn on", "turn on lights nights", "turn on ligh"} <= near
