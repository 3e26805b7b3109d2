"""How typed commands are measured: the mixing and the counting, whatever the recordings."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle

import numpy as np

import oido
from benchmarks.scenes import Piece, heard_in_clips, pause, trimmed
from oido.audio import Samples
from oido.corpora import Recording, load_recordings
from oido.evaluation import Outcome, Rate, Share
from oido.evaluation.noise import Signal, without_clipping
from oido.evaluation.rooms import in_room
from oido.model import ModelLike

RATE = 16000
PHRASES = [
    *("lights on", "lights off", "open the door", "close the door", "play music"),
    *("stop the music", "volume up", "volume down", "what time is it", "good night"),
]
_PEAK, _WINDOW = 0.4 * 32767, 512
_IN_A_ROW_SECONDS, _WAKE_GAP_SECONDS, _QUIET_SECONDS = 0.4, 1.5, 2

Clip = tuple[Recording, Samples]


def clips(recordings: Iterable[Recording]) -> list[Clip]:
    """Each at a peak of 0.4."""
    return [
        (
            recording,
            without_clipping(samples * (_PEAK / np.abs(samples, dtype=float).max(initial=1))),
        )
        for recording, samples in load_recordings(recordings, RATE)
    ]


def in_noise(speech: Sequence[Clip], noise: Samples, snr_db: float) -> list[Clip]:
    """The SNR is that of the loudest 32 ms of each."""
    rng = np.random.default_rng(0)
    return [(r, _mixed(samples, _loudest(samples), noise, snr_db, rng)) for r, samples in speech]


def in_rooms(speech: Sequence[Clip], rooms: Iterable[Signal]) -> list[Clip]:
    return [(r, in_room(samples, room)) for (r, samples), room in zip(speech, cycle(rooms))]


def outcomes(model: oido.Model, speech: Iterable[Clip]) -> list[Outcome]:
    recognizer = oido.Recognizer(model)
    return [Outcome(recording, recognizer.recognize(samples)) for recording, samples in speech]


def forced(found: Iterable[Outcome]) -> Share:
    return Share.of(it.guessed_right for it in found)


def accepted_and_right(found: Iterable[Outcome]) -> Share:
    return Share.of(it.accepted and it.guessed_right for it in found)


def unlisted(speech: Sequence[Clip], base: ModelLike) -> list[Outcome]:
    """Each text's takes, against the list of all the others."""
    texts = sorted({recording.text for recording, _ in speech})
    return [
        outcome
        for text in texts
        for model in [oido.compile_grammar([it for it in texts if it != text], base).model]
        for outcome in outcomes(model, (clip for clip in speech if clip[0].text == text))
    ]


def listen(model: oido.Model, sounds: Iterable[Samples]) -> list[oido.Result]:
    recognizer = oido.Recognizer(model)
    return [
        result for samples in sounds for result in recognizer.feed(samples)
    ] + recognizer.finish()


def false_alarms(model: oido.Model, talk: Sequence[Samples]) -> Rate:
    return Rate(len(listen(model, talk)), sum(map(len, talk)) / model.sample_rate)


def right_alone(model: oido.Model, orders: Sequence[Clip]) -> list[tuple[Clip, oido.Result]]:
    found = zip(orders, outcomes(model, orders), strict=True)
    return [(clip, it.result) for clip, it in found if it.accepted and it.guessed_right]


def two_in_a_row(model: oido.Model, orders: Sequence[Clip]) -> tuple[Share, Share]:
    """The pairs of which both are heard, and those in which a wrong order is."""
    both, wrong = [], []
    for pair in zip(orders[::2], orders[1::2], strict=False):
        first, second = (trimmed(samples, RATE) for _, samples in pair)
        heard = listen(
            model, [_quiet(1), first, _quiet(_IN_A_ROW_SECONDS), second, _quiet(_QUIET_SECONDS)]
        )
        fits = [[Outcome(recording, it).guessed_right for recording, _ in pair] for it in heard]
        both.append(len(fits) == 2 and fits[0][0] and fits[1][1])
        wrong.append(not all(map(any, fits)))
    return Share.of(both), Share.of(wrong)


def unfinished(model: oido.Model, orders: Sequence[tuple[Clip, oido.Result]], slot: str) -> Share:
    """Those that are accepted though they are cut off just before the words of this slot."""
    accepted = []
    for (_, samples), result in orders:
        said, wanted = [word.text for word in result.words], result.slots[slot].split()
        first = next(at for at in range(len(said)) if said[at : at + len(wanted)] == wanted)
        cut = samples[: round(result.words[first].start * RATE)]
        accepted.append(bool(listen(model, [cut, _quiet(_QUIET_SECONDS)])))
    return Share.of(accepted)


def wake_stream(takes: Sequence[Clip], noise: Samples, snr_db: float = 10) -> list[Piece]:
    """The takes 1.5 s apart, with the noise running on between them."""
    rng, gap = np.random.default_rng(0), round(_WAKE_GAP_SECONDS * RATE / 2)
    return [
        (recording.text, _mixed(np.pad(samples, gap), _loudest(samples), noise, snr_db, rng))
        for recording, samples in takes
    ]


def missed(model: oido.Model, stream: Iterable[Piece]) -> Share:
    return Share.of(not heard for _, heard in heard_in_clips(model, stream))


def in_one_breath(
    models: Mapping[str, oido.Model], takes: Sequence[Clip], orders: Sequence[Clip]
) -> Share:
    """A take of a wake word, and then an order with no gap. There is a model for each word."""
    right = []
    for (wake, take), (order, samples) in zip(takes, orders, strict=False):
        sounds = [_quiet(1), trimmed(take, RATE), trimmed(samples, RATE), _quiet(_QUIET_SECONDS)]
        heard = listen(models[wake.text], sounds)
        right.append([Outcome(order, it).guessed_right for it in heard] == [True])
    return Share.of(right)


def _quiet(seconds: float) -> Samples:
    return pause(seconds, RATE)[1]


def _loudest(samples: Samples | Signal) -> float:
    windows = np.pad(samples.astype(float), (0, -len(samples) % _WINDOW)).reshape(-1, _WINDOW)
    return float(np.sqrt(np.square(windows).mean(1).max())) + 1e-9


def _mixed(
    speech: Samples, level: float, noise: Samples, snr_db: float, rng: np.random.Generator
) -> Samples:
    stretch = noise.take(rng.integers(len(noise)) + np.arange(len(speech)), mode="wrap")
    return without_clipping(speech + stretch * (level / _loudest(stretch) / 10 ** (snr_db / 20)))
