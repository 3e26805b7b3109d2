"""Telling a corpus's layout from what is in it."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from oido.corpora.browsing import is_audio, list_folder, walk
from oido.corpora.intents import LABELS_NAME, read_intents
from oido.corpora.kaldi import read_kaldi
from oido.corpora.librispeech import TRANSCRIPT_SUFFIX, read_librispeech
from oido.corpora.manifests import MANIFEST_SUFFIXES, read_manifest
from oido.corpora.named_files import read_fsdd_names, read_word_folders
from oido.corpora.recording import Recording
from oido.corpora.sphinx import read_sphinx
from oido.errors import CorpusError
from oido.files import StrPath

_Reader = Callable[[Path, str], list[Recording]]  # of a path and a split

_UNTRANSCRIBED = "_"
_SPLITS = {"train", "test", "dev", "val", "valid", "validation"}
_MANIFEST_STEMS = ("manifest", "metadata")
_LAYOUTS = (
    "Give a folder with a subfolder of recordings for each word, a folder of WORD_SPEAKER_TAKE "
    "files, a CSV, TSV or JSONL manifest, or a Sphinx, LibriSpeech or Kaldi corpus."
)
_log = logging.getLogger("oido")


def read_corpus(path: StrPath, split: Literal["train", "test"] = "train") -> list[Recording]:
    """List a corpus's recordings, in a stable order, without opening them.

    `split` chooses where the folder holds both a training and a test set.
    """
    corpus = Path(path)
    listed = _read(corpus, split, _read_named, _refuse_file)
    for recording in listed:
        if not (recording.text or recording.intent):
            _log.warning("Skipped %s: %s gives it no text.", recording.path, corpus)
    recordings = [recording for recording in listed if recording.text or recording.intent]
    if not recordings:
        raise CorpusError(f"{corpus}: holds no labelled recordings. {_LAYOUTS}")
    return recordings


def find_audio(path: StrPath, split: Literal["train", "test"] = "train") -> list[Recording]:
    """List the audio in a file, a corpus or any tree of folders, as `read_corpus` would.

    Transcripts give texts and speakers. Names give neither: such audio has the text `_`.
    """
    listed = _read(Path(path), split, _read_tree, lambda file, _: [Recording(file, "")])
    if not listed:
        raise CorpusError(f"{path}: holds no audio. Give WAV, FLAC, Ogg or MP3 files.")
    return [r if r.text else replace(r, text=_UNTRANSCRIBED) for r in listed]


def _read(path: Path, split: str, other_folder: _Reader, other_file: _Reader) -> list[Recording]:
    """Read a layout that has a listing, and leave any other to the two readers given."""
    try:
        path.stat()
        if path.is_dir():
            return _read_folder(path, split, other_folder)
        return _read_file(path, split, other_file)
    except OSError as error:
        raise CorpusError(
            f"{error.filename}: cannot be read ({error.strerror}). Check the path."
        ) from error


def _read_file(listing: Path, split: str, other_file: _Reader) -> list[Recording]:
    if listing.suffix in (".fileids", ".transcription"):
        return read_sphinx(listing)
    if listing.name == LABELS_NAME:
        return read_intents(listing)
    if listing.name == "wav.scp":
        return read_kaldi(listing.parent)
    if listing.name.endswith(TRANSCRIPT_SUFFIX):
        return read_librispeech([listing])
    if listing.suffix.lower() in (*MANIFEST_SUFFIXES, ".txt"):
        return read_manifest(listing)
    return other_file(listing, split)


def _refuse_file(file: Path, _split: str) -> list[Recording]:
    raise CorpusError(f"{file}: is not a corpus. {_LAYOUTS}")


def _read_folder(folder: Path, split: str, other_folder: _Reader) -> list[Recording]:
    subfolders, files = list_folder(folder)
    if folder / "wav.scp" in files:
        return read_kaldi(folder)
    if folder / LABELS_NAME in files:
        return read_intents(folder / LABELS_NAME)

    etc_files = list_folder(folder / "etc")[1] if folder / "etc" in subfolders else []
    if fileids := [file for file in files + etc_files if file.suffix == ".fileids"]:
        return read_sphinx(_choose(fileids, split))

    manifests = _manifests(files)
    if named := [file for file in manifests if file.stem.lower() in (*_MANIFEST_STEMS, *_SPLITS)]:
        return read_manifest(_choose(named, split))

    if {"train", "test"} <= {subfolder.name for subfolder in subfolders} <= _SPLITS:
        return _read_folder(folder / split, split, other_folder)

    if transcripts := [file for file in walk(folder) if file.name.endswith(TRANSCRIPT_SUFFIX)]:
        return read_librispeech(transcripts)
    return other_folder(folder, split)


def _read_tree(folder: Path, _split: str) -> list[Recording]:
    return [Recording(file, "") for file in walk(folder) if is_audio(file)]


def _read_named(folder: Path, split: str) -> list[Recording]:
    """The words are in the names of folders or files, or else in a manifest of any name."""
    subfolders, files = list_folder(folder)
    manifests, loose = _manifests(files), list(filter(is_audio, files))
    if loose and not any(is_audio(file) for subfolder in subfolders for file in walk(subfolder)):
        recordings = read_fsdd_names(loose)
        return (
            read_manifest(_choose(manifests, split)) if manifests and not recordings else recordings
        )
    if manifests and len(subfolders) <= 1:  # one folder is where the audio is, and not a word
        return read_manifest(_choose(manifests, split))
    for file in loose:
        _log.warning("Skipped %s: it is in no word's folder. Move it into one.", file)
    return read_word_folders(subfolders)


def _manifests(files: list[Path]) -> list[Path]:
    return [file for file in files if file.suffix.lower() in MANIFEST_SUFFIXES]


def _choose(listings: list[Path], split: str) -> Path:
    matching = [listing for listing in listings if listing.stem.lower().endswith(split)] or listings
    if len(matching) > 1:
        names = ", ".join(listing.name for listing in matching)
        raise CorpusError(f"{matching[0].parent}: has several lists ({names}). Give one's path.")
    return matching[0]
