"""Features and checkpoints on disk, so that a training that was stopped goes on where it was."""

import contextlib
import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import joblib
import numpy as np
from threadpoolctl import threadpool_limits

from oido.errors import OutputError
from oido.files import StrPath, write_atomic
from oido.progress import track

_Shared = TypeVar("_Shared")
_Task = TypeVar("_Task")
_Made = TypeVar("_Made")

_log = logging.getLogger("oido")


@dataclass
class Cache:
    """An entry is named by a hash of all that it was made from. With no folder, none is kept."""

    folder: Path | None = None
    is_full: bool = False

    def key(self, *inputs: object) -> str:
        return str(joblib.hash((version("oido"), inputs))) if self.folder else ""

    def load(self, key: str) -> Any:
        """None if it is missing or damaged."""
        with contextlib.suppress(OSError, pickle.PickleError, EOFError, ValueError):
            return self.folder and pickle.loads((self.folder / f"{key}.pickle").read_bytes())
        return None

    def save(self, key: str, value: object) -> None:
        try:
            if self.folder and not self.is_full:
                write_atomic(self.folder / f"{key}.pickle", pickle.dumps(value))
        except OutputError as error:
            self.is_full = True
            _log.warning("%s Training goes on, but cannot be resumed from here on.", error)


_current: ContextVar[Cache | None] = ContextVar("cache", default=None)


def current() -> Cache:
    return _current.get() or Cache()


@contextlib.contextmanager
def caching(folder: StrPath | None) -> Iterator[None]:
    token = _current.set(Cache(None if folder is None else Path(folder)))
    try:
        yield
    finally:
        _current.reset(token)


def augmented(
    make: Callable[[_Shared, _Task, np.random.Generator], _Made],
    shared: _Shared,
    tasks: Sequence[_Task],
    rng: np.random.Generator,
    jobs: int,
    progress: bool,
) -> list[_Made]:
    """What each task makes, from the cache or else from joblib's workers, wherever those are."""
    cache, rngs = current(), rng.spawn(len(tasks))
    common = cache.key(make.__qualname__, shared)
    keys = [cache.key(common, t, r.bit_generator.state) for t, r in zip(tasks, rngs, strict=True)]
    made = [cache.load(key) for key in keys]
    if missing := [at for at, it in enumerate(made) if it is None]:
        workers = joblib.Parallel(n_jobs=min(jobs, len(missing)), return_as="generator")
        fresh = workers(joblib.delayed(_alone)(make, shared, tasks[at], rngs[at]) for at in missing)
        for at, it in zip(missing, track(fresh, "Augmenting", len(missing), progress), strict=True):
            cache.save(keys[at], it)
            made[at] = it
    return made


def _alone(make: Callable[..., _Made], *arguments: object) -> _Made:
    with threadpool_limits(1):  # a worker's limit would depend on its machine
        return make(*arguments)
