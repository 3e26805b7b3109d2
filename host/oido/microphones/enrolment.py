"""Enrolling words from recordings: into a model on the PC, or on a board. Both run the same C."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from oido._core import ffi, lib
from oido.audio import Samples
from oido.corpora import Recording, cut_into_takes, in_one_case, load_recordings, read_corpus
from oido.errors import CorpusError
from oido.files import StrPath
from oido.link import Device
from oido.model import Model, ModelLike, Sections, as_model, sections
from oido.runtime.core import Core
from oido.runtime.store import Enrolled, check, name_bytes

_FLASH_BYTES = 2 << 20  # more than the most words that a model may have


@dataclass(frozen=True)
class Enrolment:
    model: Model
    words: list[Enrolled]


def enroll(corpus: StrPath | Iterable[Recording], base: ModelLike = "blank") -> Enrolment:
    """A copy of `base` that also hears each of the corpus's texts, as it is said there."""
    base = as_model(base)
    store = _MemoryStore(base)
    words = [store.enroll(*word) for word in _takes_by_word(corpus, base.sample_rate)]
    return Enrolment(Model.of(base.sections, Sections.from_bytes(store.backup())), words)


def enroll_on(device: Device, corpus: StrPath | Iterable[Recording]) -> list[Enrolled]:
    """Send the recordings to a board, which keeps the words in its flash."""
    return [device.words.enroll(*word) for word in _takes_by_word(corpus, device.sample_rate)]


def _takes_by_word(
    corpus: StrPath | Iterable[Recording], rate: int
) -> list[tuple[str, list[Samples]]]:
    is_path = isinstance(corpus, str | os.PathLike)
    listed = read_corpus(corpus) if isinstance(corpus, str | os.PathLike) else corpus
    takes = defaultdict(list)
    loaded = load_recordings(in_one_case(r for r in listed if r.is_command), rate)
    for recording, samples in cut_into_takes(loaded, rate):
        takes[recording.text].append(samples)
    if not takes:
        name = corpus if is_path else "The corpus"
        raise CorpusError(f"{name}: has no words to enrol. Put each one's takes in a folder.")
    return sorted(takes.items())


class _MemoryStore:
    """The base's own enrolled words start out in it, so that they can be replaced."""

    def __init__(self, base: Model) -> None:
        bare = base.sections.without(sections.EnrolledWords, sections.Wake)
        self._core = Core(Model.of(bare, name=base.name), enrolling=True)
        self._bytes, self._flash = ffi.new("uint8_t[]", _FLASH_BYTES), ffi.new("oido_flash_t *")
        lib.memory_flash(self._flash, self._bytes, _FLASH_BYTES)
        check(lib.oido_store_open(self._core.pointer, self._flash), base.name)
        if base.sections.has(sections.EnrolledWords):
            backup = base.sections.only(sections.EnrolledWords).to_bytes()
            check(lib.oido_restore(self._core.pointer, 0, backup, len(backup)), base.name)

    def enroll(self, name: str, takes: Sequence[Samples]) -> Enrolled:
        core, word = self._core.pointer, ffi.new("oido_enrolled_t *")
        check(lib.oido_enroll(core, True), repr(name))
        for samples in takes:
            lib.oido_start(core, lib.OIDO_UTTERANCE)
            lib.oido_feed(core, ffi.from_buffer("int16_t[]", samples), len(samples))
            lib.oido_finish(core)
        counted = lib.oido_enroll_takes(core)
        check(lib.oido_enroll_save(core, name_bytes(name), word), repr(name))
        like = self._core.text(lib.oido_label, word.like)
        return Enrolled(name, counted, None if like in ("", name) else like, word.steady)

    def backup(self) -> bytes:
        room = ffi.new("uint8_t[]", _FLASH_BYTES)
        return bytes(ffi.buffer(room, lib.oido_backup(self._core.pointer, 0, room, len(room))))
