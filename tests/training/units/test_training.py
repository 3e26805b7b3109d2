"""Training from transcripts alone, on synthetic sentences."""

import random
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import oido
from oido.compiler import Acoustics
from oido.errors import ModelError, OidoError
from oido.model import sections
from oido.runtime.features import frames_of
from oido.synthesis import synthesize, voices
from oido.training import SEMI_CONTINUOUS, SENTENCE_DEFAULTS
from oido.training.data.cache import Workers
from oido.training.data.utterances import Utterance, whole_words
from oido.training.units import settings_for
from oido.training.units.layout import align_from_nothing

RATE = 16000
WORDS = ["seven", "nine", "four", "fish", "moon", "tea"]
QUICK = {"scene_hours": 0.12, "least_steps": 40, "epochs": 1, "harshness": 0.2}
PLP = sections.FrontEnd(16000, 512, 256, lpc_order=12, rasta_plp=True)
SMALL_NET = {"width": 48, "blocks": 3, "least_steps": 150}


def spoken(voice, seed, count=4):
    """Words with no pause or a short one between them, and the sample at which each starts."""
    chance, words = random.Random(seed), random.Random(seed).choices(WORDS, k=count)
    parts = [np.zeros(4000, np.int16)]
    for word in words:
        sound = synthesize(word, voice, RATE)
        loud = np.flatnonzero(np.abs(sound) > 100)
        parts.append(np.pad(sound[loud[0] : loud[-1]], (0, chance.choice([0, 3000]))))
    samples = np.pad(np.concatenate(parts), (0, 4000))
    hiss = np.random.default_rng(seed).integers(-20, 21, len(samples), np.int16)
    return words, samples + hiss, np.cumsum([len(part) for part in parts[:-1]])


@pytest.fixture(scope="module")
def speech():
    cast = [replace(voice, language="en-us") for voice in voices(16)]
    return [(voice, *spoken(voice, seed)) for seed, voice in enumerate(cast * 4)]


@pytest.fixture(scope="module")
def corpus(speech, tmp_path_factory):
    """To train on, and then other sentences in the same voices."""
    folder, recordings = tmp_path_factory.mktemp("sentences"), []
    for number, (voice, words, samples, _) in enumerate(speech):
        soundfile.write(folder / f"{number}.wav", samples, RATE)
        recordings.append(oido.Recording(folder / f"{number}.wav", " ".join(words), voice.name))
    return recordings[:-8], recordings[-8:]


def test_a_flat_start_finds_the_words(speech, tmp_path):
    utterances = [Utterance(tmp_path, samples, tuple(w), None) for _, w, samples, _ in speech]
    settings, rng = SENTENCE_DEFAULTS["tables"], np.random.default_rng(0)
    aligned = align_from_nothing(utterances, whole_words(WORDS), "word", settings, rng, Workers())
    found = [word.edges[0] for each in aligned for word in each.words]
    errors = np.abs(found - np.concatenate([starts for *_, starts in speech])) / RATE
    assert np.quantile(errors, 0.9) < 0.06


@pytest.mark.parametrize(
    ("scorer", "units", "settings"),
    [
        ("tables", "word", SENTENCE_DEFAULTS["tables"]),
        ("tables", "phone", SENTENCE_DEFAULTS["tables"]),
        ("gmm", "letter", replace(SENTENCE_DEFAULTS["gmm"], front=PLP)),
        ("gmm", "phone", SENTENCE_DEFAULTS["gmm"]),
        ("gmm", "word", replace(SEMI_CONTINUOUS, shared_gaussians=32)),
        ("net", "phone", replace(SENTENCE_DEFAULTS["net"], **SMALL_NET)),
    ],
)
def test_each_scorer_learns_to_transcribe_new_sentences(corpus, tmp_path, scorer, units, settings):
    if scorer == "net":
        pytest.importorskip("torch", reason="needs PyTorch: pip install '.[net]'")
    settings = replace(settings, **QUICK | (SMALL_NET if scorer == "net" else {}))
    model = oido.train(corpus[0], scorer=scorer, units=units, settings=settings, jobs=1)
    assert (model.scorer, Acoustics.of(model).units.kind) == (scorer, units)
    assert oido.evaluate(model, corpus[1]).word_errors.value < 0.1
    assert Acoustics.of(model).calibration
    if units == "phone" and scorer != "net":  # which would need more than six words
        # Words that were never recorded, made of sounds that were.
        typed = oido.compile_grammar(["teeny", "fee or moose"], model).model
        audio = np.pad(synthesize("fee or moose", voices(1)[0], RATE), 4000)
        assert oido.recognize(typed, audio, reject=False).text == "fee or moose"
    if scorer == "gmm":
        with pytest.raises(ModelError, match="runs on the PC only"):
            oido.export_model(model, "c", tmp_path)


