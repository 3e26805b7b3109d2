"""Decoded recordings, kept in the cache so that many hours of them need little memory."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from oido.audio import Samples
from oido.corpora import Recording, find_audio, load_recordings
from oido.errors import CorpusError
from oido.files import StrPath
from oido.progress import track
from oido.training.data.cache import Workers, current

_BATCH_RECORDINGS = 500


def decoded(
    recordings: Sequence[Recording], rate: int, workers: Workers
) -> Iterator[tuple[Recording, Samples]]:
    """As `load_recordings`. The samples cannot be changed."""
    firsts = range(0, len(recordings), _BATCH_RECORDINGS)
    for first in track(firsts, "Reading recordings", len(firsts), workers.progress):
        yield from _batch(recordings[first : first + _BATCH_RECORDINGS], rate, workers.jobs)


def load_sounds(sources: Sequence[StrPath], rate: int, workers: Workers) -> list[Samples]:
    """All the audio in these files and folders, such as noises or rooms' responses."""
    sounds = []
    for source in sources:
        if not (found := [it for _, it in decoded(find_audio(source), rate, workers)]):
            raise CorpusError(f"{source}: none of its audio can be read. Mend the skipped files.")
        sounds += found
    return sounds


def _batch(batch: Sequence[Recording], rate: int, jobs: int) -> list[tuple[Recording, Samples]]:
    cache = current()
    key = cache.key("audio", rate, repr([*map(_identity, batch)]))
    ends, joined = cache.load(key), cache.load_array(key)
    if ends is None or joined is None:
        loaded = list(load_recordings(batch, rate, jobs))
        if not cache.folder or len(loaded) < len(batch):  # a bad file is reported on every run
            return loaded
        ends = np.cumsum([len(samples) for _, samples in loaded])
        joined = cache.save_array(key, np.concatenate([samples for _, samples in loaded]))
        cache.save(key, ends)
    return list(zip(batch, np.split(joined, ends[:-1]), strict=True))


def _identity(recording: Recording) -> object:
    with contextlib.suppress(OSError):
        status = recording.path.stat()
        place = str(recording.path.absolute()), recording.start, recording.end
        return place, status.st_size, status.st_mtime_ns
    return None
