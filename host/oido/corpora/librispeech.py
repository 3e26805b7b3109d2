"""LibriSpeech: a `READER-CHAPTER.trans.txt` beside the recordings of each chapter."""

from pathlib import Path

from oido.corpora.browsing import find_by_stem
from oido.corpora.listings import read_keyed_lines
from oido.corpora.recording import Recording

TRANSCRIPT_SUFFIX = ".trans.txt"


def read_librispeech(transcripts: list[Path]) -> list[Recording]:
    return [
        Recording(find_by_stem(transcript.parent / utterance), text, utterance.split("-")[0])
        for transcript in transcripts
        for utterance, text in read_keyed_lines(transcript).items()
    ]
