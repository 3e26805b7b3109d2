import json

import numpy as np
import pytest
import soundfile

from oido import listen
from oido.errors import CorpusError
from oido.runtime.recognizer import Recognizer
from oido.synthesis import synthesize, voices
from oido.training import Settings, train
from oido.training.calibration.thresholds import least_loss, level_exceeded
from oido.training.criteria.mining import Miner
from oido.training.data.cache import Workers
from oido.training.data.clips import Clips
from oido.training.data.takes import NEAR_MISS, NO_WORD, load_background

# Full of words that sound like the kitchen's commands.
CHATTER = (
    "nights on, the kettle had boiled dry, stock, before anyone came down, bandana, "
    "she said that the shop on the corner, rights on, would not open again, stump, until the spring"
)


@pytest.fixture(scope="module")
def chatter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chatter")
    for number, voice in enumerate(voices(20, seed=5)):
        soundfile.write(folder / f"{number}.wav", synthesize(CHATTER, voice, 8000), 8000)
    return folder


def test_background_speech_is_learnt_and_sets_the_threshold(kitchen, chatter):
    noise = np.random.default_rng(0).normal(0, 0.1, 40000)
    soundfile.write("fan.wav", noise, 8000)
    settings = Settings(most_copies=30, rounds=6, held_out_share=0.2)
    strict, lax = (
        train(
            "recordings", background=chatter, noise="fan.wav", false_alarms=rate, settings=settings
        )
        for rate in (1, 3000)
    )
    assert strict.threshold > lax.threshold
    assert strict.info()["training"]["false_alarms_per_hour"] == 1
    recognizer = Recognizer(strict)
    unheard = [synthesize(CHATTER, voice, 8000) for voice in voices(30, seed=5)[20:]]
    untaught = Recognizer("kitchen.oido").feed(np.concatenate(unheard))
    assert len(recognizer.feed(np.concatenate(unheard))) < len(untaught) / 2
    assert "lights on" in [result.text for result in listen(lax, "stream.wav")]


def test_background_that_is_little_more_than_a_command_is_left_out(tmp_path):
    rows = {"a": "STOP", "b": "please stop now", "c": "they did not stop at the light", "d": "top"}
    for number, name in enumerate(rows, 1):
        soundfile.write(tmp_path / f"{name}.wav", np.full(1000 * number, 0.1), 8000)
    listing = tmp_path / "list.csv"
    listing.write_text("path,text\n" + "".join(f"{n}.wav,{text}\n" for n, text in rows.items()))
    takes = load_background(listing, ["stop"], 8000, Workers())
    assert [len(take.samples) for take in takes] == [3000, 4000]
    with pytest.raises(CorpusError, match="no usable speech"):
        load_background(listing, ["stop", "top", "did not stop at the"], 8000, Workers())


@pytest.mark.parametrize("times", [0.5, 5, 100])
def test_the_threshold_follows_an_exponential_tail(times):
    rng = np.random.default_rng(0)
    levels = [level_exceeded(rng.exponential(100, 2000).tolist(), times) for _ in range(50)]
    assert np.mean(levels) == pytest.approx(100 * np.log(2000 / times), rel=0.05)


def test_mining_draws_the_worst_false_alarms_and_no_near_miss():
    words = [0] * 10 + [NEAR_MISS] * 100 + [NO_WORD] * 1000
    clips = Clips.of([(np.zeros((1, 1), np.uint8), word, 0, 1) for word in words])
    miner = Miner(clips, 0.5, np.random.default_rng(0))
    miner.mine(lambda some: -some.rows["offset"][:, None])
    drawn = miner.draw(400).rows
    assert (drawn["word"] == 0).sum() == 200
    assert set(drawn["offset"][-100:]) <= set(range(110, 190))


def test_background_is_marked_where_its_transcript_has_a_command(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.full(16000, 0.1), 8000)
    texts = ['"Stop," she said to all of them', "the train stopped short of the bridge"]
    lines = [json.dumps({"path": "a.wav", "text": text}) for text in texts]
    (tmp_path / "list.jsonl").write_text("\n".join(lines))
    takes = load_background(tmp_path / "list.jsonl", ["stop"], 8000, Workers())
    assert [(take.running, take.may_hold_command) for take in takes] == [
        (True, True),
        (True, False),
    ]


def test_a_wary_model_is_judged_as_well_as_a_bold_one():
    rng = np.random.default_rng(0)
    words = rng.integers(NO_WORD, 3, 500).astype(np.int32)
    scores = rng.normal(-2, 1.5, (500, 3)) + 4 * (words[:, None] == range(3))
    assert least_loss(scores - 3, words) == pytest.approx(least_loss(scores, words), abs=0.002)
    assert (
        least_loss(scores + rng.normal(0, 2, scores.shape), words) > least_loss(scores, words) + 0.1
    )
