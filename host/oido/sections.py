"""What goes into each section of a model file (docs/model-format.md)."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from oido.container import padded
from oido.plp import plp_tables

FRONT_END, QUANTIZER, TABLES, NET = b"MEL ", b"VQ  ", b"TABL", b"NET "
GRAPH, DECISION, WAKE, LABELS, TRAINING = b"GRPH", b"DECI", b"WAKE", b"LABL", b"trng"
GRAMMAR, GMM, LPC = b"GRAM", b"gmm ", b"LPC "
NAMES, PLP, SPELLINGS, EDITS = b"NAME", b"plp ", b"said", b"edit"
WORDS = b"WORD"

TAPS = 8
TAP_ONE = 64
PDF_GROUP = 8
TABLE_LEVELS = 16
MAX_LABEL_BYTES = 255
MAX_WAKE_WORDS = 8
MAX_PDFS = 4096
LONGEST_DWELL = 31
ENERGY_FEATURES = 2
DB_PER_LEVEL = 10 * np.log10(2) / 16
_WINDOW_PEAK = 23000
_FRONT_HEAD = "<HHHh8B"


@dataclass(frozen=True)
class FrontEnd:
    """Settings of the front end: mel cepstra or, with an `lpc_order`, LPC cepstra."""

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
        return PLP if self.rasta_plp else LPC if self.lpc_order else FRONT_END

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
    def of(cls, parts: Mapping[bytes, bytes]) -> "FrontEnd":
        """Settings that give a model's section again, if it came from `to_bytes`."""
        section = _front_section(parts)
        rate, window, hop, peak, span, decay, first_bin, bands, cepstra, depth, rise, channel = (
            struct.unpack_from(_FRONT_HEAD, section)
        )
        per_second = DB_PER_LEVEL / 16 * rate / hop
        usual = cls(
            rate,
            window,
            hop,
            bands,
            cepstra,
            lpc_order=bands * (FRONT_END not in parts),
            rasta_plp=PLP in parts,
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
        settings = struct.pack(
            _FRONT_HEAD,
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


def _front_section(parts: Mapping[bytes, bytes]) -> bytes:
    return parts.get(LPC) or parts.get(PLP) or parts[FRONT_END]


def framing(parts: Mapping[bytes, bytes]) -> tuple[int, int, int]:
    """A model's sample rate, and its window and hop in samples."""
    rate, window, hop = struct.unpack_from("<3H", _front_section(parts))
    return rate, window, hop


@dataclass(frozen=True)
class Stream:
    """One codebook. Each of its dimensions is a filter over one feature's history."""

    features: NDArray[np.uint8]  # by dimension
    taps: NDArray[np.int8]  # by dimension and age, newest first; TAP_ONE is a gain of one
    codebook: NDArray[np.int8]  # by code and dimension

    def to_bytes(self) -> bytes:
        codes, dims = self.codebook.shape
        head = padded(bytes([dims, codes]) + self.features.tobytes())
        return head + self.taps.tobytes() + self.codebook.T.tobytes()


def pack_quantizer(streams: Sequence[Stream], delay_frames: int) -> bytes:
    return struct.pack("<BB2x", len(streams), delay_frames) + b"".join(
        stream.to_bytes() for stream in streams
    )


def unpack_quantizer(section: bytes) -> tuple[list[Stream], int]:
    streams, at = [], 4
    for _ in range(section[0]):
        dims, codes = section[at : at + 2]
        features = np.frombuffer(section, np.uint8, dims, at + 2)
        at += len(padded(bytes(2 + dims)))
        numbers = np.frombuffer(section, np.int8, dims * (TAPS + codes), at)
        taps, codebook = np.split(numbers, [dims * TAPS])
        streams.append(Stream(features, taps.reshape(dims, TAPS), codebook.reshape(dims, codes).T))
        at += len(numbers)
    return streams, section[1]


def pack_tables(entries: NDArray[np.uint8], biases: NDArray[np.int16]) -> bytes:
    """`entries` has a row for each code and a column for each pdf, below TABLE_LEVELS."""
    halves = entries.reshape(len(entries), -1, 2, PDF_GROUP // 2)
    packed = halves[:, :, 0] | halves[:, :, 1] << 4
    return struct.pack("<H2x", len(biases)) + biases.astype("<i2").tobytes() + packed.tobytes()


def unpack_tables(section: bytes) -> tuple[NDArray[np.uint8], NDArray[np.int16]]:
    (pdfs,) = struct.unpack_from("<H", section)
    packed = np.frombuffer(section, np.uint8, offset=4 + 2 * pdfs).reshape(-1, PDF_GROUP // 2)
    entries = np.concatenate([packed & 15, packed >> 4], 1).reshape(-1, pdfs)
    return np.array(entries, np.uint8), np.frombuffer(section, "<i2", pdfs, 4)


@dataclass(frozen=True)
class Dense:
    """Each output is ((weights . inputs >> shift) + bias_q4) >> 4."""

    weights: NDArray[np.int8]  # by output and input
    shifts: NDArray[np.uint8]
    biases_q4: NDArray[np.int16]

    def to_bytes(self) -> bytes:
        rows = zip(self.biases_q4, self.shifts, strict=True)
        return b"".join(struct.pack("<hBx", *row) for row in rows) + self.weights.tobytes()


def pack_net(
    first: Dense, blocks: Sequence[tuple[NDArray[np.int8], Dense]], last: Dense, delay_frames: int
) -> bytes:
    """A block is its taps, by channel and age, and the layer that mixes the channels."""
    head = struct.pack("<HBBB3x", *last.weights.shape, len(blocks), delay_frames)
    middle = b"".join(taps.tobytes() + mixer.to_bytes() for taps, mixer in blocks)
    return head + first.to_bytes() + middle + last.to_bytes()


@dataclass(frozen=True)
class State:
    pdf: int
    stay: int  # the weight of its self-loop; a step from the state before weighs nothing
    skip: int  # the weight of reaching it over the state before
    longest: int = LONGEST_DWELL  # the most frames that a path may spend in it; odd


@dataclass(frozen=True)
class Arc:
    """A chain of states. A `target` past the last node is a label, and ends the command."""

    source: int
    target: int
    weight: int
    states: Sequence[State]


def pack_graph(arcs: Sequence[Arc], nodes: int, backgrounds: int, max_frames: int) -> bytes:
    states = [state for arc in arcs for state in arc.states]
    return b"".join(
        [
            struct.pack("<5H2x", nodes, len(arcs), len(states), backgrounds, max_frames),
            *(struct.pack("<HHhH", a.source, a.target, a.weight, len(a.states)) for a in arcs),
            *(
                struct.pack("<Hbb", s.pdf + s.longest // 2 * MAX_PDFS, s.stay, s.skip)
                for s in states
            ),
        ]
    )


def unpack_graph(section: bytes) -> tuple[list[Arc], int, int, int]:
    """The arguments of `pack_graph`."""
    nodes, count, _, backgrounds, max_frames = struct.unpack_from("<5H", section)
    states = (
        State(packed % MAX_PDFS, stay, skip, packed // MAX_PDFS * 2 + 1)
        for packed, stay, skip in struct.iter_unpack("<Hbb", section[12 + 8 * count :])
    )
    heads = struct.iter_unpack("<HHhH", section[12 : 12 + 8 * count])
    arcs = [Arc(a, b, weight, list(islice(states, n))) for a, b, weight, n in heads]
    return arcs, nodes, backgrounds, max_frames


def pack_decision(
    scale: float,
    threshold: int,
    rival_beam: int,
    hangover_frames: int,
    patience_frames: int,
    idle_frames: int = 0,
) -> bytes:
    """`scale` turns the search's units, those of `rival_beam`, into those of `threshold`."""
    frames = (hangover_frames, patience_frames, idle_frames)
    return struct.pack("<HhH3B3x", round(scale * 256), threshold, rival_beam, *frames)


def pack_wake(labels: Sequence[int], window_frames: int, pause_frames: int) -> bytes:
    return struct.pack(f"<{3 + len(labels)}H", window_frames, pause_frames, len(labels), *labels)


def pack_labels(labels: Sequence[str]) -> bytes:
    texts = [label.encode() for label in labels]
    return struct.pack("<H", len(texts)) + b"".join(bytes([len(text)]) + text for text in texts)
