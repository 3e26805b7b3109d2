"""Labelled recordings, in the layouts that people and publishers keep them in."""

from oido.corpora.detection import find_audio, read_corpus
from oido.corpora.loading import load_recordings
from oido.corpora.recording import Recording, in_one_case
from oido.corpora.repeats import cut_into_takes
from oido.corpora.review import pronounceable, report_sentences, report_takes
from oido.corpora.sentences import read_sentences, words_of

__all__ = [
    "Recording",
    "cut_into_takes",
    "find_audio",
    "in_one_case",
    "load_recordings",
    "pronounceable",
    "read_corpus",
    "read_sentences",
    "report_sentences",
    "report_takes",
    "words_of",
]
