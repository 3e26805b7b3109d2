"""Copies of a take as other voices, rooms and microphones would have made it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.typing import NDArray
from scipy import fft, signal

from oido.features import Frames, frames_of
from oido.sections import FrontEnd
from oido.training.takes import NO_WORD, Take

Signal = NDArray[np.float32]

_SPEEDS = (0.86, 0.9, 0.94, 0.97, 1.0, 1.0, 1.03, 1.06, 1.1, 1.15)
_TEMPO_MS = (-3, -2, -1, 0, 0, 1, 2, 3)  # added to the hop: the pace changes, and not the voice
_NOISES, _NOISE_SECONDS = 48, 3
_SLACK_FRAMES = 2  # around a word's known span
_FORGOTTEN_FRAMES = 10  # after these, only the level tracker remembers an earlier sound


@dataclass(frozen=True)
class Example:
    frames: Frames
    word: int
    start: int  # the word's place, in frames
    end: int


def _rms(sound: Signal) -> float:
    return float(np.sqrt(np.square(sound).mean())) + 1e-6


def _gain(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def _centred(samples: NDArray[np.int16]) -> Signal:
    return np.array(samples - samples.mean(), np.float32)


def _pcm(sound: Signal) -> NDArray[np.int16]:
    return np.rint(sound).clip(-32768, 32767).astype(np.int16)


def synthetic_noises(rate: int, rng: np.random.Generator) -> list[Signal]:
    """Hiss, rumble, hum and clatter, each of unit power."""
    count = _NOISE_SECONDS * rate
    hertz, time = fft.rfftfreq(count, 1 / rate), np.arange(count) / rate
    noises = []
    for index in range(_NOISES):
        bumps_db = np.interp(hertz, np.linspace(0, rate / 2, 9), rng.normal(0, 5, 9))
        shape = (1 + hertz / 150) ** -rng.uniform(0, 1.2) * 10 ** (bumps_db / 20)
        noise = fft.irfft(fft.rfft(rng.standard_normal(count)) * shape, count)
        if index % 4 == 1:
            knots = rng.integers(6, 60)
            swell_db = np.interp(time, np.linspace(0, time[-1], knots), rng.normal(0, 7, knots))
            noise *= 10 ** (swell_db / 20)
        elif index % 8 == 2:
            knocks = (rng.random(count) < 5 / rate) * rng.uniform(1, 20, count)
            noise *= 1 + signal.lfilter([1], [1, -np.exp(-rng.uniform(20, 200) / rate)], knocks)
        elif index % 8 == 3:
            pitch = rng.uniform(50, 500)
            for harmonic in range(1, 8):
                noise += rng.uniform(0, noise.std()) * np.sin(2 * np.pi * pitch * harmonic * time)
        noises.append((noise / noise.std()).astype(np.float32))
    return noises


class Augmenter:
    def __init__(self, front: FrontEnd, noises: Sequence[Signal], rng: np.random.Generator) -> None:
        self._front, self._noises, self._rng = front, noises, rng
        self._rate = front.sample_rate
        self._fronts = [
            replace(front, hop_samples=front.hop_samples + ms * self._rate // 1000)
            for ms in _TEMPO_MS
        ]

    def framed(self, take: Take) -> tuple[Frames, int]:
        """The take between two faint pauses, and the frames that the first one added.

        Tightly trimmed recordings would otherwise leave the silence model nothing to learn from.
        """
        pause = 6 * self._front.hop_samples
        sound = _centred(take.samples)
        edge = len(sound) // 10
        quiet = min(_rms(sound[:edge]), _rms(sound[-edge:]), _rms(sound) * _gain(-35))
        padded = self._noise(len(sound) + 2 * pause) * quiet
        padded[pause:-pause] = sound
        return frames_of(_pcm(padded), self._front), pause // self._front.hop_samples

    def copies(self, take: Take, count: int) -> list[Example]:
        sound = _centred(take.samples)
        voices: dict[float, Signal] = {1.0: sound}
        examples = []
        for _ in range(count):
            speed = _SPEEDS[self._rng.integers(len(_SPEEDS))]
            if speed not in voices:
                voices[speed] = soxr.resample(sound, speed, 1, "MQ")
            voice, start, end = voices[speed], int(take.start / speed), int(take.end / speed)
            examples.append(self._in_scene(voice, take.word, start, end))
        return examples

    def non_command(self, take: Take) -> Example:
        """What must not be taken for a command: the take backward, or noise alone."""
        if take.word != NO_WORD and self._rng.random() < 0.3:
            sound = _centred(take.samples[::-1])
            return self._in_scene(sound, NO_WORD, len(sound) - take.end, len(sound) - take.start)
        return self._in_scene(self._noise(self._rate), NO_WORD, 0, self._rate)

    def _noise(self, count: int) -> Signal:
        noise = self._noises[int(self._rng.integers(len(self._noises)))]
        if count >= len(noise):
            return np.resize(noise, count)
        at = self._rng.integers(len(noise) - count)
        return noise[at : at + count]

    def _coloured(self, sound: Signal) -> Signal:
        """Through a microphone with a tilt and one resonance or dip."""
        tilt, angle, zero, pole = self._rng.uniform((-0.6, 0.1, 0.3, 0.3), (0.6, 3, 0.8, 0.8))
        zeros = np.convolve([1, tilt], [1, -2 * zero * np.cos(angle), zero**2])
        poles = np.array([1, -2 * pole * np.cos(angle), pole**2])
        coloured: Signal = signal.lfilter(zeros.astype("f4"), poles.astype("f4"), sound)
        return coloured

    def _reverberant(self, sound: Signal) -> Signal:
        count = int(self._rng.uniform(0.1, 0.35) * self._rate)
        echo = self._rng.standard_normal(count, "f4") * np.exp(
            np.linspace(0, -5, count, dtype="f4")
        )
        echo *= _gain(self._rng.uniform(-16, 0)) / (_rms(echo) * count**0.5)
        echo[0] = 1
        size = fft.next_fast_len(len(sound) + count, real=True)
        wet: Signal = fft.irfft(fft.rfft(sound, size) * fft.rfft(echo, size), size)
        return wet[: len(sound)]

    def _in_scene(self, voice: Signal, word: int, start: int, end: int) -> Example:
        rng, rate = self._rng, self._rate
        front = self._fronts[rng.integers(len(self._fronts))]
        hop = front.hop_samples

        # Some copies start or end with the word, as trimmed files do.
        lead, tail = (int(s * rate) for s in rng.uniform(-0.08, 0.3, 2).clip(0.02))
        if word == NO_WORD:
            lead, tail = lead + start, tail + len(voice) - end
        if rng.random() < 0.2:
            lead, tail = min(lead, start), min(tail, len(voice) - end)
        # Others follow a loud sound, as in a stream.
        forgotten = _FORGOTTEN_FRAMES if rng.random() < 0.35 else 0
        lead += forgotten * hop
        sound = np.zeros(
            max(lead + end - start + tail, front.window_samples + (forgotten + 1) * hop), "f4"
        )
        kept = voice[max(0, start - lead) : end + tail]
        at = max(0, lead - start)
        sound[at : at + len(kept)] = kept
        start, end = lead, lead + end - start

        if rng.random() < 0.7:
            sound = self._coloured(sound)
        if rng.random() < 0.2:
            sound = self._reverberant(sound)
        level = _rms(sound[start:end])
        if forgotten:
            loudest = max(0, int(np.abs(sound).argmax()) - hop)
            burst = sound[loudest : loudest + 2 * hop] * _gain(rng.uniform(-12, 8))
            sound[: len(burst)] = burst
        snr_db = rng.uniform(5, 25) if rng.random() < 0.45 else rng.uniform(25, 60)
        sound += self._noise(len(sound)) * (level * _gain(-snr_db))
        sound *= 32768 * _gain(rng.uniform(-50, -14)) / level

        frames = frames_of(_pcm(sound), front)[forgotten:]
        first = max(0, start // hop - forgotten - _SLACK_FRAMES)
        last = min(len(frames), end // hop - forgotten + _SLACK_FRAMES)
        return Example(frames, word, first, last)
