"""`MEL `, `LPC ` and `plp `: the front end."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from oido.model.container import Record
from oido.model.sections.plp import plp_tables

ENERGY_FEATURES = 2
DB_PER_LEVEL = 10 * np.log10(2) / 16
_WINDOW_PEAK = 23000
_HEAD = struct.Struct("<HHHh8B")
_TAGS = {"lpc": b"LPC ", "plp": b"plp ", "mel": b"MEL "}


@dataclass(frozen=True)
class FrontEnd(Record):
    """Settings of the front end: mel cepstra or, with an `lpc_order`, LPC cepstra."""

    TAG = _TAGS["mel"]

    sample_rate: int = 8000
    window_samples: int = 256
    hop_samples: int = 160
    bands: int = 20
    cepstra: int = 12
    low_hz: float = 90
    range_db: float = 36  # what lies further below the recent peak is dropped
    peak_decay_db_per_second: float = 28
    least_peak_db: float = 10
    noise_depth_db: float = 6  # how far what does not rise above the noise is turned down
    noise_rise_db_per_second: float = 6
    channel_means: tuple[int, ...] = ()  # of the first cepstra, in the training speech
    lpc_order: int = 0  # with one, the bands, the noise and the channel do not count
    rasta_plp: bool = False  # on the PC only: predict an auditory spectrum, to that order

    @property
    def tag(self) -> bytes:
        return _TAGS["plp" if self.rasta_plp else "lpc" if self.lpc_order else "mel"]

    @classmethod
    def tags(cls) -> tuple[bytes, ...]:
        return tuple(_TAGS.values())

    @staticmethod
    def kind_in(sections: Mapping[bytes, bytes]) -> Literal["mel", "lpc", "plp"]:
        return "lpc" if _TAGS["lpc"] in sections else "plp" if _TAGS["plp"] in sections else "mel"

    @property
    def frame_size(self) -> int:
        return ENERGY_FEATURES + self.cepstra

    @property
    def hop_seconds(self) -> float:
        return self.hop_samples / self.sample_rate

    def band_centres(self) -> NDArray[np.int64]:
        """FFT bins evenly spaced in mels, with an edge at either end."""
        mels = np.log1p(np.array([self.low_hz, self.sample_rate * 0.485]) / 700)
        hertz = 700 * np.expm1(np.linspace(mels[0], mels[1], self.bands + 2))
        return np.array(np.rint(hertz * self.window_samples / self.sample_rate), np.int64)

    def window(self) -> NDArray[np.int16]:
        """Hann, without its zero ends."""
        phase = np.pi * (np.arange(self.window_samples) + 0.5) / self.window_samples
        return np.array(np.rint(_WINDOW_PEAK * np.sin(phase) ** 2), np.int16)

    def cosines(self) -> NDArray[np.int8]:
        """The DCT in Q8, liftered so that every cepstrum makes use of its 8 bits."""
        order = np.arange(1, self.cepstra + 1)[:, None]
        lifter = np.minimum(127, (16 + 9 * order) * 20 / self.bands)
        phase = np.pi * order * (np.arange(self.bands) + 0.5) / self.bands
        return np.array(np.rint(lifter * np.cos(phase)), np.int8)

    def lifter(self) -> NDArray[np.uint8]:
        """What each LPC cepstrum is multiplied by, so that it makes use of its 8 bits."""
        return np.array(np.minimum(255, 20 + 22 * np.arange(1, self.cepstra + 1)), np.uint8)

    @classmethod
    def of(cls, sections: Mapping[bytes, bytes]) -> "FrontEnd":
        """Settings that give a model's section again, if it came from `to_bytes`."""
        kind = cls.kind_in(sections)
        section = sections[_TAGS[kind]]
        rate, window, hop, peak, span, decay, first_bin, bands, cepstra, depth, rise, channel = (
            _HEAD.unpack_from(section)
        )
        channel *= kind == "mel"
        per_second = DB_PER_LEVEL / 16 * rate / hop
        usual = cls(
            rate,
            window,
            hop,
            bands,
            cepstra,
            lpc_order=bands * (kind != "mel"),
            rasta_plp=kind == "plp",
        )
        return replace(
            usual,
            low_hz=usual.low_hz
            if usual.band_centres()[0] == first_bin
            else first_bin * rate / window,
            range_db=span * DB_PER_LEVEL,
            peak_decay_db_per_second=decay * per_second,
            least_peak_db=peak * DB_PER_LEVEL,
            noise_depth_db=depth * DB_PER_LEVEL,
            noise_rise_db_per_second=rise * per_second,
            channel_means=struct.unpack_from(f"{channel}b", section, len(section) - channel),
        )

    def to_bytes(self) -> bytes:
        centres = self.band_centres()
        settings = _HEAD.pack(
            self.sample_rate,
            self.window_samples,
            self.hop_samples,
            round(self.least_peak_db / DB_PER_LEVEL),
            round(self.range_db / DB_PER_LEVEL),
            round(self.peak_decay_db_per_second * self.hop_seconds / DB_PER_LEVEL * 16),
            centres[0],
            self.lpc_order or self.bands,
            self.cepstra,
            round(self.noise_depth_db / DB_PER_LEVEL),
            round(self.noise_rise_db_per_second * self.hop_seconds / DB_PER_LEVEL * 16),
            len(self.channel_means),
        )
        if self.rasta_plp:
            bands, tables = plp_tables(self.sample_rate, self.window_samples, self.cepstra)
            return settings[:10] + bytes([bands]) + settings[11:-3] + bytes(3) + tables
        if self.lpc_order:
            hamming = np.rint(65535 * np.hamming(self.window_samples)[: self.window_samples // 2])
            return settings[:-3] + bytes(3) + hamming.astype("<u2").tobytes() + bytes(self.lifter())
        half_window = self.window()[: self.window_samples // 2].astype("<i2")
        steps = bytes(high - low for low, high in pairwise(centres))
        means = np.array(self.channel_means, np.int8).tobytes()
        return settings + half_window.tobytes() + self.cosines().tobytes() + steps + means
