"""One speaker's own voice, on FSDD: enrolling, training from five takes, and adapting."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

import oido
from benchmarks.corpora import corpus
from benchmarks.rejection import decoded, listen
from benchmarks.running import run_parts, show, show_rate
from benchmarks.scenes import heard_in_clips, pause
from oido.audio import Samples
from oido.corpora import Recording, load_recordings
from oido.evaluation import Rate, Share

RATE = 8000
HALVES = ("01234", "56789", "02468", "13579")

Takes = Sequence[tuple[Recording, Samples]]


@cache
def fsdd() -> list[Recording]:
    return oido.read_corpus(corpus("fsdd/train")) + oido.read_corpus(corpus("fsdd/test"))


def speakers(takes: int) -> Iterator[tuple[list[Recording], Takes]]:
    """Each speaker's first takes of each word, and all of the others."""
    for speaker in sorted({str(recording.speaker) for recording in fsdd()}):
        own = [(r, int(r.path.stem.split("_")[-1])) for r in fsdd() if r.speaker == speaker]
        others = load_recordings([r for r, take in own if take >= takes], RATE)
        yield [r for r, take in own if take < takes], list(others)


def right(model: oido.Model, takes: Takes, reject: bool = False) -> list[bool]:
    recognizer = oido.Recognizer(model, reject=reject)
    return [recognizer.recognize(samples).text == recording.text for recording, samples in takes]


def enrolled() -> None:
    found: dict[str, list[bool]] = defaultdict(list)
    for first, others in speakers(3):
        model = oido.enroll(first).model
        found["ten words, forced choice"] += (own := right(model, others))
        show(str(first[0].speaker), Share.of(own))
        found["ten words, accepted and right"] += right(model, others, reject=True)
        pieces = [it for r, samples in others for it in ((r.text, samples), pause(0.7, RATE))]
        found["the same, as one stream"] += [
            w == [t] for t, w in heard_in_clips(model, pieces) if t
        ]
        for half in HALVES:
            five = oido.enroll([r for r in first if r.text in half]).model
            listed = [take for take in others if take[0].text in half]
            found["five words, accepted and right"] += right(five, listed, reject=True)
            recognizer = oido.Recognizer(five)
            unlisted = (recognizer.recognize(s) for r, s in others if r.text not in half)
            found["the other five, accepted"] += [result.text is not None for result in unlisted]
        alarms, seconds = listen(model, (s for _, s in decoded("librispeech", RATE, 1)))
        show_rate("false alarms in librispeech/test", Rate(len(alarms), seconds))
    for name, outcomes in found.items():
        show(name, Share.of(outcomes))


def chip() -> None:
    """A word is a digit by one speaker, in one set of three takes."""
    takes = sorted(fsdd(), key=lambda r: int(r.path.stem.split("_")[-1]))
    sets = [
        replace(r, text=f"{int(r.path.stem.split('_')[-1]) // 3} {r.speaker} {r.text}")
        for r in takes[: 6 * 60]
    ]
    names = sorted({recording.text for recording in sets})
    said = [samples for _, samples in load_recordings(takes[-6:], RATE)]
    audio = np.concatenate([np.pad(samples, (RATE // 4, RATE * 3 // 4)) for samples in said])
    for base, count in (("blank", 32), ("blank", 80), ("commands-tiny", 80)):
        model = oido.enroll([r for r in sets if r.text in names[:count]], base).model
        same = [*oido.listen(model, audio, board="microbit")] == [*oido.listen(model, audio)]
        print(f"  {count} words beside {base}; the PC's results: {same}")
        print(" ", oido.profile(model, audio, "microbit"))


def trained() -> None:
    pooled = []
    for first, others in speakers(5):
        pooled += (own := right(oido.train(first), others))
        show(str(first[0].speaker), Share.of(own))
    show("trained on five takes a word, forced choice", Share.of(pooled))


def adapted() -> None:
    before, after = [], []
    for first, others in speakers(3):
        model = oido.train([r for r in fsdd() if r.speaker != first[0].speaker])
        before += (old := right(model, others))
        after += (new := right(oido.adapt(model, first), others))
        show(str(first[0].speaker), Share.of(new), Share.of(old))
    show("unheard", Share.of(before))
    show("adapted with three takes a word", Share.of(after))
    print(f"  errors removed: {1 - after.count(False) / before.count(False):.0%}")


if __name__ == "__main__":
    run_parts(__doc__, enrolled, chip, trained, adapted)
