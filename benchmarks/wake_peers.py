"""Wake words beside Porcupine, microWakeWord and PocketSphinx: misses against false alarms.

All hear the same streams, in one run. Needs the `bench` extra.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pvporcupine
from pocketsphinx import Decoder
from pymicro_wakeword import MicroWakeWord, MicroWakeWordFeatures, Model

import oido
from benchmarks.homes import WAKE_WORDS, dishes, talk, wake_takes
from benchmarks.measures import RATE, wake_stream
from oido.audio import Samples
from oido.evaluation import Rate, Share

_LATE_SECONDS = 0.5  # after the end of its take's stretch, a detection is the next one's
_DEAF_SECONDS = 1.0  # one run of detections counts once

# For each of a detector's settings, the times at which it fired.
Detections = Mapping[str, Sequence[float]]
Curve = Sequence[tuple[Rate, Share]]  # false alarms and misses, at each setting


def ours(word: str, sounds: Sequence[Samples]) -> Detections:
    """Thresholds other than the default are estimated from the scores of one run."""
    model = oido.compile_grammar(wake=word).model
    recognizer = oido.Recognizer(model, reject=False)
    results = [it for sound in sounds for it in recognizer.feed(sound)] + recognizer.finish()
    guesses = [result.choices[0] for result in results if result.choices]
    return {
        f"threshold {nats:+} nats": [
            it.end for it in guesses if it.score >= model.threshold + 64 * nats
        ]
        for nats in (2, 1, 0, -1, -2)
    }


def porcupine(word: str, sounds: Sequence[Samples]) -> Detections:
    found = {}
    for sensitivity in (0.7, 0.9):
        engine = pvporcupine.create(keywords=[word], sensitivities=[sensitivity])
        found[f"sensitivity {sensitivity}"] = [
            time
            for time, frame in _frames(sounds, engine.frame_length)
            if engine.process(frame.tolist()) >= 0
        ]
        engine.delete()
    return found


def micro_wake_word(word: str, sounds: Sequence[Samples]) -> Detections:
    if word != Model.ALEXA.value:
        return {}
    engine, front = MicroWakeWord.from_builtin(Model.ALEXA), MicroWakeWordFeatures()
    chances = np.array(
        [
            (time, engine.process_streaming_prob(features) or 0)
            for time, frame in _frames(sounds, RATE // 10)
            for features in front.process_streaming(frame.tobytes())
        ]
    )
    cutoffs = sorted({0.99, engine.probability_cutoff, 0.5}, reverse=True)
    return {f"cutoff {it}, alexa only": chances[chances[:, 1] > it, 0].tolist() for it in cutoffs}


def pocketsphinx(word: str, sounds: Sequence[Samples]) -> Detections:
    found: dict[str, list[float]] = {}
    for threshold in (1e-5, 1e-20):
        decoder = Decoder(keyphrase=word, kws_threshold=threshold, loglevel="FATAL")
        times = found[f"threshold {threshold}"] = []
        decoder.start_utt()
        for time, frame in _frames(sounds, RATE // 10):
            decoder.process_raw(frame.tobytes())
            if decoder.hyp():
                times.append(time)
                decoder.end_utt()
                decoder.start_utt()
    return found


def _frames(sounds: Iterable[Samples], size: int) -> Iterator[tuple[float, Samples]]:
    """Each with the time of its end."""
    left, count = np.zeros(0, np.int16), 0
    for sound in sounds:
        whole, left = np.split(joined := np.append(left, sound), [len(joined) // size * size])
        for frame in whole.reshape(-1, size):
            count += size
            yield count / RATE, frame


def compare(detect: Callable[[str, Sequence[Samples]], Detections], hours: float) -> Curve:
    step = max(1, round(sum(map(len, talk())) / RATE / 3600 / hours))
    speech = talk()[::step]
    missed: dict[str, list[bool]] = defaultdict(list)
    alarms: dict[str, list[int]] = defaultdict(list)
    for word in WAKE_WORDS:
        stream = [samples for _, samples in wake_stream(wake_takes(word), dishes())]
        ends = np.cumsum([*map(len, stream)]) / RATE + _LATE_SECONDS
        for setting, times in detect(word, stream).items():
            heard = np.isin(np.arange(len(stream)), np.searchsorted(ends, times))
            missed[setting] += (~heard).tolist()
        for setting, times in detect(word, speech).items():
            alarms[setting].append(int((np.diff(times, prepend=-np.inf) > _DEAF_SECONDS).sum()))
    curve = []
    for setting, counts in alarms.items():
        rate = Rate(sum(counts), len(counts) * sum(map(len, speech)) / RATE)
        print(
            f"{detect.__name__}, {setting}: {Share.of(missed[setting]).value:.1%} missed, "
            f"{rate.per_hour:.2f} false alarms an hour ({rate.count} in {rate.hours:.1f} h)",
            flush=True,
        )
        curve.append((rate, Share.of(missed[setting])))
    return curve


def draw(curves: Mapping[str, Curve], path: str) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    axes = (figure := Figure((6, 3.6), layout="constrained")).subplots()
    for name, curve in curves.items():
        points = [(rate.per_hour, 100 * missed.value) for rate, missed in curve]
        axes.plot(*zip(*points, strict=True), "o-", label=name, clip_on=False)
    axes.set_xscale("symlog", linthresh=1)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(
        xlabel="false alarms in an hour of talk", ylabel="wake words missed, %", xlim=0, ylim=0
    )
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=np.inf, help="of talk, drawn evenly")
    parser.add_argument("--plot", metavar="FILE", help="draw the curves; needs the plot extra")
    arguments = parser.parse_args()
    detectors = {
        "Oído, typed": ours,
        "Porcupine 1.9.5": porcupine,
        "microWakeWord, alexa only": micro_wake_word,
        "PocketSphinx": pocketsphinx,
    }
    curves = {name: compare(it, arguments.hours) for name, it in detectors.items()}
    if arguments.plot:
        draw(curves, arguments.plot)
