"""Learns chatter.npz. OIDO_CORPORA is the folder of corpora that docs/benchmarks.md describes."""

import os
from pathlib import Path

import numpy as np

from oido.corpora import load_recordings, read_corpus
from oido.files import write_atomic
from oido.training.augmentation.chatter import RATE, Chatter

# Every other recording is plenty.
recordings = read_corpus(Path(os.environ["OIDO_CORPORA"], "librispeech/train"))[::2]
speech = (samples for _, samples in load_recordings(recordings, RATE))
chatter = Chatter.learn(speech, np.random.default_rng(0))
write_atomic(Path(__file__).with_name("chatter.npz"), chatter.to_bytes())
