"""Trains talk.npz. ../sources.py says how to run it."""

from collections.abc import Sequence

import numpy as np
from quantized_models.sources import CORPORA, MORE

import oido
from oido.audio import resample
from oido.compiler import Acoustics
from oido.files import write_atomic
from oido.training.augmentation.augmenter import Augmenter, Voice
from oido.training.augmentation.home import Home
from oido.training.augmentation.sound import centred
from oido.training.augmentation.talk import FRONT, MODEL_PATH, Labelled, TalkModel
from oido.training.data.cache import Workers
from oido.training.data.utterances import load_utterances
from oido.training.trellis.graphs import Chains
from oido.training.units import UnitTraining, settings_for
from oido.training.units.alignment import Aligned
from oido.training.units.pieces import cut_pieces

HARSHNESS = 0.15
FOLDERS = CORPORA / "librispeech/train", MORE / "en/librispeech", MORE / "en/common-voice"


def learn(aligned: Sequence[Aligned], base: Acoustics) -> TalkModel:
    rng, rate, said = np.random.default_rng(0), base.front.sample_rate, []
    augmenter = Augmenter(FRONT, Home.of([], [], [], FRONT.sample_rate, rng), HARSHNESS, rng)
    for piece in cut_pieces(aligned, Chains(base.units), rate):
        sound = centred(resample(piece.samples, rate, FRONT.sample_rate))
        heard = augmenter.hear(Voice.whole(sound), 0, 0, 0, False)
        places = np.rint(heard.place_of(piece.edges * FRONT.sample_rate / rate)).astype(int)
        lengths = np.diff([0, *places[1:-1].clip(0, len(heard.frames)), len(heard.frames)])
        said.append(Labelled(heard.frames, piece.chains[lengths > 0], lengths[lengths > 0]))
    return TalkModel.learn(said, rng)


if __name__ == "__main__":
    en, lexicon, workers = oido.Model.load("en"), oido.Lexicon(), Workers()
    recordings = [it for folder in FOLDERS for it in oido.read_corpus(folder)][::4]
    utterances = load_utterances(recordings, en.sample_rate, workers, lexicon)
    training, base = UnitTraining(utterances, lexicon, settings_for(en), workers), Acoustics.of(en)
    write_atomic(MODEL_PATH, learn(training.aligned_by(base)[2], base).to_bytes())
