"""Putting a voice in a scene: another speed, pace, microphone, room, noise, talker and level."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import soxr
from scipy import signal

from oido.audio import Samples
from oido.model.sections import FrontEnd
from oido.runtime.features import Frames, frames_of
from oido.training.augmentation.home import Home
from oido.training.augmentation.rooms import reverberant
from oido.training.augmentation.sound import Sound, centred, gain, loudest_rms, pcm, rms

PAUSE_FRAMES = 6
_PAUSE_DB = -35
_SPEEDS = (0.86, 0.9, 0.94, 0.97, 1.0, 1.0, 1.03, 1.06, 1.1, 1.15)

# How often each thing happens, at a harshness of 1.
_COLOURED_SHARE, _ROOM_SHARE, _NOISY_SHARE = 0.6, 0.55, 0.55
_TALKER_SHARE, _NARROW_SHARE, _ONSET_SHARE = 0.2, 0.04, 0.08
_STARTLED_SHARE = 0.3  # whatever the harshness: the voice follows a loud sound, as in a stream

# Below the voice, but for the last two.
_NOISY_DB, _QUIET_DB, _MILDER_DB, _TALKER_DB = (0, 22), (22, 60), 6, (8, 22)
_BEFORE_ONSET_DB = 30
_STARTLE_DB, _LEVEL_DBFS = (-12, 10), (-54, -15)
_FORGOTTEN_FRAMES = 10  # after these, only the level tracker remembers the loud sound
_FULL_SCALE = 32768
_DITHER = 1e-3  # filters crawl through true zeros, as denormals
_TILT, _RESONANCE_RADIANS, _RESONANCE_RADIUS = (-0.6, 0.6), (0.1, 3), (0.3, 0.8)
_TELEPHONE_BAND = signal.ellip(6, 0.5, 60, 0.47, output="sos").astype(np.float32)


@dataclass(frozen=True)
class Voice:
    """A sound, and the samples of it that matter."""

    sound: Sound
    start: int
    end: int

    @classmethod
    def whole(cls, sound: Sound) -> "Voice":
        return cls(sound, 0, len(sound))

    def at_speed(self, speed: float) -> "Voice":
        sound = self.sound if speed == 1 else soxr.resample(self.sound, speed, 1, "QQ")
        return Voice(sound, int(self.start / speed), int(self.end / speed))


class Heard(NamedTuple):
    frames: Frames
    hop_samples: int
    origin: float  # where the voice's first sample lies, counted in frames

    def place_of(self, samples: Any) -> Any:
        return self.origin + samples / self.hop_samples


def between_pauses(samples: Samples, front: FrontEnd, rng: np.random.Generator) -> Frames:
    """With PAUSE_FRAMES of faint noise on either side.

    Tightly trimmed recordings would otherwise leave the silence model nothing to learn from.
    """
    pause, sound = PAUSE_FRAMES * front.hop_samples, centred(samples)
    edge = len(sound) // 10
    quiet = min(rms(sound[:edge]), rms(sound[-edge:]), rms(sound) * gain(_PAUSE_DB))
    hiss = rng.standard_normal((2, pause + 1), np.float32) * (quiet / 2)
    before, after = hiss[:, 1:] + rng.uniform(0, 1) * hiss[:, :-1]
    return frames_of(pcm(np.concatenate([before, sound, after])), front)


@dataclass(frozen=True)
class Augmenter:
    front: FrontEnd
    home: Home
    harshness: float  # from 0 to 1: how often a copy is noisy, coloured or reverberant
    rng: np.random.Generator

    def speeds(self, voice: Voice, count: int) -> list[Voice]:
        """As smaller and larger speakers would have said it."""
        speeds = [_SPEEDS[index] for index in self.rng.integers(len(_SPEEDS), size=count)]
        voices = {speed: voice.at_speed(speed) for speed in set(speeds)}
        return [voices[speed] for speed in speeds]

    def draws_talker(self) -> bool:
        return bool(self.home.talkers) and self._happens(_TALKER_SHARE)

    def hear(self, voice: Voice, lead: int, tail: int, pace_ms: int, talker: bool) -> Heard:
        """With so many samples before the voice's span and after it.

        `pace_ms` is added to the hop, which hurries the speech and leaves the voice as it is.
        """
        rng, front, hop = self.rng, self.front, self._hop(pace_ms)
        forgotten = _FORGOTTEN_FRAMES if rng.random() < _STARTLED_SHARE else 0
        start = lead + forgotten * hop
        span = slice(start, start + voice.end - voice.start)
        count = max(span.stop + tail, front.window_samples + (forgotten + 1) * hop)
        sound = np.full(count, _DITHER, np.float32)
        kept = voice.sound[max(0, voice.start - start) : voice.end + tail]
        sound[max(0, start - voice.start) :][: len(kept)] += kept

        if self._happens(_ROOM_SHARE):
            sound = reverberant(sound, self.home.room(rng))
        level = rms(sound[span])
        if forgotten:
            burst = sound[max(0, int(np.abs(sound).argmax()) - hop) :][:hop]
            sound[2 * hop :][: len(burst)] = burst * gain(rng.uniform(*_STARTLE_DB))
        if talker:
            other, loudest = self.home.talkers.stretch(count, rng), self._loudest(sound[span])
            sound += other * (loudest * gain(-rng.uniform(*_TALKER_DB)) / self._loudest(other))
        sound += self._noise(count, level)
        sound = self._through_microphone(sound)
        sound *= _FULL_SCALE * gain(rng.uniform(*_LEVEL_DBFS)) / rms(sound[span])

        frames = frames_of(pcm(sound), replace(front, hop_samples=hop))[forgotten:]
        return Heard(frames, hop, (lead - voice.start - (front.window_samples - hop) / 2) / hop)

    def _happens(self, share: float) -> bool:
        return self.rng.random() < share * self.harshness

    def _loudest(self, sound: Sound) -> float:
        return loudest_rms(sound, self.front.window_samples)

    def _noise(self, count: int, voice_level: float) -> Sound:
        """A clatter counts as louder than a hiss of the same power."""
        noise = self.home.noise(count, self.rng)
        snr_db = self.rng.uniform(*_NOISY_DB if self._happens(_NOISY_SHARE) else _QUIET_DB)
        snr_db += _MILDER_DB * (1 - self.harshness)
        level = max(0.5, (rms(noise) * self._loudest(noise)) ** 0.5)
        if self._happens(_ONSET_SHARE):  # a hum that starts up is much like a nasal
            noise[: self.rng.integers(count)] *= gain(-_BEFORE_ONSET_DB)
        return noise * (voice_level * gain(-snr_db) / level)

    def _hop(self, change_ms: int) -> int:
        """In samples. The core takes whole milliseconds, up to its window."""
        millisecond = self.front.sample_rate // 1000
        most = self.front.window_samples // millisecond * millisecond
        return min(max(self.front.hop_samples + change_ms * millisecond, millisecond), most)

    def _through_microphone(self, sound: Sound) -> Sound:
        """Most have a tilt and one resonance or dip, and a few have no treble."""
        if self.rng.random() < _COLOURED_SHARE * self.harshness**0.5:
            cosine = np.cos(self.rng.uniform(*_RESONANCE_RADIANS))
            zeros, poles = (
                [1, -2 * r * cosine, r**2] for r in self.rng.uniform(*_RESONANCE_RADIUS, 2)
            )
            zeros = np.convolve([1, self.rng.uniform(*_TILT)], zeros).tolist()
            sound = signal.lfilter(np.array(zeros, "f4"), np.array(poles, "f4"), sound)
        if self.front.sample_rate > 8000 and self._happens(_NARROW_SHARE):
            sound = signal.sosfilt(_TELEPHONE_BAND, sound)
        return sound
