"""Features and checkpoints on disk: a stopped training goes on, and a large one fits in memory."""

import contextlib
import io
import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, TypeVar

import joblib
import numpy as np
from numpy.typing import NDArray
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
        return str(joblib.hash((version("oido"), inputs), coerce_mmap=True)) if self.folder else ""

    def load(self, key: str) -> Any:
        """None if it is missing or damaged."""
        with contextlib.suppress(OSError, pickle.PickleError, EOFError, ValueError):
            return self.folder and pickle.loads((self.folder / f"{key}.pickle").read_bytes())
        return None

    def save(self, key: str, value: object) -> bool:
        """Returns whether it was kept."""
        return bool(self.folder) and self._write(f"{key}.pickle", pickle.dumps(value))

    def load_array(self, key: str) -> NDArray[Any] | None:
        """Mapped from its file, so that it takes memory only while it is read."""
        with contextlib.suppress(OSError, EOFError, ValueError):
            return np.asarray(np.load(self.folder / f"{key}.npy", "r")) if self.folder else None
        return None

    def save_array(self, key: str, array: NDArray[Any]) -> NDArray[Any]:
        """Returns it as `load_array` does or, if it cannot be kept, as it is."""
        np.save(content := io.BytesIO(), array)
        mapped = self.load_array(key) if self._write(f"{key}.npy", content.getvalue()) else None
        return array if mapped is None else mapped

    def _write(self, name: str, content: bytes) -> bool:
        try:
            if self.folder and not self.is_full:
                write_atomic(self.folder / name, content)
                return True
        except OutputError as error:
            self.is_full = True
            _log.warning("%s Training goes on, but cannot be resumed from here on.", error)
        return False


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


@dataclass(frozen=True)
class Workers:
    jobs: int = 1
    progress: bool = False


class Results(Generic[_Made]):
    """What `make(shared, task, rng)` gives for each task, made by joblib's workers.

    Those that the cache keeps are read from it whenever they are asked for. `source` is all that
    the tasks were cut from, if that is quicker to hash than they are.
    """

    def __init__(
        self,
        make: Callable[[_Shared, _Task, np.random.Generator], _Made],
        shared: _Shared,
        tasks: Sequence[_Task],
        rng: np.random.Generator,
        workers: Workers,
        description: str,
        source: object = None,
    ) -> None:
        self._cache, rngs = current(), rng.spawn(len(tasks))
        self.key = self._cache.key(make.__qualname__, shared, source or tasks)
        self._keys = [self._cache.key(self.key, it.bit_generator.state) for it in rngs]
        self._in_memory: dict[int, _Made] = {}
        if missing := [at for at, key in enumerate(self._keys) if self._cache.load(key) is None]:
            pool = joblib.Parallel(n_jobs=min(workers.jobs, len(missing)), return_as="generator")
            fresh = pool(joblib.delayed(_alone)(make, shared, tasks[i], rngs[i]) for i in missing)
            shown = track(fresh, description, len(missing), workers.progress)
            for at, made in zip(missing, shown, strict=True):
                if not self._cache.save(self._keys[at], made):
                    self._in_memory[at] = made

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, at: int) -> _Made:
        made = self._in_memory[at] if at in self._in_memory else self._cache.load(self._keys[at])
        if made is None:
            raise OutputError(f"{self._cache.folder}: lost a file during training. Train again.")
        return made

    def __iter__(self) -> Iterator[_Made]:
        return (self[at] for at in range(len(self)))


def _alone(make: Callable[..., _Made], *arguments: object) -> _Made:
    with threadpool_limits(1):  # a worker's limit would depend on its machine
        return make(*arguments)
