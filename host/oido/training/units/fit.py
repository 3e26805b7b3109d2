"""Training a scorer for units, on speech that has been aligned with them."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oido._core import lib
from oido.compiler import Acoustics
from oido.model import Sections, sections
from oido.model.sections.units import Units
from oido.progress import track
from oido.runtime.features import Frames, frames_of
from oido.training.augmentation.home import Home
from oido.training.criteria.lattice_free import Criterion, Scene
from oido.training.data.cache import Workers
from oido.training.scorers.adam import Adam
from oido.training.scorers.codebooks import itakura_quantizer, train_quantizer, whole_quantizer
from oido.training.scorers.gaussians import Mixtures, Projection, SharedMixtures
from oido.training.scorers.tables import CountedTables, Tables
from oido.training.trellis.baum_welch import Emissions, expect
from oido.training.trellis.graphs import PAUSE, Chains, Matrix, bigram_loop
from oido.training.units.alignment import SHARPNESS, Aligned
from oido.training.units.pieces import cut_pieces
from oido.training.units.scenes import Scenes, Stage
from oido.training.units.settings import SentenceSettings
from oido.training.units.verification import calibrate

if TYPE_CHECKING:
    from oido.training.scorers.net import Net

_SAMPLE_PIECES, _HELD_OUT_PIECES = 300, 400
_PRIOR_STEPS, _FREEZE_STEPS, _BAUM_WELCH_STEPS = 60_000, 60_000, 400_000  # samples that will do
_TABLE_ROUNDS, _NET_ROUNDS, _REPORT_ROUNDS = 20, 50, 5
_ADAM_MEMORY_STEPS, _ADAM_FLOOR = 100, 0.3

_log = logging.getLogger("oido")

_Placed = tuple[Matrix, Sequence[int]]  # some scenes' scores, and where each one's start


@dataclass(frozen=True)
class Fitted:
    parts: Sections  # the front end's and the scorer's
    score_per_nat: float


class Fitter:
    """`figures` are the latest on the `held_out` speech, which is heard in scenes too."""

    def __init__(
        self,
        aligned: Sequence[Aligned],
        held_out: Sequence[Aligned],
        units: Units,
        home: Home,
        settings: SentenceSettings,
        rng: np.random.Generator,
        workers: Workers,
    ) -> None:
        self._settings, self._rng, self._workers = settings, rng, workers
        self._chains, self._stage = Chains(units), Stage(settings, home)
        self._pieces, self._held_out = (
            cut_pieces(it, self._chains, settings.front.sample_rate) for it in (aligned, held_out)
        )
        chosen = rng.permutation(len(self._held_out))[:_HELD_OUT_PIECES]
        self._held_pieces = [self._held_out[at] for at in chosen]
        self.figures: dict[str, float] = {}

    def gmm(self) -> Fitted:
        settings, sample, pdfs = self._settings, self._sample(), self._chains.units.pdf_count
        projection = Projection(np.concatenate(sample))
        points = np.concatenate([*map(projection, sample)])
        mixtures = (
            SharedMixtures(points, pdfs, settings.shared_gaussians)
            if settings.shared_gaussians
            else Mixtures(points, pdfs, settings.gaussians)
        )
        self._make_scenes(projection, pdfs)
        self._baum_welch(mixtures)
        self._report("Baum-Welch", lambda it: _by_row(mixtures, it, settings.acoustic_scale))
        section = mixtures.to_section(projection, settings.acoustic_scale * lib.OIDO_SCORE_ONE)
        return Fitted(Sections.of(settings.front, section), lib.OIDO_SCORE_ONE)

    def tables(self) -> Fitted:
        settings, rng, sample = self._settings, self._rng, self._sample()
        if settings.codebooks == "pairs":
            quantizer = train_quantizer(sample, settings.streams, settings.codes, rng)
        elif settings.codebooks == "itakura":
            shape = settings.streams, settings.codes
            quantizer = itakura_quantizer(sample, settings.front, *shape, rng)
        else:
            quantizer = whole_quantizer(sample, settings.codes, rng)
        tables = CountedTables(quantizer.sizes, self._chains.units.pdf_count)
        self._make_scenes(quantizer.encode, len(tables.bias))
        self._baum_welch(tables)
        tables.table[:] = (tables.table - tables.usual) * settings.acoustic_scale
        self._follow(self._refine(tables), "MMI", _TABLE_ROUNDS, lambda it: _by_row(tables, it))
        section, step = tables.quantized()
        return Fitted(Sections.of(settings.front, quantizer.section, section), 1 / step)

    def net(self, start: "Net | None" = None) -> Fitted:
        from oido.training.scorers.net import Net
        from oido.training.scorers.net_training import Schedule, shard_pool, train_net
        from oido.training.units.net_objective import UnitObjective

        settings, rng, pdfs = self._settings, self._rng, self._chains.units.pdf_count
        inputs, pdfs = (
            settings.front.frame_size * settings.stacked_frames,
            pdfs + -pdfs % sections.PDF_GROUP,
        )
        net = start or Net(inputs, settings.width, settings.blocks, pdfs, int(rng.integers(2**62)))
        self._make_scenes(np.asarray, pdfs)
        objective = UnitObjective(self._scenes, self._criterion, settings, rng)
        rates = settings.learning_rate, settings.weight_decay
        schedule = Schedule(_NET_ROUNDS, self._round_steps(_NET_ROUNDS), *rates)

        def scores(scenes: Sequence[Scene]) -> _Placed:
            rows, starts = objective.in_sequence(scenes, None)
            return net.scores(rows), starts

        with shard_pool(self._workers.jobs) as pool:
            rounds = train_net(net, objective, schedule, rng, pool, (settings, self._scenes.key))
            self._follow(rounds, "Training the net", _NET_ROUNDS, scores)
        if not net.is_frozen:
            net.freeze(objective.in_sequence(self._scenes.draw(_FREEZE_STEPS), rng)[0])
        section = net.to_section(settings.delay_steps, 1)
        return Fitted(Sections.of(settings.front, section), lib.OIDO_SCORE_ONE)

    def calibrated(self, acoustics: Acoustics) -> Acoustics:
        """With a verifier for the scorer that has been trained."""
        speech = self._held_out, self._pieces
        calibration = calibrate(acoustics, *speech, self._stage, self._rng, self._workers.progress)
        return replace(acoustics, calibration=calibration)

    def _sample(self) -> list[Frames]:
        chosen = self._rng.permutation(len(self._pieces))[:_SAMPLE_PIECES]
        return [frames_of(self._pieces[at].samples, self._settings.front) for at in chosen]

    def _make_scenes(self, encode: Callable[[Frames], Any], pdfs: int) -> None:
        settings, rng, stage = self._settings, self._rng, replace(self._stage, encode=encode)
        self._scenes: Scenes = stage.scenes(
            self._pieces, stage.copies(self._pieces), rng, self._workers
        )
        self._held_scenes = (
            [*stage.scenes(self._held_pieces, 1, rng, Workers())] if self._held_pieces else []
        )
        sample = self._scenes.draw(_PRIOR_STEPS)
        steps = sum((it.even_occupancy(self._chains, pdfs).sum(0) for it in sample), np.ones(pdfs))
        self._criterion = Criterion(
            bigram_loop([piece.said() for piece in self._pieces], self._chains),
            (steps / steps.sum()).astype(np.float32),
            round(settings.slack_seconds / settings.step_seconds),
            settings.frame_loss_weight,
            settings.boost,
        )

    def _baum_welch(self, emissions: Emissions) -> None:
        """The first pass shares each unit's frames evenly, and deals pauses to the backgrounds."""
        passes, units = self._settings.baum_welch_passes + 1, self._chains.units
        for done in track(range(passes), "Baum-Welch", passes, self._workers.progress):
            whole = done == passes - 1 or self._scenes.steps < _BAUM_WELCH_STEPS
            for at, scene in enumerate(
                self._scenes if whole else self._scenes.draw(_BAUM_WELCH_STEPS)
            ):
                if done:
                    expect(emissions, scene.rows, self._criterion.numerator(scene), SHARPNESS)
                    continue
                occupancy = scene.even_occupancy(self._chains, units.pdf_count)
                other = at % units.backgrounds
                occupancy[:, [PAUSE, other]] = occupancy[:, [other, PAUSE]]
                emissions.count(scene.rows, occupancy)
            emissions.update(settled=done >= passes - 3)

    def _refine(self, tables: Tables) -> Iterable[int]:
        """MMI by Adam. Yields the number of rounds done."""
        settings, round_steps = self._settings, self._round_steps(_TABLE_ROUNDS)
        adam = Adam(len(tables.weights), _ADAM_MEMORY_STEPS, _ADAM_FLOOR)
        steps, limit = _TABLE_ROUNDS * round_steps, settings.entry_limit
        tables.table.clip(-limit, limit, out=tables.table)
        for step in range(1, steps + 1):
            batch = self._scenes.draw(settings.batch_steps)
            codes, starts = _joined(batch)
            # A stream drops out for a whole scene: frames are too alike to miss it otherwise.
            kept = self._rng.random((len(batch), codes.shape[1])) >= settings.dropout
            dropout = kept.repeat(np.diff([*starts, len(codes)]), 0).astype(np.float32)
            dropout /= 1 - settings.dropout
            by_score = self._criterion.gradient(tables.scores(codes, dropout), batch, starts)
            gradient = Tables(tables.sizes, len(tables.bias))
            gradient.add(codes, by_score, dropout)
            rate = settings.learning_rate * (1 - step / steps)
            tables.weights -= rate * adam.direction(gradient.weights)
            tables.table.clip(-limit, limit, out=tables.table)
            if step % round_steps == 0:
                yield step // round_steps

    def _round_steps(self, rounds: int) -> int:
        steps = self._settings.epochs * self._scenes.steps / self._settings.batch_steps
        return max(1, round(max(steps, self._settings.least_steps) / rounds))

    def _follow(
        self,
        rounds: Iterable[int],
        description: str,
        count: int,
        scores: Callable[[Sequence[Scene]], _Placed],
    ) -> None:
        for done in track(rounds, description, count, self._workers.progress):
            if done % _REPORT_ROUNDS == 0:
                self._report(f"Round {done} of {count}", scores)

    def _report(self, when: str, scores: Callable[[Sequence[Scene]], _Placed]) -> None:
        if scenes := self._held_scenes:
            matrix, starts = scores(scenes)
            found = self._criterion.occupancies(self._criterion.likelihoods(matrix), scenes, starts)
            right, spoken = found.agreement()
            loss, share = found.loss / len(matrix), right / max(1, spoken)
            self.figures = {
                "held_out_loss": round(loss, 4),
                "held_out_frames_right": round(share, 4),
            }
            message = "%s: on held-out speakers, %.1f%% of frames are right; the loss is %.4f."
            _log.info(message, when, 100 * share, loss)


def _joined(scenes: Sequence[Scene]) -> tuple[Any, list[int]]:
    starts = np.cumsum([0, *(len(scene.rows) for scene in scenes[:-1])]).tolist()
    return np.concatenate([scene.rows for scene in scenes]), starts


def _by_row(emissions: Emissions, scenes: Sequence[Scene], scale: float = 1) -> _Placed:
    scores = np.concatenate([emissions.scores(scene.rows) for scene in scenes])
    return scores * scale, _joined(scenes)[1]
