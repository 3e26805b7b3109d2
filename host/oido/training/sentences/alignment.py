"""Finding where each unit of a transcript lies, with no time marks to start from."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from oido.errors import CorpusError
from oido.model.sections import FrontEnd
from oido.model.sections.units import Units
from oido.progress import track
from oido.runtime.features import Frames
from oido.training.augment import PAUSE_FRAMES, between_pauses
from oido.training.sentences.gaussians import Mixtures, Projection
from oido.training.sentences.trellis import PAUSE, Chains, Likelihoods, Matrix, transcript
from oido.training.sentences.utterances import Spellings, Utterance
from oido.training.takes import NO_WORD, Take

_FLAT_PASSES, _GROWING_PASSES = 6, 8
_FLAT_FRAMES, _GROWING_FRAMES = 100_000, 300_000  # the most in a pass
_GAUSSIANS = 8
_SHARPNESS = 0.3  # of the log likelihoods: soft counts let early mistakes be undone
# For a pause in a long quiet stretch. A common first or last unit would otherwise learn it.
_QUIET_NATS = 8
_QUIET_FRAMES = 9  # longer than the closure of a stop

_log = logging.getLogger("oido")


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
        self, utterances: Sequence[Utterance], spellings: Spellings, progress: bool = False
    ) -> list[Aligned]:
        """Those whose transcripts do not fit their audio are logged and skipped."""
        chains, rng, aligned = Chains(self.units), np.random.default_rng(0), []
        for utterance in track(utterances, "Aligning", len(utterances), progress):
            ways = [spellings[word] for word in utterance.words]
            if words := self._said(utterance, ways, chains, rng):
                aligned.append(Aligned(utterance, words))
            else:
                fault = "its transcript does not fit its audio. Check both."
                _log.warning("Skipped %s: %s", utterance.path, fault)
        if not aligned:
            raise CorpusError(
                f"{utterances[0].path.parent}: no transcript fits its audio. Check that they match."
            )
        return aligned

    def _said(
        self,
        utterance: Utterance,
        ways: Sequence[Sequence[tuple[str, ...]]],
        chains: Chains,
        rng: np.random.Generator,
    ) -> list[SaidWord]:
        trellis, roles = transcript(ways, chains)
        scores = self.scores(_padded_frames(utterance, self.front, rng))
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


def _padded_frames(utterance: Utterance, front: FrontEnd, rng: np.random.Generator) -> Frames:
    return between_pauses(Take.of(utterance.samples, NO_WORD, None), front, rng)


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
) -> Aligner:
    """Embedded Baum-Welch: all units start alike, and only the transcripts tell them apart.

    Gaussians find the units far more surely than tables or a net would, so both start from these.
    """
    chosen = _varied(utterances, spellings, _GROWING_FRAMES * front.hop_samples, rng)
    frames = [_padded_frames(utterance, front, rng) for utterance in chosen]
    everything, chains = np.concatenate(frames), Chains(units)
    projection = Projection(everything)
    lessons = [
        (
            projection(its_frames),
            transcript([spellings[word] for word in utterance.words], chains)[0],
            _long_quiet(utterance, len(its_frames), front),
        )
        for utterance, its_frames in zip(chosen, frames, strict=True)
    ]
    points = np.concatenate([points for points, _, _ in lessons])
    mixtures = Mixtures(points, units.pdf_count, _GAUSSIANS)

    passes = _FLAT_PASSES + _GROWING_PASSES
    for done in track(range(passes), "Baum-Welch, flat start", passes, progress):
        flat = done < _FLAT_PASSES
        share = _FLAT_FRAMES / len(points) if flat else 1
        for its_points, trellis, quiet in lessons[: max(1, round(share * len(lessons)))]:
            scores = mixtures.scores(its_points) * _SHARPNESS
            scores[:, PAUSE] += np.where(quiet, _QUIET_NATS, -0.5 * flat)
            likelihoods = Likelihoods(scores, 1).matrix
            occupancy = np.zeros_like(likelihoods)
            trellis.occupy(likelihoods, occupancy)
            mixtures.count(its_points, occupancy)
        mixtures.update(settled=flat or done == passes - 1)
    return Aligner(units, front, 1, lambda f: mixtures.scores(projection(f)) * _SHARPNESS)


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
