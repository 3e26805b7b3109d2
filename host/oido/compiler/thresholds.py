"""A threshold for each command, so that a whole list raises no more false alarms than is asked."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from oido._core import ffi, lib
from oido.audio import stream_file
from oido.compiler.assembly import Spellings
from oido.compiler.tiny.assembly import made_stricter
from oido.corpora import find_audio
from oido.errors import CorpusError, OidoError
from oido.files import StrPath
from oido.grammar.graph import Edge, Reading, WordGraph
from oido.model import Model
from oido.model.sections import AlarmRates, Thresholds
from oido.runtime.core import Core
from oido.runtime.features import pointer

_ONE = lib.OIDO_SCORE_ONE
_MOST_NATS = 30
_MOST_SENTENCES, _MOST_WORDS = 20_000, 12  # that are looked at; longer ones are safe
# For a base that does not know: a guess that the user's own background then corrects.
_UNKNOWN_RATES = AlarmRates(4.0, -2.0, 0.6, 0, {})
_COUNTED_NATS = 2  # below the threshold: near misses are many, and tell the rate sooner
_PRIOR_ALARMS = 2  # what the base's estimate of a command is worth, against those counted
_UNSAFE_PER_HOUR, _TINY_UNSAFE_PER_HOUR, _UNSAFE_NATS = 0.2, 2.0, 1.5
_LONGEST_ADVISED = 20
# Where no rate is asked for. Whole commands would miss too many wakes at the first.
_WAKE_PER_HOUR, _TINY_WAKE_PER_HOUR, _BACKGROUND_PER_HOUR = 0.15, 1.0, 1.0
_BLIND_NATS = 2.0  # a wake phrase's strictness, where its rate is not known
# The base's threshold tells commands from near misses. To tell a long phrase from talk takes less.
_LEAST_WAKE_NATS = -2.0
_LENIENCY_NATS = 1  # for a command in the wake phrase's window


class Risk(NamedTuple):
    """A command that talk will often set off, or whose threshold will often miss it."""

    command: str
    per_hour: float  # at the base's threshold
    sounds: int
    sounds_needed: int


@dataclass
class Alarms:
    """Each label's false alarms: exp(log_rate - decay * nats) an hour, when so much stricter."""

    labels: Sequence[str]
    sounds: NDArray[np.int64]  # in its shortest sentence
    log_rates: NDArray[np.float64]
    decays: NDArray[np.float64]
    rates: AlarmRates
    counted: Sequence[tuple[int, float]] = ()  # in the background: each one's label, and its margin
    hours: float = 0

    @classmethod
    def expected(cls, graph: WordGraph, spellings: Spellings, rates: AlarmRates | None) -> "Alarms":
        rates, numbers = rates or _UNKNOWN_RATES, {text: at for at, text in enumerate(graph.labels)}
        longest = ("",) * _LONGEST_ADVISED
        sounds = np.full(len(numbers), len(longest))
        log_rates, decays = (np.full(len(numbers), it) for it in rates.of(longest))
        totals = np.full(len(numbers), -np.inf)
        for label, units in _short_sentences(graph, spellings):
            at, (log_rate, decay) = numbers[label], rates.of(units)
            if len(units) <= sounds[at] or totals[at] == -np.inf:
                sounds[at], decays[at] = len(units), decay
            # A rule's sentences are alike, and fire together. So their rates add in squares.
            totals[at] = np.logaddexp(2 * totals[at], 2 * log_rate) / 2
        return cls(
            graph.labels, sounds, np.where(totals > -np.inf, totals, log_rates), decays, rates
        )

    def count_in(self, background: Sequence[StrPath], model: Model) -> None:
        """Corrects the estimates by what `model`, with no thresholds of its own, hears there."""
        core, result, samples, counted = Core(model), ffi.new("oido_result_t *"), 0, []
        if model.decoder == "words":  # which gives no result below its threshold
            lib.oido_set_sensitivity(core.pointer, lib.OIDO_SENSITIVITY_MAX)
        for recording in (it for source in background for it in find_audio(source)):
            for block in stream_file(
                recording.path, model.sample_rate, recording.start, recording.end
            ):
                audio, used = pointer(block, "int16_t"), 0
                while used < len(block):
                    used += lib.oido_feed(core.pointer, audio + used, len(block) - used)
                    if lib.oido_result(core.pointer, 0, result):
                        counted.append((result.label, (result.score - model.threshold) / _ONE))
                samples += len(block)
        if not samples:
            raise CorpusError(f"{background[0]}: holds no audio. Give recordings of your room.")
        self.counted, self.hours = counted, samples / model.sample_rate / 3600
        near = [label for label, margin in self.counted if margin >= -_COUNTED_NATS]
        expected = self.per_hour(-_COUNTED_NATS) * self.hours
        counts = np.bincount(near, minlength=len(self.labels))
        overall = (counts.sum() + _PRIOR_ALARMS) / (expected.sum() + _PRIOR_ALARMS)
        self.log_rates += np.log((counts + _PRIOR_ALARMS) / (expected + _PRIOR_ALARMS / overall))

    def per_hour(self, nats: NDArray[np.float64] | float) -> NDArray[np.float64]:
        return np.array(np.exp(self.log_rates - self.decays * nats))

    def strictness(
        self, per_hour: float, among: NDArray[np.bool_], least: float
    ) -> NDArray[np.float64]:
        """In nats, and `least` or more. Those `among` the labels that fire most get one rate."""

        def capped(log_cap: float) -> NDArray[np.float64]:
            return np.array(
                ((self.log_rates - log_cap) / self.decays).clip(least, _MOST_NATS) * among
            )

        def excess(log_cap: float) -> float:
            nats = capped(log_cap)
            passing = sum(among[at] and margin >= nats[at] for at, margin in self.counted)
            return max(self.per_hour(nats)[among].sum(), passing / (self.hours or 1)) - per_hour

        low = self.log_rates.min() - _MOST_NATS * self.decays.max()
        high = self.log_rates.max() - least * self.decays.max()
        if excess(high) <= 0 or excess(low) >= 0:
            return capped(high if excess(high) <= 0 else low)
        return capped(brentq(excess, low, high, xtol=1e-3) - 2e-3)

    def risks(self, nats: NDArray[np.float64], among: NDArray[np.bool_], most: float) -> list[Risk]:
        """Those that fire more than `most` times an hour, or are made strict. The worst first."""
        before, after, risks = self.per_hour(0), self.per_hour(nats), []
        for at in np.flatnonzero(among & ((before > most) | (nats > _UNSAFE_NATS))).tolist():
            excess = math.log(before[at] / min(after[at], most / 2))
            needed = self.sounds[at] * math.exp(
                min(5, excess / max(0.5, -self.rates.by_log_length))
            )
            needed = max(self.sounds[at] + 1, min(math.ceil(needed), _LONGEST_ADVISED))
            risks.append(
                Risk(
                    self.labels[at], round(float(before[at]), 1), int(self.sounds[at]), int(needed)
                )
            )
        return sorted(risks, key=lambda risk: -risk.per_hour)


