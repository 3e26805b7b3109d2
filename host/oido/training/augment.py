"""Putting a voice in a scene: another speed, pace, microphone, room, noise and level."""

from dataclasses import dataclass, replace

import numpy as np
import soxr
from scipy import fft, signal

from oido.model.sections import FrontEnd
from oido.runtime.features import Frames, frames_of
from oido.training.sound import Sound, centred, crossfaded, gain, pcm, rms
from oido.training.takes import Take

PAUSE_FRAMES = 6
SLACK_FRAMES = 2  # around a word's known span
_SPEEDS = (0.86, 0.9, 0.94, 0.97, 1.0, 1.0, 1.03, 1.06, 1.1, 1.15)
_FORGOTTEN_FRAMES = 10  # after these, only the level tracker remembers an earlier sound
_ROOMS = 24


@dataclass(frozen=True)
class Voice:
    """A sound, and the samples of it that matter."""

    sound: Sound
    start: int
    end: int

    @classmethod
    def of(cls, take: Take) -> "Voice":
        return cls(centred(take.samples), take.start, take.end)

    @classmethod
    def whole(cls, sound: Sound) -> "Voice":
        return cls(sound, 0, len(sound))


def between_pauses(take: Take, front: FrontEnd, rng: np.random.Generator) -> Frames:
    """The take with PAUSE_FRAMES of faint noise on either side.

    Tightly trimmed recordings would otherwise leave the silence model nothing to learn from.
    """
    pause, sound = PAUSE_FRAMES * front.hop_samples, centred(take.samples)
    edge = len(sound) // 10
    quiet = min(rms(sound[:edge]), rms(sound[-edge:]), rms(sound) * gain(-35))
    hiss = rng.standard_normal((2, pause + 1), np.float32) * (quiet / 2)
    before, after = hiss[:, 1:] + rng.uniform(0, 1) * hiss[:, :-1]
    return frames_of(pcm(np.concatenate([before, sound, after])), front)


