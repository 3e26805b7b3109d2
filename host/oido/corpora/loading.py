"""Decoding many recordings at once, and going on past the bad ones."""

import logging
from collections.abc import Callable, Iterable, Iterator

from joblib import Parallel, delayed

from oido.audio import Samples
from oido.corpora.recording import Recording
from oido.errors import AudioError
from oido.progress import track

_BATCH_RECORDINGS = 256  # the most that are decoded ahead of the caller
_log = logging.getLogger("oido")


def load_recordings(
    recordings: Iterable[Recording],
    rate: int,
    jobs: int | None = None,
    progress: bool = False,
    on_skip: Callable[[Recording, AudioError], None] | None = None,
) -> Iterator[tuple[Recording, Samples]]:
    """Yield each recording with its samples, in order, using `jobs` cores (by default, all).

    One that cannot be read is logged as a warning, passed to `on_skip`, and left out.
    """
    listed = list(recordings)
    decoded = track(_decode_all(listed, rate, jobs), "Reading recordings", len(listed), progress)
    for recording, samples in decoded:
        if isinstance(samples, AudioError):
            _log.warning("Skipped %s", samples)
            if on_skip:
                on_skip(recording, samples)
        else:
            yield recording, samples


def _decode_all(
    recordings: list[Recording], rate: int, jobs: int | None
) -> Iterator[tuple[Recording, Samples | AudioError]]:
    # Threads will do: libsndfile and soxr release the interpreter's lock.
    parallel = Parallel(n_jobs=jobs or -1, require="sharedmem")
    for first in range(0, len(recordings), _BATCH_RECORDINGS):
        batch = recordings[first : first + _BATCH_RECORDINGS]
        decoded = parallel(delayed(_decode)(recording, rate) for recording in batch)
        yield from zip(batch, decoded, strict=True)


def _decode(recording: Recording, rate: int) -> Samples | AudioError:
    try:
        return recording.read(rate)
    except AudioError as error:
        return error
