from dataclasses import replace

import numpy as np
import pytest
import soundfile

import oido
from oido.errors import CorpusError
from oido.synthesis import synthesize, voices
from oido.training import TinySettings, train_tiny_base
from oido.training.augmentation.talk import CLIP_FRAMES, TalkModel

pytest.importorskip("torch", reason="needs PyTorch: pip install '.[net]'")

WORDS = [
    "water",
    "garden",
    "little",
    "morning",
    "yellow",
    "summer",
    "paper",
    "finish",
    "bottle",
    "sugar",
    "window",
    "lemon",
]
SMALL = TinySettings(
    phrases=700, steps=60, width=48, list_clips=16, state_seconds=(0.06,), held_out_share=0.25
)


@pytest.fixture(scope="module")
def sentences(tmp_path_factory):
    folder, rng, recordings = tmp_path_factory.mktemp("sentences"), np.random.default_rng(0), []
    for at, voice in enumerate(voices(16) * 6):
        text, path = " ".join(rng.choice(WORDS, 6, replace=False)), folder / f"{at}.wav"
        soundfile.write(path, np.pad(synthesize(text, voice, 16000), 3000), 16000)
        recordings.append(oido.Recording(path, text, voice.name))
    return recordings


def test_a_new_tiny_base_hears_words_that_it_was_never_taught(sentences):
    base = train_tiny_base(sentences, settings=SMALL, jobs=1)
    assert base.training_record["held_out_forced_choice"] > 0.7
    texts = ["winter", "bigger", "mellow"]
    compiled = oido.compile_grammar(texts, oido.Model(base.to_bytes()))
    takes = [(it, np.pad(synthesize(it, v, 8000), 3000)) for it in texts for v in voices(5, seed=1)]
    heard = [oido.recognize(compiled.model, take, reject=False).text == it for it, take in takes]
    assert np.mean(heard) > 0.7
    assert compiled.false_alarms > 0


def test_a_tiny_base_needs_speakers_to_hold_out(sentences):
    with pytest.raises(CorpusError, match="too few speakers"):
        train_tiny_base(
            [replace(it, speaker="one") for it in sentences[:8]], settings=SMALL, jobs=1
        )


def test_made_up_talk_has_the_spread_and_the_rhythm_of_what_it_learnt():
    model = TalkModel.load()
    frames = model.speak(60, np.random.default_rng(0)).astype(float)
    assert frames.shape[:2] == (60, CLIP_FRAMES)
    np.testing.assert_allclose(frames.std((0, 1)), model.weights["spread"], rtol=0.35)
    levels = frames[:, :, 0] - frames[:, :, 0].mean(1, keepdims=True)
    near, far = ((levels[:, lag:] * levels[:, :-lag]).mean() / levels.var() for lag in (1, 12))
    assert near > 0.8
    assert far < 0.3