def test_the_seed_alone_decides_the_model(corpus, caplog, tmp_path):
    soundfile.write(tmp_path / "short.wav", np.ones(500, np.int16), RATE)
    recordings = [*corpus[0], oido.Recording(tmp_path / "short.wav", "seven nine four [noise]")]
    settings = replace(SENTENCE_DEFAULTS["tables"], **QUICK | {"scene_hours": 0})
    one, two = (oido.train(recordings, settings=settings, jobs=jobs) for jobs in (1, 2))
    assert one.to_bytes() == two.to_bytes()
    assert "short.wav: its transcript does not fit its audio" in caplog.text


def test_held_out_speakers_are_reported_on_and_teach_the_verifier_to_say_no(corpus, caplog):
    settings = replace(SENTENCE_DEFAULTS["tables"], **QUICK | {"held_out_share": 0.25})
    with caplog.at_level("INFO", "oido"):
        base = oido.train(corpus[0], units="word", settings=settings, jobs=1)
    assert "Round 20 of 20: on held-out speakers" in caplog.text
    assert base.info()["training"]["held_out_speakers"] == 4

    def accepted(change):
        models = (oido.compile_grammar([change(it.text)], base).model for it in corpus[1])
        return sum(
            bool(oido.recognize(m, it.path).text) for m, it in zip(models, corpus[1], strict=True)
        )

    assert accepted(str) >= 7
    assert accepted(lambda text: text + " seven") <= 1


def test_a_net_comes_back_from_its_section_unchanged(speech):
    pytest.importorskip("torch", reason="needs PyTorch: pip install '.[net]'")
    from oido.training.scorers.net import Net
    from oido.training.units.net_objective import net_scores

    base = oido.Model.load("en")
    settings, frames = settings_for(base), frames_of(speech[0][2], settings_for(base).front)
    net = Net.from_section(base.read(sections.Net), 2 * frames.shape[1], 1)
    again = Net.from_section(net.to_section(settings.delay_steps, 1), 2 * frames.shape[1], 1)
    scores = net_scores(net, frames, 2, settings.delay_steps)
    assert (
        np.abs(scores - net_scores(again, frames, 2, settings.delay_steps)).mean()
        < 0.05 * scores.std()
    )


def test_a_base_learns_how_the_users_say_their_commands(kitchen):
    pytest.importorskip("torch", reason="needs PyTorch: pip install '.[net]'")
    # Each of these is really another phrase, which the base alone would never hear in it.
    texts = {"lights on": "nights in", "[b]ñandú": "bandanna", "stop": "slap"}
    taught, held = (
        [replace(r, text=texts[r.text]) for r in oido.read_corpus(name)]
        for name in ("recordings", "held-out")
    )
    commands = [*texts.values(), "lights on", "banana", "stop"]
    settings = replace(settings_for(oido.Model.load("en")), **QUICK | {"least_steps": 50})
    tuned = oido.train(taught, base="en", settings=settings, jobs=1)
    assert tuned.labels == tuple(sorted(texts.values()))
    before, after = (oido.compile_grammar(commands, base).model for base in ("en", tuned))
    assert oido.evaluate(before, held).accuracy < 0.6
    assert oido.evaluate(after, held).accepted_and_right.value == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"base": "digits-en"}, "cannot be a base"),
        ({"base": "en", "scorer": "tables"}, "a base decides the scorer"),
        ({"units": "mora"}, "no 'mora' units"),
        ({"units": "word", "background": "x"}, "take no background"),
        ({"units": "phone", "language": "xx"}, "cannot pronounce the language"),
    ],
)
def test_options_that_do_not_go_together_are_refused(corpus, options, message):
    with pytest.raises(OidoError, match=message):
        oido.train(corpus[1], **options)
