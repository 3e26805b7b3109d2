"""Fixtures: a folder as a user would have it, with recordings and a model trained on them."""

import numpy as np
import pytest
import soundfile

import oido
from oido.synthesis import synthesize, voices

RATE = 16000
SAYINGS = {"lights on": "lights on", "[b]ñandú": "banana", "stop": "stop"}  # by label
LABELS = sorted(SAYINGS)


def take(words, voice, seed):
    speech = np.pad(synthesize(words, voice, RATE), RATE // 2)
    return speech + np.random.default_rng(seed).integers(-20, 21, len(speech), np.int16)


def record(folder, cast):
    for label, words in SAYINGS.items():
        (folder / label).mkdir(parents=True)
        for seed, voice in enumerate(cast):
            path = folder / label / f"{voice.variant}_nohash_0.wav"
            soundfile.write(path, take(words, voice, seed), RATE)


@pytest.fixture(scope="session")
def kitchen_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kitchen")
    cast = voices(22)
    record(folder / "recordings", cast[:20])
    record(folder / "held-out", cast[20:])
    soundfile.write(folder / "stop.wav", take("stop", cast[0], 0), RATE)
    soundfile.write(folder / "quiet.wav", np.zeros(RATE, np.int16), RATE)
    stream = np.concatenate([take(SAYINGS[label], cast[0], 0) for label in LABELS])
    soundfile.write(folder / "stream.wav", stream, RATE)
    oido.train(folder / "recordings", jobs=1).save(folder / "kitchen.oido")
    return folder


@pytest.fixture
def kitchen(kitchen_folder, tmp_path, monkeypatch):
    """Work in a folder of one's own that has those files."""
    for path in kitchen_folder.iterdir():
        (tmp_path / path.name).symlink_to(path)
    monkeypatch.chdir(tmp_path)
    return tmp_path