def check_rate(per_hour: float | None) -> None:
    if per_hour is not None and not (isinstance(per_hour, int | float) and 0 < per_hour < 3600):
        raise OidoError(
            f"{per_hour} false alarms an hour cannot be aimed at. Give above 0, below 3600."
        )


def with_thresholds(
    model: Model,
    alarms: Alarms,
    per_hour: float | None,
    background: Sequence[StrPath],
    wake: str | None,
) -> tuple[Model, list[Risk], float | None]:
    """With them come the unsafe commands and, if it can be told, the false alarms an hour.

    Behind a wake phrase the commands need no guard, so the rate is the phrase's.
    """
    guarded = np.array([wake in (None, label) for label in alarms.labels])
    is_known = alarms.rates is not _UNKNOWN_RATES or bool(background)
    if per_hour and not is_known:
        raise OidoError(
            "This base does not know how often talk sets a command off. Give --background too."
        )
    if background:
        alarms.count_in(background, model)
    is_tiny = model.decoder == "words"
    of_wakes = _TINY_WAKE_PER_HOUR if is_tiny else _WAKE_PER_HOUR
    per_hour = per_hour or (of_wakes if wake else _BACKGROUND_PER_HOUR if background else 0)
    nats = (
        alarms.strictness(per_hour, guarded, _LEAST_WAKE_NATS if wake else 0)
        if per_hour and is_known
        else guarded * _BLIND_NATS * bool(wake)
    )
    if is_tiny:
        model = made_stricter(model, nats - ~guarded * _LENIENCY_NATS)
    elif wake or nats.any():
        window = (
            (alarms.labels.index(wake), _LENIENCY_NATS * _ONE) if wake and not guarded.all() else ()
        )
        thresholds = Thresholds(np.ceil(nats * _ONE).astype(int).tolist(), *window)
        model = Model.of(model.sections, thresholds, name=model.name)
    if not is_known:
        return model, [], None
    risks = alarms.risks(nats, guarded, _TINY_UNSAFE_PER_HOUR if is_tiny else _UNSAFE_PER_HOUR)
    return model, risks, round(float(alarms.per_hour(nats)[guarded].sum()), 2)


def _short_sentences(
    graph: WordGraph, spellings: Mapping[str, Sequence[Sequence[str]]]
) -> Iterable[tuple[str, Sequence[str]]]:
    """Each one's label and units: all of them, or those with fewest words."""
    paths: list[list[Edge]] = []
    for most_words in range(1, _MOST_WORDS + 1):
        if (
            len(found := [*islice(graph.paths(most_words), _MOST_SENTENCES)]) == _MOST_SENTENCES
            and paths
        ):
            break
        paths = found
    for path in paths:
        if units := [unit for edge in path if edge.word for unit in spellings[edge.word][0]]:
            yield Reading.of(path).label or graph.labels[0], units
