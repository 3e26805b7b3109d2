"""Finding where each unit of a transcript lies, with no time marks to start from."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from oido.errors import CorpusError
from oido.model.sections import FrontEnd
from oido.model.sections.units import Units
from oido.progress import track
from oido.runtime.features import Frames
from oido.training.augmentation.augmenter import PAUSE_FRAMES, between_pauses
from oido.training.criteria.lattice_free import Scene
from oido.training.data.cache import Results, Workers
from oido.training.data.utterances import Spellings, Utterance
from oido.training.scorers.gaussians import Mixtures, Projection
from oido.training.trellis.baum_welch import expect
from oido.training.trellis.graphs import PAUSE, Chains, Likelihoods, Matrix, in_order, transcript

_FLAT_PASSES, _GROWING_PASSES = 6, 8
_FLAT_FRAMES, _GROWING_FRAMES = 100_000, 300_000  # the most in a pass
_GAUSSIANS = 8
SHARPNESS = 0.3  # of the log likelihoods, in Baum-Welch
_FLAT_PAUSE_NATS = -0.5
_TASK_UTTERANCES = 400
# For a pause in a long quiet stretch. A common first or last unit would otherwise learn it.
_QUIET_NATS = 8
_QUIET_FRAMES = 9  # longer than the closure of a stop

_log = logging.getLogger("oido")

_Ways = Sequence[Sequence[tuple[str, ...]]]  # of saying each word


class SaidWord(NamedTuple):
    text: str
    units: tuple[str, ...]
    edges: tuple[int, ...]  # in samples: where each unit starts, and where the last one ends


@dataclass(frozen=True)
class Aligned:
    utterance: Utterance
    words: Sequence[SaidWord]


@dataclass(frozen=True)
class Aligner:
    units: Units
    front: FrontEnd
    stacked_frames: int
    scores: Callable[[Frames], Matrix]  # by step and pdf, in nats

    def align(
        self, utterances: Sequence[Utterance], spellings: Spellings, workers: Workers
    ) -> list[Aligned]:
        """Those whose transcripts do not fit their audio are logged and skipped."""
        spelled = [(it, [spellings[word] for word in it.words]) for it in utterances]
        tasks = [
            spelled[at : at + _TASK_UTTERANCES] for at in range(0, len(spelled), _TASK_UTTERANCES)
        ]
        found = Results(Aligner._task, self, tasks, np.random.default_rng(0), workers, "Aligning")
        aligned = []
        for utterance, words in zip(utterances, chain.from_iterable(found), strict=True):
            if words:
                aligned.append(Aligned(utterance, words))
            else:
                fault = "its transcript does not fit its audio. Check both."
                _log.warning("Skipped %s: %s", utterance.path, fault)
        if not aligned:
            raise CorpusError(
                f"{utterances[0].path.parent}: no transcript fits its audio. Check that they match."
            )
        return aligned

    def _task(
        self, spelled: Sequence[tuple[Utterance, _Ways]], rng: np.random.Generator
    ) -> list[list[SaidWord]]:
        chains = Chains(self.units)
        return [self._said(utterance, ways, chains, rng) for utterance, ways in spelled]

    def _said(
        self,
        utterance: Utterance,
        ways: _Ways,
        chains: Chains,
        rng: np.random.Generator,
    ) -> list[SaidWord]:
        trellis, roles = transcript(ways, chains)
        scores = self.scores(between_pauses(utterance.samples, self.front, rng))
        quiet = _long_quiet(utterance, len(scores) * self.stacked_frames, self.front)
        scores[quiet[:: self.stacked_frames], : self.units.backgrounds] += _QUIET_NATS
        path = trellis.path(Likelihoods(scores, self.units.backgrounds).matrix)
        if path is None:
            return []
        hop, window = self.front.hop_samples, self.front.window_samples
        steps = np.append(np.flatnonzero(np.diff(path, prepend=-1)), len(path))
        edges = (steps * self.stacked_frames - PAUSE_FRAMES) * hop + (window - hop) // 2
        samples = edges.clip(0, len(utterance.samples)).tolist()
        visits = [roles[node][:2] for node in path[steps[:-1]]]
        said = []
        for (word, way), run in groupby(range(len(visits)), visits.__getitem__):
            if word >= 0:
                first, units = next(run), ways[word][way]
                unit_edges = tuple(samples[first : first + len(units) + 1])
                said.append(SaidWord(utterance.words[word], units, unit_edges))
        return said


def _long_quiet(utterance: Utterance, count: int, front: FrontEnd) -> NDArray[np.bool_]:
    """Which of its padded frames lie in a long stretch far below its speech."""
    hop, offset = front.hop_samples, (front.window_samples - front.hop_samples) // 2
    changes = np.diff(utterance.samples[offset:].astype(np.float32))
    blocks = changes[: len(changes) // hop * hop].reshape(-1, hop)
    quiet = np.ones(count + len(blocks) + PAUSE_FRAMES, bool)
    if len(blocks):
        levels_db = 10 * np.log10(np.square(blocks).mean(1) + 1)
        floor_db, peak_db = np.quantile(levels_db, 0.1), levels_db.max()
        limit_db = min(max(floor_db + 6, peak_db - 36), peak_db - 15)
        quiet[PAUSE_FRAMES : PAUSE_FRAMES + len(blocks)] = levels_db < limit_db
    inside = minimum_filter1d(quiet[:count], _QUIET_FRAMES, mode="nearest")
    return np.array(maximum_filter1d(inside, _QUIET_FRAMES - 2))


def flat_start(
    utterances: Sequence[Utterance],
    spellings: Spellings,
    units: Units,
    front: FrontEnd,
    rng: np.random.Generator,
    progress: bool = False,
    seeds: Sequence[Aligned] = (),
) -> Aligner:
    """Embedded Baum-Welch: all units start alike, and only the transcripts tell them apart.

    Gaussians find the units far more surely than tables or a net would, so both start from these.
    With `seeds`, which may be rough, the units start as they lie there.
    """
    chosen = _varied(utterances, spellings, _GROWING_FRAMES * front.hop_samples, rng)
    frames = [between_pauses(utterance.samples, front, rng) for utterance in chosen]
    everything, chains = np.concatenate(frames), Chains(units)
    projection = Projection(everything)
    examples = [
        (
            projection(its_frames),
            transcript([spellings[word] for word in utterance.words], chains)[0],
            _long_quiet(utterance, len(its_frames), front),
        )
        for utterance, its_frames in zip(chosen, frames, strict=True)
    ]
    points = np.concatenate([points for points, _, _ in examples])
    mixtures = Mixtures(points, units.pdf_count, _GAUSSIANS)
    if seeds:
        for seed in seeds[:: max(1, len(seeds) // len(chosen))]:
            its_points = projection(between_pauses(seed.utterance.samples, front, rng))
            mixtures.count(its_points, _even_occupancy(seed, len(its_points), chains, front))
        mixtures.update(settled=True)

    passes = _FLAT_PASSES + _GROWING_PASSES
    for done in track(range(passes), "Baum-Welch, flat start", passes, progress):
        flat = done < _FLAT_PASSES
        share = _FLAT_FRAMES / len(points) if flat else 1
        for its_points, trellis, quiet in examples[: max(1, round(share * len(examples)))]:
            pause_nats = np.where(quiet, _QUIET_NATS, _FLAT_PAUSE_NATS * flat)
            expect(mixtures, its_points, trellis, SHARPNESS, pause_nats)
        mixtures.update(settled=flat or done == passes - 1)
    return Aligner(units, front, 1, partial(_soft_scores, mixtures, projection))


def _even_occupancy(seed: Aligned, count: int, chains: Chains, front: FrontEnd) -> Matrix:
    """Of its padded frames, as if each unit's states shared its time evenly."""
    numbers = [PAUSE, *(n for word in seed.words for n in (*chains.of(word.units), PAUSE))]
    edges = [PAUSE_FRAMES + edge // front.hop_samples for word in seed.words for edge in word.edges]
    nodes = in_order(np.array(numbers, np.int32), np.minimum([0, *edges, count], count))
    return Scene(np.empty(0), np.empty(0), nodes).even_occupancy(chains, chains.units.pdf_count)


def _soft_scores(mixtures: Mixtures, projection: Projection, frames: Frames) -> Matrix:
    return mixtures.scores(projection(frames)) * SHARPNESS


def _varied(
    utterances: Sequence[Utterance], spellings: Spellings, samples: int, rng: np.random.Generator
) -> list[Utterance]:
    """About so many samples of them: first those that bring a unit still rare, then any."""
    uses: dict[str, int] = {}
    rare, others = [], []
    for index in rng.permutation(len(utterances)):
        utterance = utterances[index]
        units = {unit for word in utterance.words for unit in spellings[word][0]}
        if min(uses.get(unit, 0) for unit in units) < 10:
            rare.append(utterance)
            uses |= {unit: uses.get(unit, 0) + 1 for unit in units}
        else:
            others.append(utterance)
    totals = np.cumsum([len(utterance.samples) for utterance in rare + others])
    return (rare + others)[: max(len(rare), int(np.searchsorted(totals, samples)))]
