import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

import oido
from oido.compiler import Acoustics
from oido.errors import LexiconError
from oido.model import sections
from oido.synthesis import Voice, synthesize, voices
from oido.training import SENTENCE_DEFAULTS
from oido.training.augmentation.augmenter import Augmenter
from oido.training.augmentation.augmenter import Voice as Whole
from oido.training.augmentation.home import Home
from oido.training.data.cache import Workers
from oido.training.data.utterances import load_utterances, phones
from oido.training.units import settings_for
from oido.training.units.layout import align_from_nothing
from oido.training.units.presets import PRESETS
from oido.training.units.syllabic import as_letters, from_segments
from oido_sim.firmware import Firmware

WORDS = ["casa", "niño", "mesa", "luna", "pato", "moto"]
QUICK = {"scene_hours": 0.1, "least_steps": 40, "epochs": 1, "harshness": 0.2}
CAST = voices(6, "es")


def spoken(text, voice=CAST[0]):
    speech = np.pad(synthesize(text, voice, 16000), 4000)
    return speech + np.random.default_rng(0).integers(-20, 21, len(speech), np.int16)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder, chance, recordings = tmp_path_factory.mktemp("spanish"), random.Random(0), []
    for number, voice in enumerate(CAST * 10):
        text = " ".join(chance.choices(WORDS, k=3))
        soundfile.write(folder / f"{number}.wav", spoken(text, voice), 16000)
        recordings.append(oido.Recording(folder / f"{number}.wav", text, voice.name))
    return recordings[:-8], recordings[-8:]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_papers_system_learns_and_hears_words_that_were_never_recorded(corpus, preset):
    units, settings = PRESETS[preset]
    model = oido.train(corpus[0], units=units, language="es", settings=replace(settings, **QUICK))
    assert (model.front, Acoustics.of(model).units.kind) == ("lpc", units)
    assert oido.evaluate(model, corpus[1]).word_errors.value < 0.15

    typed = oido.compile_grammar(["lupa", "canto", "mona"], model).model
    for word in typed.labels:
        audio = oido.audio.resample(spoken(word), 16000, model.sample_rate)
        assert oido.recognize(typed, audio, reject=False).text == word
    with pytest.raises(LexiconError, match=r"'fuego' \(F, W, G\)"):
        oido.compile_grammar(["fuego"], model)


def test_the_first_papers_preset_has_its_frames_and_its_codebooks(corpus):
    settings = replace(PRESETS["bonafonte"][1], **QUICK | {"least_steps": 1, "scene_hours": 0})
    model = oido.train(corpus[1], units="demisyllable", language="es", settings=settings)
    assert [model.info()[key] for key in ("sample_rate", "window_ms", "hop_ms")] == [8000, 30, 15]
    shapes = [it.codebook.T.shape for it in model.read(sections.Quantizer).streams]
    assert shapes == [(12, 64), (12, 64), (1, 32)]


def test_a_start_from_the_segmenter_lists_takes_that_disagree_and_bare_units_are_heard(
    corpus, caplog
):
    wrong = replace(corpus[1][0], text="casa")
    settings = replace(SENTENCE_DEFAULTS["tables"], **QUICK)
    options = {"units": "syllable", "language": "es-419", "start": "ero", "bare_units": True}
    model = oido.train([*corpus[0], wrong], settings=settings, **options)
    assert f"{wrong.path}: has 6 clear syllables, and its text has 2" in caplog.text
    assert oido.recognize(model, spoken("luna moto"), reject=False).text == "l_u n_a m_o t_o"


@pytest.mark.parametrize(("unit", "letters"), [("d_y_e_th", "diez"), ("x_w_a_n", "juan")])
def test_the_segmenter_is_given_spelling_and_not_phones(unit, letters):
    assert as_letters(unit) == letters


def test_the_segmenters_boundaries_are_only_a_start(corpus):
    utterances = load_utterances(corpus[0][:30], 16000, Workers())
    spellings = phones([it.words for it in utterances], oido.Lexicon("es"))
    seeds = from_segments(utterances, spellings, 16000, True)
    how = SENTENCE_DEFAULTS["gmm"], np.random.default_rng(0), Workers()

    def edges(seeds):
        aligned = align_from_nothing(utterances, spellings, "phone", *how, seeds)
        return np.array([word.edges for it in aligned for word in it.words]) / 16000

    def moved(seed, samples):
        words = [it._replace(edges=tuple(np.add(it.edges, samples))) for it in seed.words]
        return replace(seed, words=words)

    rough = [moved(seed, 800 * (-1) ** at) for at, seed in enumerate(seeds)]  # by 50 ms
    assert np.median(np.abs(edges(rough) - edges(seeds))) < 0.025


def test_english_is_a_start_for_spanish(corpus):
    pytest.importorskip("torch", reason="needs PyTorch: pip install '.[net]'")
    settings = replace(settings_for(oido.Model.load("en")), **QUICK)
    model = oido.train(corpus[0], base="en", language="es", settings=settings, jobs=1)
    assert {"NY", "RR"} <= Acoustics.of(model).units.states.keys()
    assert oido.evaluate(model, corpus[1]).word_errors.value == 0


def test_the_home_example_keeps_its_accents_as_far_as_the_serial_line():
    model = oido.compile_grammar(Path(__file__).parents[3] / "examples/hogar.jsgf", "es").model
    audio = spoken("apaga la luz del baño", Voice("es"))
    board = Firmware(model.chip_bytes, model.memory_bytes, audio.tobytes())
    assert board.run(5).decode() == "apaga la luz del baño\tluz\testado=apagada\tlugar=baño\r\n"


@pytest.mark.parametrize("hop_ms", [2, 12, 15, 30])
def test_every_pace_has_a_hop_that_the_core_takes(hop_ms):
    front, rng = sections.FrontEnd(8000, 240, 8 * hop_ms, lpc_order=8), np.random.default_rng(0)
    sound = rng.standard_normal(800, np.float32)
    augmenter = Augmenter(front, Home.of([], [], [], 8000, rng), 1, rng)
    heard = [augmenter.hear(Whole.whole(sound), 0, 0, pace, False) for pace in range(-9, 9)]
    assert all(len(it.frames) for it in heard)
    assert len({it.hop_samples for it in heard}) > 3
