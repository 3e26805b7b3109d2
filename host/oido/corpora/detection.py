"""Telling a corpus's layout from what is in it."""

import logging
from pathlib import Path
from typing import Literal

from oido.corpora.browsing import is_audio, list_folder, walk
from oido.corpora.kaldi import read_kaldi
from oido.corpora.librispeech import TRANSCRIPT_SUFFIX, read_librispeech
from oido.corpora.manifests import MANIFEST_SUFFIXES, read_manifest
from oido.corpora.named_files import read_fsdd_names, read_word_folders
from oido.corpora.recording import Recording
from oido.corpora.sphinx import read_sphinx
from oido.errors import CorpusError
from oido.files import StrPath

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
    try:
        corpus.stat()
        listed = _read_folder(corpus, split) if corpus.is_dir() else _read_listing(corpus)
    except OSError as error:
        raise CorpusError(
            f"{error.filename}: cannot be read ({error.strerror}). Check the path."
        ) from error
    for recording in listed:
        if not recording.text:
            _log.warning("Skipped %s: %s gives it no text.", recording.path, corpus)
    recordings = [recording for recording in listed if recording.text]
    if not recordings:
        raise CorpusError(f"{corpus}: holds no labelled recordings. {_LAYOUTS}")
    return recordings


def _read_listing(listing: Path) -> list[Recording]:
    if listing.suffix in (".fileids", ".transcription"):
        return read_sphinx(listing)
    if listing.name == "wav.scp":
        return read_kaldi(listing.parent)
    if listing.name.endswith(TRANSCRIPT_SUFFIX):
        return read_librispeech([listing])
    if listing.suffix.lower() in (*MANIFEST_SUFFIXES, ".txt"):
        return read_manifest(listing)
    raise CorpusError(f"{listing}: is not a corpus. {_LAYOUTS}")


def _read_folder(folder: Path, split: str) -> list[Recording]:
    subfolders, files = list_folder(folder)
    if folder / "wav.scp" in files:
        return read_kaldi(folder)

    etc_files = list_folder(folder / "etc")[1] if folder / "etc" in subfolders else []
    if fileids := [file for file in files + etc_files if file.suffix == ".fileids"]:
        return read_sphinx(_choose(fileids, split))

    manifests = [file for file in files if file.suffix.lower() in MANIFEST_SUFFIXES]
    if named := [file for file in manifests if file.stem.lower() in (*_MANIFEST_STEMS, *_SPLITS)]:
        return read_manifest(_choose(named, split))

    if {"train", "test"} <= {subfolder.name for subfolder in subfolders} <= _SPLITS:
        return _read_folder(folder / split, split)

    below = [file for subfolder in subfolders for file in walk(subfolder)]
    if transcripts := [file for file in files + below if file.name.endswith(TRANSCRIPT_SUFFIX)]:
        return read_librispeech(transcripts)

    loose = list(filter(is_audio, files))
    if loose and not any(map(is_audio, below)):
        recordings = read_fsdd_names(loose)
        return (
            read_manifest(_choose(manifests, split)) if manifests and not recordings else recordings
        )
    if manifests and len(subfolders) <= 1:  # one folder is where the audio is, and not a word
        return read_manifest(_choose(manifests, split))
    for file in loose:
        _log.warning("Skipped %s: it is in no word's folder. Move it into one.", file)
    return read_word_folders(subfolders)


def _choose(listings: list[Path], split: str) -> Path:
    matching = [listing for listing in listings if listing.stem.lower().endswith(split)] or listings
    if len(matching) > 1:
        names = ", ".join(listing.name for listing in matching)
        raise CorpusError(f"{matching[0].parent}: has several lists ({names}). Give one's path.")
    return matching[0]
