"""Putting a tiny base's states together as a model of whole commands."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy

from oido._core import lib
from oido.compiler.commands import BIAS_LIMIT, WordChains, command_sections, quantized_tables
from oido.compiler.packing import check_length
from oido.compiler.tiny.network import Sounds, States, predict, sounds_of, split_stress
from oido.errors import GrammarError, ModelError
from oido.grammar import WordGraph, from_commands
from oido.model import Model, Sections, sections
from oido.model.sections import PDF_GROUP, Predictor, Resolution, Units
from oido.model.sections.predictor import MARKS
from oido.model.sections.units import UnitState
from oido.text import Lexicon

Fits = Callable[[Model], bool]

_MOST_COMMANDS, _MOST_WORDS = 300, 12
_MOST_WAYS = 3  # of saying one command
_LEAST_UNSHARED = 0.7  # of the states keep a pdf of their own, unless no coarser ones are left
_SPARE_STREAMS = 2  # that may be given up, on the same terms
_LAST_SHARE, _LAST_STREAMS = 0.5, 10
_TIE_NATS = 0.5  # by which a command must lead the next best, to be accepted


def as_list(graph: WordGraph, name: str) -> WordGraph:
    """With each sentence as a command of its own."""
    if not graph.labels:
        raise GrammarError(f"{name}: a tiny base takes no language model. Give a list of commands.")
    if not graph.has_intents and len(graph.labels) <= _MOST_COMMANDS:
        texts = graph.labels
    else:
        paths = islice(graph.paths(_MOST_WORDS + 1), 10 * _MOST_COMMANDS)
        texts = sorted({" ".join(edge.word for edge in path if edge.word) for path in paths})
    if len(texts) > _MOST_COMMANDS or max(len(it.split()) for it in texts) > _MOST_WORDS:
        raise GrammarError(
            f"{name}: has too many sentences for a tiny base, or too long ones. Keep to "
            f"{_MOST_COMMANDS} of up to {_MOST_WORDS} words, or use a larger board."
        )
    return from_commands(texts, name)


@dataclass(frozen=True)
class TinyBase:
    front: sections.FrontEnd
    quantizer: sections.Quantizer
    predictor: Predictor

    @classmethod
    def of(cls, model: Model) -> "TinyBase":
        base = cls(model.front_end, model.read(sections.Quantizer), model.read(Predictor))
        try:
            base.model([sounds_of([base.predictor.symbols[len(MARKS) :][-2:]])])
        except (LookupError, ValueError) as error:
            raise ModelError(f"{model.name}: its network is malformed. Copy it again.") from error
        return base

    @property
    def units(self) -> Units:
        """Only their names count."""
        phones = self.predictor.symbols[len(MARKS) :]
        states = {phone: [UnitState(1, 0, None, 0)] for phone in phones}
        return Units("phone", self.predictor.language, 1, states)

    def model(self, phrases: Sequence[Sounds], resolution: Resolution | None = None) -> Model:
        """With no bound on its size, and numbers for labels."""
        ways = {str(at): [phrase] for at, phrase in enumerate(phrases)}
        draft = _Draft(self, ways, resolution or self.predictor.resolutions[0])
        return draft.model(len(self.quantizer.streams), len(draft.chains.pdfs))

    def assemble(
        self, labels: Sequence[str], lexicon: Lexicon, fits: Fits, wake: str | None
    ) -> tuple[Model, sections.AlarmRates | None]:
        """With how often talk sets off such a model's commands. `wake` may be one of the labels."""
        ways = {check_length(label): self._ways(label, lexicon) for label in labels}
        if found := self._best_fit(ways, fits):
            return found[0], found[1].alarms
        commands, beside = [it for it in labels if it != wake], [wake] * bool(wake)

        def too_many(count: int) -> bool:
            return not self._best_fit(
                {it: ways[it] for it in commands[:count] + beside if it}, fits
            )

        count = bisect_left(range(1, len(commands)), True, key=too_many)
        found_room = (
            f"only the first {count} of these {len(commands)} commands" if count else "none of this"
        )
        raise GrammarError(
            f"there is room for {found_room}{' beside the wake phrase' * bool(wake and count)}. "
            "Use fewer or shorter commands, or a larger board."
        )

    def _best_fit(
        self, ways: Mapping[str, Sequence[Sounds]], fits: Fits
    ) -> tuple[Model, Resolution] | None:
        """The finest states that fit. Before coarser ones are tried, some share their pdfs, the
        last streams go, and a command's other ways of being said are given up."""
        usual = {label: its[:1] for label, its in ways.items()}
        for resolution in self.predictor.resolutions:
            for said in [ways, usual] if ways != usual else [ways]:
                draft = _Draft(self, said, resolution)
                is_last = resolution is self.predictor.resolutions[-1] and said == usual
                cuts = [*draft.cuts(is_last)]
                if cuts and fits(draft.model(*cuts[-1])):
                    return next(filter(fits, (draft.model(*cut) for cut in cuts))), resolution
        return None

    def _ways(self, label: str, lexicon: Lexicon) -> list[Sounds]:
        """Those that differ only in their weak vowels are too alike to be worth their states."""
        units, by_skeleton = self.units, dict[Sounds, Sounds]()
        words = [
            [way for way in lexicon.pronounce(word) if not units.missing(way)]
            for word in label.split()
        ]
        for chosen in islice(product(*words), _MOST_WAYS**2):
            sounds = sounds_of(chosen)
            skeleton = tuple("" if it[-1] == "0" else split_stress(it)[0] for it in sounds)
            by_skeleton.setdefault(skeleton, sounds)
        return [*by_skeleton.values()][:_MOST_WAYS]


