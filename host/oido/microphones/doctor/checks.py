"""A check for each fault. One that finds its fault says what it saw, and the remedy."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, ndimage, signal

from oido.microphones.doctor.levels import FULL_SCALE, clipped_share, decibels, frames_of
from oido.microphones.doctor.pace import pace_of

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Signal:
    channels: _Floats  # by sample and channel, with a full scale of FULL_SCALE
    rate: int
    from_adc: bool = False  # whose microphone's bias is a DC offset, and no fault

    @cached_property
    def raw(self) -> _Floats:
        return np.array(self.channels[:, self.channels.std(0).argmax()])

    @cached_property
    def centred(self) -> _Floats:
        return np.array(self.raw - self.raw.mean())

    @cached_property
    def levels_db(self) -> _Floats:
        """Of each 20 ms."""
        return np.array(decibels(frames_of(self.raw, self.rate // 50).var(1)))

    @property
    def speech_db(self) -> float:
        return float(np.quantile(self.levels_db, 0.98))


def no_signal(audio: Signal) -> str | None:
    if audio.speech_db > -85 and np.ptp(audio.raw) > 2 * _step(audio.raw):
        return None
    return (
        "There is no signal. Check the microphone's power and wiring, and that it is the chosen "
        "input and is not muted. An I2S microphone is silent in the other slot: tie its L/R pin to "
        "ground for the left."
    )


def i2s_slot(audio: Signal) -> str | None:
    powers = audio.channels.var(0)
    if len(powers) == 2 and powers.min() < 1e-4 * powers.max():
        live, dead = ("left", "right")[:: 1 if powers[0] > powers[1] else -1]
        return (
            f"Only the {live} channel has sound, so firmware that reads the {dead} I2S slot hears "
            f"nothing. Read the {live} slot, or move the microphone's L/R pin."
        )
    halves = sorted(audio.raw[first::2].var() for first in (0, 1))
    if halves[0] < 1e-3 * halves[1]:
        return "Every other sample is empty: both I2S slots are being read as one. Read only one."
    return None


def bit_shift(audio: Signal) -> str | None:
    """Speech moves in small steps. Lost top bits show as jumps of a power of two."""
    samples, steps = audio.raw, np.diff(audio.raw)
    span = 2 ** np.ceil(np.log2(np.ptp(samples) + 1))
    jumps, strides = np.histogram(np.abs(steps) / span, [0.55, 0.8, 1])[0][::-1]
    is_full = np.ptp(samples) > 0.95 * span
    is_flat = clipped_share(samples) > 0.003 and samples.min() < 0
    if is_full and jumps >= max(6, strides / 3) and not is_flat:
        if samples.min() >= 0:
            return (
                "The samples have lost their sign: the I2S bit shift is wrong. Shift the word as a "
                "signed number, and check that the format is Philips and not left-justified."
            )
        return "Loud samples wrap round: the I2S bit shift is too large. Keep more of the top bits."
    swapped = samples.astype(np.int16).byteswap().astype(float)
    if np.abs(np.diff(swapped)).sum() < 0.5 * np.abs(steps).sum() and samples.std() > 4000:
        return "The bytes of each sample are swapped: a wrong bit shift or order. Swap them back."
    if is_full and span > FULL_SCALE and np.median(np.abs(steps)) > 0.15 * span:
        return "It is noise at full scale, as a wrong I2S bit shift gives. Keep the top 16 bits."
    return None


def dc_offset(audio: Signal) -> str | None:
    share = abs(audio.raw.mean()) / FULL_SCALE
    if share < (0.7 if audio.from_adc else 0.02):
        return None
    return (
        f"There is a DC offset of {share:.0%} of full scale. Oído removes it, but loud speech "
        "clips sooner. Bias the microphone at half the supply, or add a high-pass filter."
    )


def clipping(audio: Signal) -> str | None:
    share = clipped_share(
        audio.raw[np.repeat(audio.levels_db > audio.speech_db - 25, audio.rate // 50).nonzero()]
    )
    if share < 0.003:
        return None
    return f"{share:.1%} of the speech is clipping. Turn the gain down, or stand further off."


def too_quiet(audio: Signal) -> str | None:
    if audio.speech_db > -50:
        return None
    return (
        f"It is too quiet: the loudest sound is at {audio.speech_db:.0f} dB, where -30 to -10 is "
        "good. Turn the gain up or come closer. With I2S, the bit shift may drop too many bits."
    )


def mains_hum(audio: Signal) -> str | None:
    """A hum keeps its phase from one window to the next, and a voice does not."""
    windows = frames_of(audio.centred, size := audio.rate // 10)
    spectra = np.fft.rfft(windows * signal.get_window("hann", size)) * 4 / size
    if len(windows) < 3:
        return None
    powers = {}
    for hertz in (50, 60):
        lines = spectra[:, hertz // 10 * np.arange(1, 6)]
        turns = lines[1:] * lines[:-1].conj()
        # Where each line is weakest, the voice disturbs it least.
        weakest = np.argsort(np.abs(turns), 0)[: max(4, len(turns) // 2)]
        turns = np.take_along_axis(turns / (np.abs(turns) + 1e-9), weakest, 0)
        steady = turns.mean(0).real > 1 - 0.07 * min(len(turns), 9) ** 0.5
        # In a short take, only the lowest line is too low to be a steady voice.
        steady &= steady[0] or len(windows) >= 10
        powers[hertz] = (np.quantile(np.abs(lines), 0.25, 0) ** 2 / 2)[steady].sum()
    hertz = max(powers, key=powers.__getitem__)
    below_db = audio.speech_db - decibels(powers[hertz])
    if below_db > 28:
        return None
    return (
        f"There is mains hum at {hertz} Hz, {max(below_db, 0):.0f} dB below the speech. Shorten or "
        "shield the microphone's wires, join all grounds at one point, or run from a battery."
    )


def sample_rate(audio: Signal) -> str | None:
    if (pace := pace_of(audio.centred, audio.rate)) is None:
        return None
    return (
        f"The voice sounds too {pace}, so the sample rate is likely far "
        f"{'below' if pace == 'fast' else 'above'} the stated {audio.rate} Hz. Check the "
        "recorder's clock and its number of channels, and the rate in the file's header."
    )


def dropped_samples(audio: Signal) -> str | None:
    gaps, breaks, seconds = _gaps(audio), _breaks(audio), len(audio.raw) / audio.rate
    if gaps + breaks < (2 if seconds < 1.5 else max(3, seconds * 0.6)):
        return None
    return (
        f"Samples were dropped: the sound breaks off or jumps in {gaps + breaks} places. Give the "
        "recorder a larger buffer, and less else to do."
    )


def _gaps(audio: Signal) -> int:
    """Runs of one value in the midst of sound, as when a buffer was not filled."""
    samples, side = audio.raw, audio.rate // 200
    edges = np.flatnonzero(np.diff(samples)) + 1
    runs = np.column_stack([edges[:-1], edges[1:]])[np.diff(edges) >= audio.rate // 1000]
    least = max(10 * _step(samples), FULL_SCALE * 10 ** ((audio.speech_db - 30) / 20))
    return sum(
        samples.min() < samples[start] < samples.max()
        and min(samples[max(0, start - side) : start].std(), samples[end : end + side].std())
        > least
        for start, end in runs
    )


def _breaks(audio: Signal) -> int:
    """Where pieces were joined, loud speech is unpredictable both from before and from after."""
    size, order, count = audio.rate // 25, 16, 0
    taper = signal.get_window("hann", size)
    for start in range(0, len(audio.raw) - size, size // 2):
        piece = audio.centred[start : start + size]
        halves = decibels(frames_of(piece, size // 4).var(1))
        if halves.min() < max(audio.speech_db - 25, halves.max() - 12):
            continue
        lags = signal.correlate(piece * taper, piece * taper)[size - 1 : size + order]
        lags[0] *= 1 + 1e-7
        inverse = np.append(1, -linalg.solve_toeplitz(lags[:-1], lags[1:]))
        misses = np.abs(np.convolve(np.convolve(piece, inverse, "valid"), inverse[::-1], "valid"))
        at = int(misses.argmax())
        others = misses[np.abs(np.arange(len(misses)) - at) > order]
        count += abs(2 * at - len(misses)) <= size // 2 and misses[at] > 2.85 * others.max()
    return count


def noise(audio: Signal) -> str | None:
    """The noise is what each frequency falls back to, even between the harmonics of a voice."""
    size = audio.rate // 32
    hertz, _, powers = signal.spectrogram(audio.centred, audio.rate, "hann", size, size // 2)
    band = (hertz > 200) & (hertz < 3800)
    powers = ndimage.uniform_filter1d(powers, 5, axis=0)[band]
    floors = np.quantile(powers, 0.1, 1) * 2.7  # of steady noise, that quantile is this far down
    snr_db = 10 * np.log10(np.quantile(powers.sum(0), 0.98) / (floors.sum() + 1e-9) + 1e-9)
    # A short take may be all vowel, which is steady too, but has little above a kilohertz.
    is_short, is_hiss = (
        len(audio.raw) < audio.rate,
        floors[hertz[band] > 1000].sum() > floors.sum() / 4,
    )
    if snr_db > (13 if is_short else 16) or (is_short and not is_hiss):
        return None
    return (
        f"There is too much noise: the loudest sound is only {snr_db:.0f} dB above it, where 25 is "
        "good. If someone spoke, come closer or away from fans, and train with --noise."
    )


def _step(samples: _Floats) -> float:
    return float(np.diff(np.unique(samples)).min(initial=FULL_SCALE))


Check = Callable[[Signal], str | None]
# After one of these, the audio is not speech, and the others would only mislead.
FATAL: tuple[Check, ...] = (no_signal, i2s_slot, bit_shift)
OTHERS: tuple[Check, ...] = (dc_offset, clipping, too_quiet, mains_hum, dropped_samples, noise)
