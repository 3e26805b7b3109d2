"""Putting a sentence in a scene, and keeping track of where its units go."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from oido.runtime.features import Frames, frames_of
from oido.training.augment import Augmenter
from oido.training.sound import Sound, gain, pcm, rms


class SentenceAugmenter(Augmenter):
    def sentence_scene(
        self, voice: Sound, edges: NDArray[Any], harshness: float
    ) -> tuple[Frames, NDArray[Any]]:
        """The frames, and where `edges`, which are in samples, lie among them."""
        rng, rate, front = self._rng, self._rate, self._front
        # Another hop changes the pace, and not the voice. Commands are slower than reading is.
        usual_ms, change_ms = (
            front.hop_samples * 1000 // rate,
            round(rng.normal(-0.7, 1.4 * harshness)),
        )
        hop = self._hop(min(max(change_ms, -(usual_ms // 4)), usual_ms // 8))
        lead, tail = (int(max(0.02, s) * rate) for s in rng.uniform(-0.1, 0.3, 2))
        sound = np.pad(voice, (lead, tail + front.window_samples))
        sound += 1e-3  # filters crawl through true zeros, as denormals
        if rng.random() < 0.7 * harshness:
            sound = self._coloured(sound)
        if rng.random() < 0.3 * harshness:
            sound = self._reverberant(sound)
        level = rms(sound[lead : lead + len(voice)])
        snr_db = rng.uniform(4, 25) if rng.random() < 0.5 * harshness else rng.uniform(25, 60)
        noise = self.noise(len(sound))
        sound += noise * (level * gain(-snr_db) / max(0.5, rms(noise)))
        if rate > 8000 and rng.random() < 0.08 * harshness:
            sound = signal.sosfilt(self._narrow_band, sound)
        sound *= 32768 * gain(rng.uniform(-50, -16)) / level
        frames = frames_of(pcm(sound), replace(front, hop_samples=hop))
        return frames, (edges + lead - (front.window_samples - hop) / 2) / hop
