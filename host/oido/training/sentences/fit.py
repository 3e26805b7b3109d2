"""The stages of training from transcripts, in their order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from oido._core import lib
from oido.audio import Samples
from oido.errors import CorpusError
from oido.model import sections
from oido.model.container import Record, Sections
from oido.model.sections import FrontEnd
from oido.model.sections.units import Units
from oido.progress import track
from oido.runtime.features import Frames, frames_of
from oido.training.codebooks import train_quantizer, whole_quantizer
from oido.training.noises import noise_bank, speech_bank
from oido.training.quantize import quantize_tables
from oido.training.sentences import tables
from oido.training.sentences.alignment import Aligned, flat_start
from oido.training.sentences.embedded import baum_welch
from oido.training.sentences.gaussians import Mixtures, Projection, SharedMixtures
from oido.training.sentences.mmi import Criterion
from oido.training.sentences.scenes import Scene, Stage, cut_pieces
from oido.training.sentences.settings import SentenceSettings
from oido.training.sentences.topology import left_to_right, onset_and_rest
from oido.training.sentences.trellis import Chains
from oido.training.sentences.tying import tie
from oido.training.sentences.utterances import Spellings, Utterance

if TYPE_CHECKING:
    from oido.training.net import Net

_PHONE_STATES = 3
_SAMPLE_PIECES = 300


@dataclass(frozen=True)
class Fitted:
    parts: Sections  # the front end's and the scorer's
    score_per_nat: float


def align_from_nothing(
    utterances: Sequence[Utterance],
    spellings: Spellings,
    kind: str,
    settings: SentenceSettings,
    rng: np.random.Generator,
    progress: bool,
) -> list[Aligned]:
    names = {name for ways in spellings.values() for way in ways for name in way}
    # Until a longer unit has been heard, its letters are the best guess at its length.
    lengths = {n: _PHONE_STATES if kind == "phone" else 4 + min(len(n), 12) * 3 // 2 for n in names}
    _check_size(sum(lengths.values()), utterances[0], kind)
    rate = settings.front.sample_rate
    front = FrontEnd(rate, rate * 32 // 1000, rate * 16 // 1000, bands=24, range_db=46)
    units = left_to_right(kind, "", 1, lengths)
    aligner = flat_start(utterances, spellings, units, front, rng, progress)
    return aligner.align(utterances, spellings, progress)


def lay_out(
    aligned: Sequence[Aligned], kind: str, language: str, scorer: str, settings: SentenceSettings
) -> Units:
    """The units that were heard, with as many states as their length calls for."""
    seconds = defaultdict(list)
    for word in (word for each in aligned for word in each.words):
        for name, samples in zip(word.units, np.diff(word.edges), strict=True):
            seconds[name].append(samples / settings.front.sample_rate)
    if kind == "phone" and scorer == "net":
        return onset_and_rest(kind, language, settings.backgrounds, list(seconds))
    if kind == "phone":
        lengths = dict.fromkeys(seconds, _PHONE_STATES)
        plain = left_to_right(kind, language, settings.backgrounds, lengths)
        return tie(aligned, plain, settings.front, settings.tied_pdfs)
    lengths = {
        name: max(1, round(min(np.median(its) / settings.state_seconds, fastest)))
        for name, its in seconds.items()
        for fastest in [0.7 * np.quantile(its, 0.05) / settings.step_seconds]
    }
    _check_size(sum(lengths.values()) + settings.backgrounds, aligned[0].utterance, kind)
    return left_to_right(kind, language, settings.backgrounds, lengths)


def _check_size(states: int, utterance: Utterance, kind: str) -> None:
    if states >= sections.MAX_PDFS:
        raise CorpusError(
            f"{utterance.path.parent}: its {kind}s need {states} states, and a model holds "
            f"{sections.MAX_PDFS}. Train with --units phone."
        )


class Fitter:
    """Trains a scorer for these units on speech that has been aligned with them."""

    def __init__(
        self,
        aligned: Sequence[Aligned],
        units: Units,
        noises: Sequence[Samples],
        settings: SentenceSettings,
        rng: np.random.Generator,
        jobs: int,
        progress: bool,
    ) -> None:
        self._settings, self._rng, self._jobs, self._progress = settings, rng, jobs, progress
        rate = settings.front.sample_rate
        self._chains = Chains(units)
        self._pieces = cut_pieces(aligned, self._chains, rate)
        self._pdfs = units.pdf_count + -units.pdf_count % sections.PDF_GROUP
        speech = speech_bank([piece.samples for piece in self._pieces], rate, rng)
        self._stage = Stage(settings, noise_bank(noises, speech, rate, rng))

    def gmm(self) -> Fitted:
        settings, sample = self._settings, self._sample()
        projection = Projection(np.concatenate(sample))
        points = np.concatenate([*map(projection, sample)])
        pdfs = self._chains.units.pdf_count
        mixtures = (
            SharedMixtures(points, pdfs, settings.shared_gaussians)
            if settings.shared_gaussians
            else Mixtures(points, pdfs, settings.gaussians)
        )
        scenes = self._scenes(replace(self._stage, encode=projection))
        baum_welch(mixtures, scenes, self._chains, pdfs, settings, self._rng, self._progress)
        section = mixtures.to_section(projection, settings.acoustic_scale * lib.OIDO_SCORE_ONE)
        return self._fitted([section], lib.OIDO_SCORE_ONE)

    def tables(self) -> Fitted:
        settings, rng, chains = self._settings, self._rng, self._chains
        if settings.codebooks == "pairs":
            quantizer = train_quantizer(self._sample(), settings.streams, settings.codes, rng)
        else:
            itakura = settings.codebooks == "itakura"
            quantizer = whole_quantizer(
                self._sample(), settings.front, settings.codes, itakura, rng
            )
        scenes = self._scenes(replace(self._stage, encode=quantizer.encode))
        emissions = tables.Tables(quantizer.sizes, chains.units.pdf_count)
        baum_welch(emissions, scenes, chains, len(emissions.bias), settings, rng, self._progress)
        criterion = Criterion(chains, self._pieces, scenes, len(emissions.bias), settings)
        self._run(emissions.refine(scenes, criterion, settings, rng), "MMI", tables.ROUNDS)
        columns = np.arange(self._pdfs) % len(emissions.bias)  # the core takes them in groups
        entries, biases, step = quantize_tables(
            emissions.table[:, columns], emissions.bias[columns], len(quantizer.sizes)
        )
        return self._fitted([quantizer.section, sections.Tables(entries, biases)], 1 / step)

    def net(self, start: "Net | None" = None) -> Fitted:
        from oido.training.net import Net
        from oido.training.sentences.net_training import ROUNDS, NetTrainer

        settings, rng = self._settings, self._rng
        inputs = settings.front.frame_size * settings.stacked_frames
        seed = int(rng.integers(2**62))
        net = start or Net(inputs, settings.width, settings.blocks, self._pdfs, seed)
        scenes = self._scenes(self._stage)
        criterion = Criterion(self._chains, self._pieces, scenes, self._pdfs, settings)
        trainer = NetTrainer(net, scenes, criterion, settings, rng)
        # Shards of a batch run side by side, which pays better than threads within one.
        with ThreadPoolExecutor(self._jobs, "", threadpool_limits, (1,)) as pool:
            self._run(trainer.rounds(pool), "Training the net", ROUNDS)
        section = net.to_section(settings.delay_steps, 1)
        return self._fitted([section], lib.OIDO_SCORE_ONE)

    def _sample(self) -> list[Frames]:
        chosen = self._rng.permutation(len(self._pieces))[:_SAMPLE_PIECES]
        return [frames_of(self._pieces[at].samples, self._settings.front) for at in chosen]

    def _scenes(self, stage: Stage) -> list[Scene]:
        return stage.scenes(self._pieces, self._rng, self._jobs, self._progress)

    def _run(self, rounds: Iterator[None], description: str, count: int) -> None:
        list(track(rounds, description, count, self._progress))

    def _fitted(self, records: Sequence[Record], score_per_nat: float) -> Fitted:
        return Fitted(Sections.of(self._settings.front, *records), score_per_nat)
