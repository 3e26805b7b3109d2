"""Enrolling words on the board, and managing them."""

import struct

from oido_uart.client import STORE, BoardError, Client, _fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable, Generator  # noqa: UP035

    Errand = Generator[None, None, Any]

_BACKUP, _ENROLL, _SAVE, _RENAME, _DELETE, _RESTORE = 0x0D, 0x0E, 0x0F, 0x10, 0x11, 0x12
_FINISH, _ALL_LABELS, _PIECE_BYTES = 0x06, 0xFFFF, 48
_ASKING_MS, _PATIENCE_MS = 100, 15000
_CAUSES = {
    13: "There is no room for more words. Delete some.",
    14: "The flash did not keep what was written. Check the power supply.",
    15: "The words are for a model with another front end. Flash that model, or clear them.",
    17: "Another word has that name. Choose another.",
}


class WordsClient(Client):
    """Each method waits for its outcome, or with asyncio is awaited."""

    def words(self) -> "Any":
        """The names of the enrolled words."""
        return self._run(self._list())

    def enroll(self, name: str, on_take: "Callable[[int], object] | None" = None) -> "Any":
        """Hears three takes. Gives the name of a word that it may be taken for, or None."""
        return self._run(self._enroll(name, on_take))

    def rename(self, name: str, new_name: str) -> "Any":
        return self._run(self._change(_RENAME, name, _text(new_name)))

    def delete(self, name: str) -> "Any":
        return self._run(self._change(_DELETE, name, b""))

    def clear(self) -> "Any":
        return self._run(self._change(_DELETE, None, struct.pack("<H", _ALL_LABELS)))

    def backup(self) -> "Any":
        """The words, as bytes."""
        return self._run(self._backup())

    def restore(self, backup: bytes) -> "Any":
        return self._run(self._restore(backup))

    def _run(self, errand: "Errand") -> "Any":
        raise NotImplementedError

    def _store(self) -> "Generator[None, None, tuple[int, ...]]":
        if self._first_word < 0:
            raise BoardError("The board has no flash for enrolled words. Use a Pico or a Feather.")
        return _fields("<BHHIIB", (yield from self._request(STORE, b"")))

    def _list(self) -> "Errand":
        _check((yield from self._store())[0])
        return self.labels[self._first_word :]

    def _change(self, kind: int, name: "str | None", fields: bytes) -> "Errand":
        yield from self._store()
        if name is not None:
            if name not in self.labels[self._first_word :]:
                raise BoardError(f"The board has no enrolled word {name!r}. See `words()`.")
            fields = struct.pack("<H", self.labels.index(name, self._first_word)) + fields
        reply = yield from self._request(kind, fields)
        _check(_fields("<B", reply)[0])

    def _enroll(self, name: str, on_take: "Callable[[int], object] | None") -> "Errand":
        text, takes, waited_ms = _text(name), -1, 0
        yield from self._change(_ENROLL, None, b"\1")
        yield from self._start()
        while takes < 3:
            count = (yield from self._store())[-1]
            if count != takes:
                takes, waited_ms = count, 0
                if on_take:
                    on_take(takes)
            elif waited_ms > _PATIENCE_MS:
                raise BoardError("No word was heard. Check the microphone, and speak up.")
            yield from self._receive(_ASKING_MS, None)
            waited_ms += _ASKING_MS
        yield from self._request(_FINISH, b"")  # the microphone leaves no room for a long name
        error, _, like = _fields("<BHH", (yield from self._request(_SAVE, text)))
        _check(error)
        return self.labels[like] if like < len(self.labels) and self.labels[like] != name else None

    def _backup(self) -> "Errand":
        size, data = (yield from self._store())[4], b""
        while len(data) < size:
            reply = yield from self._request(_BACKUP, struct.pack("<I", len(data)))
            data += reply[3 : 3 + _fields("<B", reply)[0]]
        return data

    def _restore(self, backup: bytes) -> "Errand":
        if len(backup) < 16 or struct.unpack_from("<I", backup, 8)[0] != len(backup):
            _check(-1)
        for at in range(0, len(backup), _PIECE_BYTES):
            piece = backup[at : at + _PIECE_BYTES]
            yield from self._change(_RESTORE, None, struct.pack("<IB", at, len(piece)) + piece)


def _text(name: str) -> bytes:
    text = name.encode()
    if not 0 < len(text) <= 255:
        raise ValueError("a name must have 1 to 255 bytes")
    return bytes([len(text)]) + text


def _check(error: int) -> None:
    if error:
        raise BoardError(_CAUSES.get(error, "The backup is damaged or too new. Use another."))