class Augmenter:
    def __init__(
        self, front: FrontEnd, noises: Sound, speech: Sound, rng: np.random.Generator
    ) -> None:
        self._front, self._noises, self._speech, self._rng = front, noises, speech, rng
        self._rate = front.sample_rate
        self._rooms = [self._room() for _ in range(_ROOMS)]
        self._narrow_band = signal.ellip(6, 0.5, 60, 0.47, output="sos").astype(np.float32)

    def speeds(self, voice: Voice, count: int) -> list[Voice]:
        """As smaller and larger speakers would have said it."""
        speeds = [_SPEEDS[index] for index in self._rng.integers(len(_SPEEDS), size=count)]
        voices = {
            speed: Voice(
                voice.sound if speed == 1 else soxr.resample(voice.sound, speed, 1, "QQ"),
                int(voice.start / speed),
                int(voice.end / speed),
            )
            for speed in set(speeds)
        }
        return [voices[speed] for speed in speeds]

    def noise(self, count: int) -> Sound:
        noise: Sound = self._noises[self._rng.integers(len(self._noises))]
        if count >= len(noise):
            return np.resize(noise, count)
        at = self._rng.integers(len(noise) - count)
        return noise[at : at + count]

    def among_speech(self, voice: Voice) -> Voice:
        """With other speech just before it, just after it, or both."""
        rng, margin = self._rng, self._rate // 25
        if not len(self._speech):
            return voice
        first = max(0, voice.start - margin)
        word = voice.sound[first : voice.end + margin]
        sides = []
        for speaks in ((True, True), (True, False), (False, True))[rng.integers(3)]:
            other = self._speech[rng.integers(len(self._speech))][: self._rate // 2]
            other = crossfaded([other * (speaks * rms(word) * gain(rng.uniform(-10, 3)))], margin)
            sides.append(np.pad(other, (0, int(rng.uniform(0, 0.15) * self._rate))))
        start = len(sides[0]) + voice.start - first
        sound = np.concatenate([sides[0], word, sides[1][::-1]])
        return Voice(sound, start, start + voice.end - voice.start)

    def scene(self, voice: Voice, slower_ms: int = 0) -> tuple[Frames, int, int]:
        """The frames, and the first and last that the voice may lie in."""
        rng, rate = self._rng, self._rate
        # Another hop changes the pace, and not the voice.
        hop = self._hop(int(rng.integers(-3, 4)) - slower_ms)
        # Some clips start or end with the word, as trimmed files do.
        lead, tail = (int(max(0.02, s) * rate) for s in rng.uniform(-0.05, 0.3, 2))
        if rng.random() < 0.2:
            lead, tail = min(lead, voice.start), min(tail, len(voice.sound) - voice.end)
        # Others follow a loud sound, as in a stream.
        forgotten = _FORGOTTEN_FRAMES if rng.random() < 0.35 else 0
        start = lead + forgotten * hop
        end = start + voice.end - voice.start
        count = max(end + tail, self._front.window_samples + (forgotten + 1) * hop)
        sound = np.full(count, 1e-3, "f4")  # filters crawl through true zeros, as denormals
        kept = voice.sound[max(0, voice.start - start) : voice.end + tail]
        at = max(0, start - voice.start)
        sound[at : at + len(kept)] += kept

        if rng.random() < 0.7:
            sound = self._coloured(sound)
        if rng.random() < 0.2:
            sound = self._reverberant(sound)
        level = rms(sound[start:end])
        if forgotten:
            loudest = max(0, int(np.abs(sound).argmax()) - hop)
            burst = sound[loudest : loudest + hop] * gain(rng.uniform(-12, 8))
            sound[2 * hop : 2 * hop + len(burst)] = burst
        snr_db = rng.uniform(3, 25) if rng.random() < 0.45 else rng.uniform(25, 60)
        noise = self.noise(len(sound))
        sound += noise * (level * gain(-snr_db) / max(0.5, rms(noise)))
        if rate > 8000 and rng.random() < 0.1:
            sound = signal.sosfilt(self._narrow_band, sound)
        sound *= 32768 * gain(rng.uniform(-56, -14)) / level

        frames = frames_of(pcm(sound), replace(self._front, hop_samples=hop))[forgotten:]
        first = max(0, start // hop - forgotten - SLACK_FRAMES)
        return frames, first, min(len(frames), end // hop - forgotten + SLACK_FRAMES)

    def _hop(self, change_ms: int) -> int:
        """In samples. The core takes whole milliseconds, up to its window."""
        millisecond = self._rate // 1000
        most = self._front.window_samples // millisecond * millisecond
        return min(max(self._front.hop_samples + change_ms * millisecond, millisecond), most)

    def _coloured(self, sound: Sound) -> Sound:
        """Through a microphone with a tilt and one resonance or dip."""
        tilt, angle, zero, pole = self._rng.uniform((-0.6, 0.1, 0.3, 0.3), (0.6, 3, 0.8, 0.8))
        zeros = np.convolve([1, tilt], [1, -2 * zero * np.cos(angle), zero**2])
        poles = np.array([1, -2 * pole * np.cos(angle), pole**2])
        coloured: Sound = signal.lfilter(zeros.astype("f4"), poles.astype("f4"), sound)
        return coloured

    def _reverberant(self, sound: Sound) -> Sound:
        echo = self._rooms[self._rng.integers(_ROOMS)]
        size = 1 << (len(sound) + len(echo)).bit_length()  # few sizes, so FFT plans are reused
        wet: Sound = fft.irfft(fft.rfft(sound, size) * fft.rfft(echo, size))
        return wet[: len(sound)]

    def _room(self) -> Sound:
        count = int(self._rng.uniform(0.1, 0.35) * self._rate)
        echo: Sound = self._rng.standard_normal(count, np.float32)
        echo *= np.exp(np.linspace(0, -5, count))
        echo *= gain(self._rng.uniform(-16, 0)) / (rms(echo) * count**0.5)
        echo[0] = 1
        return echo
