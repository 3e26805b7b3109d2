"""Telling a corpus's layout from what is in it."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from oido.corpora import edge_impulse, sidecars, splits
from oido.corpora.browsing import is_audio, list_folder, walk
from oido.corpora.intents import LABELS_NAME, read_intents
from oido.corpora.kaldi import read_kaldi
from oido.corpora.librispeech import TRANSCRIPT_SUFFIX, read_librispeech
from oido.corpora.manifests import MANIFEST_SUFFIXES, read_manifest
from oido.corpora.named_files import read_file_names, read_word_folders
from oido.corpora.recording import Recording
from oido.corpora.sphinx import read_sphinx
from oido.errors import CorpusError
from oido.files import StrPath

_Reader = Callable[[Path, str], list[Recording]]  # of a path and a split

_UNTRANSCRIBED = "_"
_MANIFEST_STEMS = ("manifest", "metadata")
_LAYOUTS = (
    "Give a folder with a subfolder of recordings for each word, a folder of WORD_SPEAKER_TAKE "
    "files, a CSV, TSV or JSONL manifest, or another layout of docs/corpora.md."
)
_log = logging.getLogger("oido")


def read_corpus(path: StrPath, split: Literal["train", "test"] = "train") -> list[Recording]:
    """List a corpus's recordings, in a stable order, without opening them.

    `split` chooses where the folder holds both a training and a test set.
    """
    corpus = Path(path)
    listed = _read(corpus, split, _read_named, _read_one_file)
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
    if listing.name == edge_impulse.INFO_NAME:
        return edge_impulse.read_info(listing, split)
    if listing.name == splits.TEST_LIST:
        return _read_folder(listing.parent, "test", _read_named)
    if not is_audio(listing) and sidecars.is_label_track(listing):
        return sidecars.read_label_track(listing)
    if listing.suffix.lower() in (*MANIFEST_SUFFIXES, ".txt"):
        return read_manifest(listing)
    return other_file(listing, split)


def _read_one_file(file: Path, _split: str) -> list[Recording]:
    if file in (beside := sidecars.find_sidecars([file.parent])):
        return sidecars.read_sidecars([file], beside)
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

    if folder / edge_impulse.INFO_NAME in files:
        return edge_impulse.read_info(folder / edge_impulse.INFO_NAME, split)

    named = [
        it
        for it in _manifests(files)
        if it.stem.lower() in _MANIFEST_STEMS or splits.split_of(it.stem)
    ]
    if named := named or [it for it in files if it.name.lower() == "metadata.txt"]:
        return read_manifest(_choose(named, split))

    if sets := _sets(subfolders, files, split):
        return [recording for its in sets for recording in _read_folder(its, split, other_folder)]

    if transcripts := [file for file in walk(folder) if file.name.endswith(TRANSCRIPT_SUFFIX)]:
        return read_librispeech(transcripts)
    return splits.by_lists(other_folder(folder, split), folder, split)


def _sets(subfolders: list[Path], files: list[Path], split: str) -> list[Path]:
    """The subfolders of this split, if the folder is divided so. "Test" may also be a command."""
    named = [it for it in subfolders if splits.split_of(it.name)]
    if not named or any(map(is_audio, files)):
        return []
    others = [it for it in subfolders if it not in named and any(map(is_audio, walk(it)))]
    if any(not it.name.startswith("_") for it in others):
        if len(named) > 1:
            _log.warning(
                "%s: %s are not taken for sets, since %s stands beside them. "
                "If they are, give one's path.",
                *(named[0].parent, " and ".join(it.name for it in named), others[-1].name),
            )
        return []
    for other in others:
        _log.warning("Skipped %s: it is in no set. Move it into one.", other)
    if not (chosen := splits.of_split(named, split)):
        _log.warning("%s: has no %s set, so %s is read.", named[0].parent, split, named[0].name)
    return chosen or named[:1]


def _read_tree(folder: Path, _split: str) -> list[Recording]:
    return [Recording(file, "") for file in walk(folder) if is_audio(file)]


def _read_named(folder: Path, split: str) -> list[Recording]:
    """The words are in the names of folders or files, or else in a manifest of any name."""
    subfolders, files = list_folder(folder)
    manifests, loose = _manifests(files), list(filter(is_audio, files))
    if loose and not any(is_audio(file) for subfolder in subfolders for file in walk(subfolder)):
        return _read_loose(loose, manifests, split)
    if manifests and len(subfolders) <= 1:  # one folder is where the audio is, and not a word
        return read_manifest(_choose(manifests, split))
    for file in loose:
        _log.warning("Skipped %s: it is in no word's folder. Move it into one.", file)
    return sidecars.cut_by_label_tracks(read_word_folders(subfolders))


def _read_loose(sounds: list[Path], manifests: list[Path], split: str) -> list[Recording]:
    """What is written about the files counts for more than their names, if it can be read."""
    beside = sidecars.find_sidecars([sounds[0].parent])
    if 2 * len(beside) > len(sounds) or any(map(sidecars.is_label_track, beside.values())):
        return sidecars.read_sidecars(sounds, beside)
    fault = None
    try:
        if manifests:
            return read_manifest(_choose(manifests, split))
    except CorpusError as error:
        fault = error
    recordings = edge_impulse.read_dotted_names(sounds) or read_file_names(sounds)
    if fault and not recordings:
        raise fault
    if fault:
        _log.warning("%s Until then, the files' names are read.", fault)
    return recordings


def _manifests(files: list[Path]) -> list[Path]:
    return [file for file in files if file.suffix.lower() in MANIFEST_SUFFIXES]


def _choose(listings: list[Path], split: str) -> Path:
    matching = splits.of_split(listings, split) or listings
    if len(matching) > 1:
        names = ", ".join(listing.name for listing in matching)
        raise CorpusError(f"{matching[0].parent}: has several lists ({names}). Give one's path.")
    return matching[0]