class _Draft:
    """Some commands at one resolution, in floating point."""

    def __init__(
        self, base: TinyBase, ways: Mapping[str, Sequence[Sounds]], resolution: Resolution
    ) -> None:
        self._base, self._labels = base, [*ways]
        phrases = [sounds for its in ways.values() for sounds in its]
        states = States.of(
            phrases, base.predictor, resolution.state_seconds, base.front.hop_seconds
        )
        self._scores = scores = predict(base.predictor.weights, states)
        backgrounds, lengths = len(scores.bias) - len(scores.stay), states.lengths
        entry = np.add.reduceat(scores.entry, np.cumsum(lengths) - lengths)
        self.chains = WordChains(
            backgrounds,
            np.arange(len(ways)).repeat([*map(len, ways.values())]),
            lengths,
            entry - resolution.threshold + _TIE_NATS,
            np.arange(backgrounds, len(scores.bias)),
            scores.stay,
            scores.skip,
            states.longest,
        )
        self._tree: NDArray[Any] | None = None

    def cuts(self, is_last: bool) -> Iterator[tuple[int, int]]:
        """Streams and pdfs for the states, from the most to the fewest."""
        streams, states = len(self._base.quantizer.streams), len(self.chains.pdfs)
        backgrounds = self.chains.backgrounds
        fewest = min(_LAST_STREAMS, streams) if is_last else max(1, streams - _SPARE_STREAMS)
        least = max(1, round(states * (_LAST_SHARE if is_last else _LEAST_UNSHARED)))
        whole = states + -(states + backgrounds) % PDF_GROUP
        pdfs = range(min(whole, sections.MAX_PDFS - backgrounds), least - 1, -PDF_GROUP)
        cuts = product(range(streams, fewest - 1, -1), (min(it, states) for it in pdfs))
        return iter(sorted(cuts, key=lambda cut: -cut[0] * cut[1]))

    def model(self, streams: int, pdfs: int) -> Model:
        quantizer, usage = self._base.quantizer, self._base.predictor.weights["usage"]
        columns, bias, backgrounds = (
            self._scores.columns,
            self._scores.bias,
            self.chains.backgrounds,
        )
        # A stream that is given up leaves its mean.
        kept = replace(quantizer, streams=quantizer.streams[:streams])
        codes = sum(len(stream.codebook) for stream in kept.streams)
        bias = bias + columns[:, codes:] @ usage[codes:]
        own = backgrounds + self._clusters(pdfs)
        members = np.append(np.arange(backgrounds), own)
        sums = np.zeros((members.max() + 1, codes + 1), np.float32)
        np.add.at(sums, members, np.column_stack([columns[:, :codes], bias]))
        means = (sums / np.bincount(members)[:, None]).T.astype(np.float32)
        tables, step = quantized_tables(means[:-1], means[-1], streams)
        parts = Sections.of(kept, tables), step, replace(self.chains, pdfs=own), self._labels
        threshold = round(_TIE_NATS * lib.OIDO_SCORE_ONE)
        return Model.of(command_sections(self._base.front, *parts, threshold=threshold))

    def _clusters(self, count: int) -> NDArray[Any]:
        """Each state's. Those whose scores differ least in speech are merged first."""
        if count >= len(self.chains.pdfs):
            return np.arange(len(self.chains.pdfs))
        if self._tree is None:
            spread = self._scores.columns * np.sqrt(self._base.predictor.weights["usage"])
            points = np.column_stack([spread, self._scores.bias])[self.chains.backgrounds :]
            self._tree = hierarchy.linkage(points, "ward")
        return np.array(hierarchy.fcluster(self._tree, count, "maxclust") - 1)


def made_stricter(model: Model, nats: NDArray[np.float64]) -> Model:
    """The small search has one threshold, so each label's chains start so much further behind."""
    graph, per_nat = (
        model.read(sections.Graph),
        lib.OIDO_SCORE_ONE / model.read(sections.Decision).scale,
    )
    arcs = [
        replace(arc, weight=max(arc.weight - round(nats[arc.target - 1] * per_nat), -BIAS_LIMIT))
        for arc in graph.arcs
    ]
    return Model.of(model.sections, replace(graph, arcs=arcs), name=model.name)
