"""What there is to hear in a home besides the user: its rooms, its noises and other voices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from oido.audio import Samples
from oido.training.augmentation import rooms
from oido.training.augmentation.noises import Noises
from oido.training.augmentation.sound import Sound, centred, gain, pcm, rms

_MADE_UP_NOISES, _SIMULATED_ROOMS = 64, 100  # the least; more speech gets more of each
_PIECES_FOR_ONE_MORE = 200
_MOST_TALKERS, _PIECES_FOR_A_TALKER = 900, 8
_TELEVISION_SHARE, _TELEVISION_HZ, _MUSIC_DB = 0.3, ((120, 400), (2500, 3900)), (-25, -6)
_BABBLE_SHARE, _BABBLE_TALKERS = 0.1, (3, 7)
_MADE_UP_SHARE, _MEASURED_SHARE = 0.5, 0.5  # where the user has given recordings too
_STORED_PEAK, _SILENT_RMS, _DRAWS = 16000, 3, 4


@dataclass(frozen=True)
class Bank:
    """Sounds end to end, in 16 bits."""

    samples: Samples
    edges: NDArray[np.int64]

    @classmethod
    def of(cls, sounds: Sequence[Samples]) -> "Bank":
        kept = [sound for sound in sounds if len(sound) and np.ptp(sound.astype(np.int32))]
        edges = np.cumsum([0, *map(len, kept)])
        return cls(np.concatenate([np.zeros(0, np.int16), *kept]), edges)

    def __len__(self) -> int:
        return len(self.edges) - 1

    def stretch(self, count: int, rng: np.random.Generator) -> Sound:
        """From one of them, which repeats if need be. Every start is as likely, but for silence."""
        for _ in range(_DRAWS):
            start = rng.integers(self.edges[-1])
            at = np.searchsorted(self.edges, start, "right")
            rest = self.samples[start : min(start + count, self.edges[at])]
            again = np.resize(self.samples[self.edges[at - 1] : self.edges[at]][:count], count)
            if (
                rms(sound := centred(np.concatenate([rest, again[: count - len(rest)]])))
                > _SILENT_RMS
            ):
                break
        return sound


@dataclass(frozen=True)
class Home:
    simulated_rooms: Sequence[Sound]
    measured_rooms: Sequence[Sound]
    made_up_noises: Bank
    recorded_noises: Bank
    talkers: Bank  # people across the room, and the television

    @classmethod
    def of(
        cls,
        speech: Sequence[Samples],
        noises: Sequence[Samples],
        responses: Sequence[Samples],
        rate: int,
        rng: np.random.Generator,
    ) -> "Home":
        """`speech` is running speech for the talkers to say. Any of the three may be empty."""
        more, made_up = len(speech) // _PIECES_FOR_ONE_MORE, Noises(rate, rng)
        talkers = min(_MOST_TALKERS, -(-len(speech) // _PIECES_FOR_A_TALKER))
        return cls(
            [rooms.simulated(rate, rooms.NEAR_METRES, rng) for _ in range(_SIMULATED_ROOMS + more)],
            rooms.measured(responses, rate),
            Bank.of([*map(_stored, made_up.some(_MADE_UP_NOISES + more))]),
            Bank.of(noises),
            Bank.of([_stored(_talker(speech, made_up, rate, rng)) for _ in range(talkers)]),
        )

    def room(self, rng: np.random.Generator) -> Sound:
        is_measured = self.measured_rooms and rng.random() < _MEASURED_SHARE
        responses = self.measured_rooms if is_measured else self.simulated_rooms
        return responses[int(rng.integers(len(responses)))]

    def noise(self, count: int, rng: np.random.Generator) -> Sound:
        if self.talkers and rng.random() < _BABBLE_SHARE:
            voices = [
                self.talkers.stretch(count, rng) for _ in range(rng.integers(*_BABBLE_TALKERS))
            ]
            return sum(voices[1:], voices[0])
        is_recorded = self.recorded_noises and rng.random() > _MADE_UP_SHARE
        return (self.recorded_noises if is_recorded else self.made_up_noises).stretch(count, rng)


def _stored(sound: Sound) -> Samples:
    return pcm(sound * (_STORED_PEAK / (np.abs(sound).max() + 1e-9)))


def _talker(
    speech: Sequence[Samples], made_up: Noises, rate: int, rng: np.random.Generator
) -> Sound:
    """Neighbouring pieces are mostly one speaker's. Some talkers are as dry as the user."""
    first = int(rng.integers(len(speech)))
    voice = np.concatenate([it / rms(it) for it in map(centred, speech[first : first + 2])])
    if rng.random() < _TELEVISION_SHARE:
        music = np.resize(made_up.music(), len(voice))
        voice += music * (gain(rng.uniform(*_MUSIC_DB)) / rms(music))
        band = [rng.uniform(*edge) for edge in _TELEVISION_HZ]
        voice = signal.sosfilt(signal.butter(1, band, "bandpass", fs=rate, output="sos"), voice)
    elif rng.random() < 0.5:
        return voice
    return rooms.reverberant(voice.astype(np.float32), rooms.simulated(rate, rooms.FAR_METRES, rng))
