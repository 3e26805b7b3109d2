"""The words that are enrolled on a board."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from oido._core import lib
from oido.audio import Samples
from oido.errors import EnrolmentError
from oido.link.messages import ALL_LABELS, Hello, Request
from oido.model import Sections, container, sections
from oido.runtime.store import Enrolled, check, name_bytes

_ASKING_S = 0.1
_PIECE_BYTES = 240
_RESTORE_HEAD_BYTES = 7


@dataclass(frozen=True)
class Store:
    error: int  # oido_err_t
    first_label: int
    count: int
    free_bytes: int
    backup_bytes: int
    takes: int  # of the word that is being enrolled


class Connection(Protocol):
    """What `Words` needs of a Device."""

    name: str
    hello: Hello
    labels: tuple[str, ...]

    def request(self, request: Request, *fields: int, tail: bytes = b"") -> tuple[Any, ...]: ...
    def recognize(self, samples: Samples) -> object: ...
    def start_microphone(self) -> None: ...
    def finish(self) -> object: ...
    def read_labels(self) -> None: ...


class Words:
    """`Device.words`. Each change ends any stream, and is whole even if the power fails."""

    def __init__(self, device: Connection) -> None:
        self._device = device

    def __iter__(self) -> Iterator[str]:
        store = self.store()
        check(store.error, self._device.name)
        return iter(self._device.labels[store.first_label :])

    def store(self) -> Store:
        if not self._device.hello.has_store:
            check(lib.OIDO_ERR_NO_STORE, self._device.name)
        return Store(*self._device.request(Request.STORE))

    def enroll(self, name: str, takes: Iterable[Samples]) -> Enrolled:
        """From recordings, at the board's rate."""
        encoded = self._begin(name)
        for samples in takes:
            self._device.recognize(samples)
        return self._save(encoded)

    def enroll_live(
        self,
        name: str,
        takes: int = 3,
        on_take: Callable[[int], None] = lambda count: None,
        timeout_s: float = 15,
    ) -> Enrolled:
        """From the board's microphone. `on_take` is told how many takes it has, from 0 on."""
        encoded, heard, heard_at = self._begin(name), 0, time.monotonic()
        self._device.start_microphone()
        on_take(0)
        while heard < takes:
            time.sleep(_ASKING_S)
            if (count := self.store().takes) != heard:
                heard, heard_at = count, time.monotonic()
                on_take(heard)
            elif time.monotonic() > heard_at + timeout_s:
                self._change(Request.ENROLL, False)
                check(lib.OIDO_ERR_NO_TAKES, f"{self._device.name}: {name!r}")
        return self._save(encoded)

    def rename(self, name: str, new_name: str) -> None:
        encoded = name_bytes(new_name)
        self._change(Request.RENAME, self._label(name), len(encoded), tail=encoded)

    def delete(self, name: str) -> None:
        self._change(Request.DELETE, self._label(name))

    def clear(self) -> None:
        self._change(Request.DELETE, ALL_LABELS)

    def backup(self) -> bytes:
        size, data = self.store().backup_bytes, b""
        while len(data) < size and (piece := self._device.request(Request.BACKUP, len(data))[0]):
            data += piece
        if not data:
            raise EnrolmentError(f"{self._device.name}: has no words to back up. Enrol some.")
        return data

    def restore(self, backup: bytes, name: str = "The backup") -> None:
        """Replace the words with those of a backup, or of a model that has enrolled words."""
        check(container.fault(backup), name)
        if not (words := Sections.from_bytes(backup).only(sections.EnrolledWords)):
            raise EnrolmentError(f"{name}: holds no enrolled words. Give a backup.")
        data = words.to_bytes()
        room = self._device.hello.max_request_bytes - _RESTORE_HEAD_BYTES
        step = min(_PIECE_BYTES, room - room % 4)
        self.store()
        self._device.finish()
        for at in range(0, len(data), step):
            piece = data[at : at + step]
            check(self._device.request(Request.RESTORE, at, len(piece), tail=piece)[0], name)
        self._device.read_labels()

    def _label(self, name: str) -> int:
        names, wanted = list(self), name_bytes(name).decode()
        if wanted not in names:
            raise EnrolmentError(
                f"{self._device.name}: has no enrolled word {name!r}. `oido words` lists them."
            )
        return self.store().first_label + names.index(wanted)

    def _begin(self, name: str) -> bytes:
        encoded = name_bytes(name)
        self._change(Request.ENROLL, True)
        return encoded

    def _save(self, name: bytes) -> Enrolled:
        device, text, takes = self._device, name.decode(), self.store().takes
        device.finish()
        error, _, like, steady = device.request(Request.SAVE, len(name), tail=name)
        if error:
            self._change(Request.ENROLL, False)
        check(error, f"{device.name}: {text!r}")
        device.read_labels()
        other = device.labels[like] if like < len(device.labels) else ""
        return Enrolled(text, takes, None if other in ("", text) else other, steady)

    def _change(self, request: Request, *fields: int, tail: bytes = b"") -> None:
        self.store()
        self._device.finish()
        check(self._device.request(request, *fields, tail=tail)[0], self._device.name)
        if request != Request.ENROLL:
            self._device.read_labels()
