"""Made-up noises, so that training needs no download."""

from collections.abc import Callable

import numpy as np
from scipy import fft, signal

from oido.training.augmentation.sound import Sound, gain

_SECONDS = 4
_TILT_CORNER_HZ, _STEEPEST_TILT, _BUMP_DB, _BUMPS = 150, 1.2, 5, 9
_SWELL_DB, _SWELLS = 8, (8, 80)
_DRONE_HZ, _WAIL_OCTAVES, _WAILS, _DRONE_HISS = (50, 700), 0.3, (4, 18), 0.1
_KNOCKS_PER_SECOND, _KNOCK_DB, _KNOCK_SECONDS = (2, 8), (5, 35), (0.005, 0.12)
_RING_HZ, _RINGS = 300, 6  # the lowest mode of a cup or a plate, and how many it has
_NOTES_PER_SECOND, _NOTE_SECONDS, _HARMONICS = (2, 9), (0.08, 0.6), 8
_KEY_HZ, _SCALE = (80, 330), (0, 2, 4, 5, 7, 9, 12, 14, 16, 19, 24)  # semitones above the key


class Noises:
    def __init__(self, rate: int, rng: np.random.Generator) -> None:
        self._rate, self._rng = rate, rng
        self._time = np.arange(_SECONDS * rate) / rate

    def some(self, count: int) -> list[Sound]:
        kinds: list[Callable[[], Sound]] = [self._hiss] * 2 + [self._clatter] * 3
        kinds += [self._swell, self._hum, self.music, self._wail]
        return [kinds[at % len(kinds)]() for at in range(count)]

    def music(self) -> Sound:
        """Plucked notes in one key."""
        rng, sound = self._rng, np.zeros(len(self._time), np.float32)
        key_hz, harmonics = rng.uniform(*_KEY_HZ), np.arange(1, _HARMONICS + 1)
        timbre = rng.random(_HARMONICS) / harmonics
        for _ in range(int(_SECONDS * rng.uniform(*_NOTES_PER_SECOND))):
            hertz = harmonics * key_hz * 2 ** (rng.choice(_SCALE) / 12)
            self._strike(sound, hertz, timbre * (hertz < self._rate / 2), _NOTE_SECONDS)
        return sound

    def _hiss(self) -> Sound:
        return self._shaped(self._rng.standard_normal(len(self._time), np.float32))

    def _swell(self) -> Sound:
        return self._swelling(self._hiss())

    def _swelling(self, sound: Sound) -> Sound:
        return np.array(sound * 10 ** (self._wander(_SWELLS, _SWELL_DB) / 20), np.float32)

    def _hum(self, octaves: float = 0) -> Sound:
        hertz = self._rng.uniform(*_DRONE_HZ) * 2 ** self._wander(_WAILS, octaves)
        buzz = signal.sawtooth(2 * np.pi * np.cumsum(hertz, dtype=float) / self._rate)
        return self._shaped(buzz + _DRONE_HISS * self._rng.standard_normal(len(buzz)))

    def _wail(self) -> Sound:
        return self._swelling(self._hum(_WAIL_OCTAVES))

    def _clatter(self) -> Sound:
        """Things that thud or ring as they are put down."""
        rng, sound = self._rng, self._hiss()
        sound /= sound.std()
        for _ in range(int(_SECONDS * rng.uniform(*_KNOCKS_PER_SECOND))):
            modes = _RINGS * int(rng.choice([1, 8]))
            loudness = rng.random(modes) * gain(rng.uniform(*_KNOCK_DB)) / modes**0.5
            hertz = rng.uniform(_RING_HZ, rng.uniform(0.2, 0.5) * self._rate, modes)
            self._strike(sound, hertz, loudness, _KNOCK_SECONDS)
        return sound

    def _strike(
        self, sound: Sound, hertz: np.ndarray, loudness: np.ndarray, seconds: tuple[float, float]
    ) -> None:
        """Adds partials that start together, somewhere, and die away."""
        lasts, rest = np.exp(self._rng.uniform(*np.log(seconds))), self._rng.integers(len(sound))
        time = self._time[: min(rest, int(5 * lasts * self._rate))].astype(np.float32)
        partials = np.sin(np.outer(time, 2 * np.pi * hertz).astype(np.float32)) @ loudness
        sound[len(sound) - rest :][: len(time)] += partials * np.exp(-time / lasts)

    def _wander(self, knots: tuple[int, int], spread: float) -> Sound:
        heights = self._rng.normal(0, spread, self._rng.integers(*knots))
        curve = np.interp(self._time, np.linspace(0, _SECONDS, len(heights)), heights)
        return np.array(curve, np.float32)

    def _shaped(self, source: np.ndarray) -> Sound:
        rng, hertz = self._rng, fft.rfftfreq(len(source), 1 / self._rate)
        bumps_db = np.interp(
            hertz, np.linspace(0, hertz[-1], _BUMPS), rng.normal(0, _BUMP_DB, _BUMPS)
        )
        tilt = (1 + hertz / _TILT_CORNER_HZ) ** -rng.uniform(0, _STEEPEST_TILT)
        return np.array(fft.irfft(fft.rfft(source) * tilt * 10 ** (bumps_db / 20)), np.float32)
