"""Rejection, false alarms and robustness of models of the eight commands."""

import argparse
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import cycle, pairwise
from pathlib import Path

import numpy as np

import oido
from benchmarks.corpora import corpus
from benchmarks.running import show, show_rate
from benchmarks.scenes import Piece, changing_noise, heard_in_clips, pause, trimmed
from oido.audio import Samples, resample
from oido.corpora import Recording, find_audio, load_recordings, read_corpus
from oido.evaluation import Evaluation, Outcome, Rate, Share
from oido.evaluation.noise import Noise, active_power, mix, without_clipping

Clips = list[tuple[Recording, Samples]]

PARTS = (
    "clips",
    "confidence",
    "speech",
    "snr",
    "noise",
    "wake",
    "joined",
    "spliced",
    "gain",
    "offset",
)
# The ready models' recipes keep these out of training.
UNHEARD_NOISES = (
    "helicopter",
    "rain",
    "fire_crackling",
    "running_tap.opus",
    "doing_the_dishes.opus",
)
WAKE_PHRASE = ["go", "stop"]
WAKE_WINDOW_SECONDS = 5.0
WAKE_GAP_SECONDS = 1.0
CORPORA_RATE = 16000
SNR_DB = 10
GAIN_DB = -24
GAIN = 10 ** (GAIN_DB / 20)
DC_OFFSET = 3277  # a tenth of full scale


@cache
def decoded(name: str, rate: int, every: int) -> Clips:
    """Every `every`th recording of a corpus, decoded once whatever the models' rates."""
    if rate != CORPORA_RATE:
        return [(r, resample(s, CORPORA_RATE, rate)) for r, s in decoded(name, CORPORA_RATE, every)]
    read = read_corpus if name == "commands" else find_audio
    return list(load_recordings(read(corpus(name), "test")[::every], rate))


def listen(model: oido.Model, blocks: Iterable[Samples]) -> tuple[list[oido.Choice], float]:
    """The commands in one stream, and its length in seconds."""
    recognizer, results, length = oido.Recognizer(model), [], 0
    for block in blocks:
        results += recognizer.feed(block)
        length += len(block)
    return [r.choices[0] for r in results + recognizer.finish()], length / model.sample_rate


