"""Recording a corpus, take by take."""

import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from scipy.io import wavfile

from oido.corpora.browsing import is_audio
from oido.corpora.named_files import folder_name
from oido.corpora.recording import canonical
from oido.errors import AudioError, CorpusError
from oido.files import StrPath, check_writable, write_atomic
from oido.microphones.capture.endpoints import Endpointer, Refused
from oido.microphones.sources import open_microphone
from oido.model.sections import MAX_LABEL_BYTES

__all__ = ["Take", "record"]

_MOST_REFUSALS = 5  # in a row


@dataclass(frozen=True)
class Take:
    word: str
    number: int  # from 1
    path: Path | None  # None if it was refused
    fault: str | None


def record(
    folder: StrPath,
    words: Sequence[str],
    *,
    takes: int = 5,
    speaker: str = "me",
    audio: StrPath | None = None,
    port: str | None = None,
    board: str | None = None,
    on_prompt: Callable[[str, int], None] = lambda word, number: None,
    on_level: Callable[[float], None] = lambda level_db: None,
) -> Iterator[Take]:
    """Ask for each word in turn until it has so many takes, and yield each take as it ends.

    Takes that the folder already has count, so the same call resumes.
    """
    homes = {canonical(word): _home(Path(folder), word, speaker) for word in words}
    have = Counter({word: len(_takes_in(home)) for word, home in homes.items()})
    wanted = [word for turn in range(takes) for word in homes if have[word] <= turn]
    if not wanted:
        return
    with open_microphone(audio, port, board) as microphone:
        endpointer = Endpointer(microphone, on_level)
        for word in wanted:
            have[word] += 1
            for _ in range(_MOST_REFUSALS):
                on_prompt(word, have[word])
                try:
                    samples = endpointer.next_take()
                except Refused as fault:
                    yield Take(word, have[word], None, str(fault))
                    continue
                taken = {path.stem for path in _takes_in(homes[word])}
                path = homes[word] / f"{next(n for n in count(1) if str(n) not in taken)}.wav"
                wavfile.write(wav := io.BytesIO(), microphone.rate, samples)
                write_atomic(path, wav.getvalue())
                yield Take(word, have[word], path, None)
                break
            else:
                raise AudioError(
                    f"{microphone.name}: gave {_MOST_REFUSALS} bad takes in a row. Check it with "
                    "`oido doctor`, and run this again: it goes on where it stopped."
                )


def _home(folder: Path, word: str, speaker: str) -> Path:
    names = [folder_name(canonical(text)) for text in (word, speaker)]
    for name, text in zip(names, (word, speaker), strict=True):
        if not 0 < len(name.encode(errors="replace")) <= MAX_LABEL_BYTES:
            raise CorpusError(f"{text!r} cannot name a folder. Give 1 to {MAX_LABEL_BYTES} bytes.")
    check_writable(folder.joinpath(*names, "1.wav"))
    return folder.joinpath(*names)


def _takes_in(home: Path) -> list[Path]:
    return [path for path in home.glob("[!.]*") if is_audio(path)]
