"""What the component must know of a model, read without the oido package, which may be missing."""

import struct
import unicodedata
import zlib
from collections.abc import Iterator

_MAGIC, _VERSION = b"OIDO", 1
_HEADER, _SECTION = struct.Struct("<4sIII"), struct.Struct("<4sI")
_WAKE_LABELS_AT = 6


class ModelFile:
    """`data` is what goes into flash. A ValueError says why a file will not do."""

    def __init__(self, file: bytes) -> None:
        try:
            self._sections = _chip_sections(file)
            front = self._sections.get(b"MEL ") or self._sections.get(b"LPC ")
            self.labels = list(_labels(self._sections[b"LABL"]))
            wake = self._sections.get(b"WAKE", b"")[_WAKE_LABELS_AT:]
            self.wake = " ".join(self.labels[label] for (label,) in struct.iter_unpack("<H", wake))
        except (struct.error, LookupError, UnicodeError) as error:
            raise ValueError("is malformed. Make it again") from error
        if not front or (self.labels and not self._has(b"TABL", b"NET ")):
            raise ValueError("runs only on a PC. Train it with another scorer or front end")
        self.has_rules = self._has(b"GRAM") and bool(self.labels)
        body = b"".join(
            _SECTION.pack(tag, len(payload)) + payload + bytes(-len(payload) % 4)
            for tag, payload in self._sections.items()
        )
        self.data = (
            _HEADER.pack(_MAGIC, _VERSION, _HEADER.size + len(body), zlib.crc32(body)) + body
        )

    def _has(self, *tags: bytes) -> bool:
        return any(tag in self._sections for tag in tags)

    def stages(self) -> list[str | None]:
        """The core's names for the scorer, the decoder, the analyser and the matcher, if any."""
        scorer = "oido_scorer_tables" if self._has(b"TABL") else "oido_scorer_net"
        decoder = "oido_decoder_names" if self._has(b"NAME") else "oido_decoder_grammar"
        return [
            scorer if self.labels else None,
            decoder if self.has_rules else None,
            "oido_analyser_lpc" if self._has(b"LPC ") else None,
            "oido_matcher_dtw" if self._has(b"WORD") or not self.labels else None,
        ]

    def label_of(self, text: str) -> int | None:
        if text in self.labels:
            return self.labels.index(text)
        same = (at for at, label in enumerate(self.labels) if plain(label) == plain(text))
        return next(same, None)


def plain(text: str) -> str:
    """Without the differences that the compiler passes over."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _chip_sections(file: bytes) -> dict[bytes, bytes]:
    if not file.startswith(_MAGIC):
        raise ValueError("is not an Oído model. Give a file that `oido compile` or `train` wrote")
    _, version, size, crc = _HEADER.unpack_from(file)
    if version > _VERSION:
        raise ValueError("is newer than this component. Update the component")
    if size > len(file) or zlib.crc32(file[_HEADER.size : size]) != crc:
        raise ValueError("is cut short or damaged. Copy it again")
    sections: dict[bytes, bytes] = {}
    at = _HEADER.size
    while at < size:
        tag, length = _SECTION.unpack_from(file, at)
        at += _SECTION.size
        if not tag[:1].islower():
            sections.setdefault(tag, file[at : at + length])
        at += length + -length % 4
    return sections


def _labels(section: bytes) -> Iterator[str]:
    at = 2
    for _ in range(*struct.unpack_from("<H", section)):
        start, at = at + 1, at + 1 + section[at]
        yield section[start:at].decode()