class Benchmark:
    """A method for each of `PARTS`. Points are against the same clips, unchanged and one by one."""

    def __init__(self, model: oido.Model, every: int) -> None:
        self.model, self.rate, self.every = model, model.sample_rate, every

    def clips(self) -> None:
        for name, share in self._plain.headline.items():
            show(name, share)

    def confidence(self) -> None:
        for low, high in pairwise((0, 0.1, 0.5, 0.9, 0.99, 1.001)):
            outcomes = [o for o in self._plain.outcomes if low <= o.result.confidence < high]
            right = Share.of(outcome.guess == outcome.recording.text for outcome in outcomes)
            show(f"best guess right, at a confidence of {low} to {min(high, 1)}", right)

    def speech(self) -> None:
        words, seconds = self._heard_in_speech
        show_rate("false alarms in librispeech/test", Rate(len(words), seconds))
        print(f"    by word: {dict(Counter(word.text for word in words).most_common())}")

    def snr(self) -> None:
        for kind in (None, *UNHEARD_NOISES):
            noise = Noise(self._noises([kind] if kind else UNHEARD_NOISES), self.rate)
            show(f"forced choice at {SNR_DB} dB, {kind or 'all unheard noises'}", self._in(noise))

    def noise(self) -> None:
        kinds = [Noise(self._noises([kind]), self.rate) for kind in UNHEARD_NOISES]
        streams = {
            "unheard noises, white, pink and silence": changing_noise(
                kinds, 3600 // self.every, self.rate
            ),
            "all of noise/, as recorded": self._stream("noise"),
        }
        for name, blocks in streams.items():
            words, seconds = listen(self.model, blocks)
            show_rate(f"false alarms in {name}", Rate(len(words), seconds))

    def wake(self) -> None:
        waking = self.model.with_wake(WAKE_PHRASE, window_seconds=WAKE_WINDOW_SECONDS)
        phrase = repr(" ".join(WAKE_PHRASE))
        words, seconds = self._heard_in_speech
        wakings = sum(
            [first.text, second.text] == WAKE_PHRASE and second.start - first.end < WAKE_GAP_SECONDS
            for first, second in pairwise(words)
        )
        show_rate(f"wakings by {phrase} in librispeech/test", Rate(wakings, seconds))
        commands, _ = listen(waking, self._stream("librispeech"))
        show_rate("commands behind that phrase in librispeech/test", Rate(len(commands), seconds))

        for name, is_addressed in (("after the phrase", True), ("with no phrase", False)):
            heard = heard_in_clips(waking, self._requests(is_addressed))
            show(f"commands given {name}, right", self._right(heard))

    def joined(self) -> None:
        pieces = (
            piece
            for recording, samples in self._shuffled(self._test)
            for piece in ((recording.text, samples), pause(0.5, self.rate))
        )
        heard = heard_in_clips(self.model, pieces)
        show("joined with 0.5 s pauses, right", self._right(heard), self._plain.accepted_and_right)
        for text, baseline in self._plain.false_accepts.items():
            accepted = Share.of(bool(words) for said, words in heard if said == text)
            show(f"joined with 0.5 s pauses, {text} accepted", accepted, baseline)

    def spliced(self) -> None:
        for name, level in (("as recorded", False), ("at the reader's level", True)):
            right = self._right(heard_in_clips(self.model, self._within_speech(level)))
            show(f"spliced into speech {name}, right", right, self._plain.accepted_and_right)

    def gain(self) -> None:
        self._compare(f"{GAIN_DB} dB", lambda clip: np.rint(clip * GAIN).astype(np.int16))

    def offset(self) -> None:
        def shifted(clip: Samples) -> Samples:
            return np.clip(clip.astype(np.int32) + DC_OFFSET, -32768, 32767).astype(np.int16)

        self._compare(f"DC offset of {DC_OFFSET}", shifted)

    @property
    def _test(self) -> Clips:
        return decoded("commands", self.rate, self.every)

    @property
    def _commands(self) -> Clips:
        return [(recording, samples) for recording, samples in self._test if recording.is_command]

    @cached_property
    def _plain(self) -> Evaluation:
        return self._evaluate(self._test)

    @cached_property
    def _heard_in_speech(self) -> tuple[list[oido.Choice], float]:
        return listen(self.model, self._stream("librispeech"))

    def _stream(self, name: str) -> Iterator[Samples]:
        # The noises are decoded whole, so that no kind goes missing.
        if name == "noise":
            return (samples for _, samples in decoded(name, self.rate, 1)[:: self.every])
        return (samples for _, samples in decoded(name, self.rate, self.every))

    def _noises(self, kinds: Iterable[str]) -> Clips:
        noises, root = decoded("noise", self.rate, 1), corpus("noise")
        return [
            clip for kind in kinds for clip in noises if clip[0].path.is_relative_to(root / kind)
        ]

    def _evaluate(self, clips: Iterable[tuple[Recording, Samples]]) -> Evaluation:
        recognizer = oido.Recognizer(self.model)
        outcomes = tuple(Outcome(r, recognizer.recognize(samples)) for r, samples in clips)
        return Evaluation(tuple(self.model.labels), outcomes)

    def _in(self, noise: Noise) -> Share:
        random = np.random.default_rng(0)
        # Drawn for every clip, as `oido eval` draws them.
        drawn = ((r, clip, noise.stretch(len(clip), random)) for r, clip in self._test)
        return self._evaluate(
            (r, mix(clip, stretch, SNR_DB, self.rate)) for r, clip, stretch in drawn if r.is_command
        ).forced_choice

    def _compare(self, name: str, change: Callable[[Samples], Samples]) -> None:
        changed = self._evaluate((recording, change(clip)) for recording, clip in self._commands)
        show(f"{name}, forced choice", changed.forced_choice, self._plain.forced_choice)
        baseline = self._plain.accepted_and_right
        show(f"{name}, accepted and right", changed.accepted_and_right, baseline)

    def _right(self, heard: list[tuple[str, list[str]]]) -> Share:
        """A command is right when it is reported once, and nothing else is within its clip."""
        return Share.of(words == [text] for text, words in heard if text in self.model.labels)

    @staticmethod
    def _shuffled(clips: Clips) -> Clips:
        return [clips[index] for index in np.random.default_rng(0).permutation(len(clips))]

    def _within_speech(self, at_its_level: bool) -> Iterator[Piece]:
        """Two seconds of a reader, 0.1 s of silence, a command, 0.1 s of silence, and so on."""
        length, gap = 2 * self.rate, pause(0.1, self.rate)
        cuts = cycle(
            utterance[start : start + length]
            for utterance in self._stream("librispeech")
            for start in range(0, len(utterance) - length, length)
        )
        for (recording, clip), cut in zip(self._shuffled(self._commands), cuts, strict=False):
            word = trimmed(clip, self.rate)
            if at_its_level:
                ratio = active_power(cut, self.rate) / (active_power(word, self.rate) or 1)
                word = without_clipping(word * np.sqrt(ratio))
            yield from ((None, cut), gap, (recording.text, word), gap)
        yield None, next(cuts)

    def _requests(self, is_addressed: bool) -> Iterator[Piece]:
        """For each speaker who says them: the phrase's words, 0.3 s apart, then a command."""
        by_speaker: dict[str | None, dict[str, Samples]] = defaultdict(dict)
        for recording, clip in self._shuffled(self._commands):
            by_speaker[recording.speaker][recording.text] = trimmed(clip, self.rate)
        for takes in by_speaker.values():
            others = [text for text in takes if text not in WAKE_PHRASE]
            if others and takes.keys() >= set(WAKE_PHRASE):
                for word in WAKE_PHRASE if is_addressed else ():
                    yield from ((None, takes[word]), pause(0.3, self.rate))
                yield others[0], takes[others[0]]
                yield pause(WAKE_WINDOW_SECONDS + 1, self.rate)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", metavar="MODEL")
    parser.add_argument("--part", action="append", choices=PARTS, help="by default, all of them")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="try 1/N of the audio")
    arguments = parser.parse_args()
    for source in arguments.models:
        benchmark = Benchmark(oido.Model.load(source), arguments.every)
        subset = f", on 1/{arguments.every} of the audio" if arguments.every > 1 else ""
        print(f"{Path(source).stem}: real speech, unheard speakers{subset}; 95% intervals")
        for part in arguments.part or PARTS:
            getattr(benchmark, part)()
