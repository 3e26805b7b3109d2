"""Moving a trained model toward one speaker, from a few takes."""

import logging
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from oido._core import lib
from oido.compiler import Acoustics
from oido.corpora import Recording, in_one_case, read_corpus
from oido.errors import CorpusError, ModelError
from oido.files import StrPath
from oido.model import Model, ModelLike, Sections, as_model, sections
from oido.model.sections.units import WHOLE_KINDS
from oido.progress import track
from oido.runtime.features import Quantizer
from oido.text import Lexicon
from oido.training.augmentation.counterexamples import unlike_pairs
from oido.training.augmentation.home import Home
from oido.training.commands.analysis import Analysis
from oido.training.commands.examples import Examples
from oido.training.commands.policy import Policy
from oido.training.commands.quantize import chip_sections
from oido.training.commands.refinement import refine
from oido.training.commands.settings import DEFAULTS, Settings
from oido.training.commands.stored import StoredTables, stored_chains
from oido.training.data.cache import Workers
from oido.training.data.clips import Clips
from oido.training.data.takes import load_takes
from oido.training.data.utterances import load_utterances
from oido.training.scorers.requirements import check_torch
from oido.training.units import UnitTraining, settings_for

_CLIPS, _CHATTER_COPIES = 3000, 2
_SCHEDULES = {
    "tables": replace(DEFAULTS["tables"], rounds=2, non_command_share=0.2, margin=5, pull=5),
    "net": replace(DEFAULTS["net"], rounds=3, learning_rate=0.0006, weight_decay=0),
}
_UNITS: dict[str, Any] = {"least_steps": 100, "learning_rate": 0.001, "held_out_share": 0}

_log = logging.getLogger("oido")


def adapt(
    model: ModelLike,
    corpus: StrPath | Iterable[Recording],
    *,
    seed: int = 0,
    progress: bool = False,
) -> Model:
    """The same model, of the same size and threshold, trained a little further on these takes."""
    model = as_model(model)
    recordings = read_corpus(corpus) if isinstance(corpus, str | os.PathLike) else list(corpus)
    if model.scorer == "dtw":
        raise ModelError(f"{model.name}: has only enrolled words. Enrol them again instead.")
    if model.is_tiny_base:
        raise ModelError(
            f"{model.name}: is a base. Adapt what you compile from it, "
            "or give it to `oido train` as --base."
        )
    if model.scorer == "net":
        check_torch()
    workers = Workers(os.cpu_count() or 1, progress)
    if model.decoder == "words":
        parts = _Commands(model, recordings, seed, workers).adapted()
    else:
        base, settings = Acoustics.of(model), replace(settings_for(model), **_UNITS)
        lexicon = Lexicon(base.units.language)
        spelling = None if base.units.kind in WHOLE_KINDS else lexicon
        utterances = load_utterances(recordings, model.sample_rate, workers, spelling)
        training = UnitTraining(utterances, lexicon, settings, workers, seed=seed)
        with threadpool_limits(1):
            parts = training.from_base(base).parts.only(sections.Net)
    record = model.training_record | {"adapted_with_takes": len(recordings)}
    return Model.of(model.sections, parts, sections.TrainingRecord(record))


class _Commands:
    def __init__(
        self, model: Model, recordings: Sequence[Recording], seed: int, workers: Workers
    ) -> None:
        self._model, self._progress, self._rng = (
            model,
            workers.progress,
            np.random.default_rng(seed),
        )
        self._labels = model.commands
        recordings = in_one_case(recordings, self._labels)
        if strange := [r for r in recordings if r.is_command and r.text not in self._labels]:
            raise CorpusError(
                f"{strange[0].path}: {strange[0].text!r} is not among the model's commands "
                f"({', '.join(self._labels)}). Label it as the model does, or use `oido enroll`."
            )
        self._settings = replace(_SCHEDULES[model.scorer], front=model.front_end)
        said, self._takes = load_takes(recordings, model.sample_rate, workers)
        self._words = np.array([self._labels.index(label) for label in said])
        if unsaid := [label for label in self._labels if label not in said]:
            _log.warning(
                "There are no takes of %s, which may now be heard less well. Record them too.",
                ", ".join(map(repr, unsaid)),
            )

    def adapted(self) -> Sections:
        with threadpool_limits(1), ThreadPoolExecutor(os.cpu_count()) as pool:
            return self._tables(pool) if self._model.scorer == "tables" else self._net(pool)

    def _tables(self, pool: ThreadPoolExecutor) -> Sections:
        stored = StoredTables.of(self._model)
        hmms, is_said = stored.hmms, np.isin(stored.labels, self._words)
        # Words that were not said would only lose by a change, so they and their yardstick stay.
        is_fixed = np.append(
            np.full(hmms.backgrounds, not is_said.all()), ~is_said.repeat(hmms.lengths)
        )
        free = hmms.with_weights(float(is_said.all()))
        moving = ~np.isin(stored.pdfs, stored.pdfs[is_fixed])
        free.table[:, moving] = free.bias[moving] = free.entry[is_said] = 1
        settings = replace(self._settings, entry_limit=stored.entry_limit)
        clips = stored.by_chain(self._clips(stored.quantizer))
        rounds = refine(hmms, clips, settings, self._rng, pool, free, stored.pdfs)
        *_, hmms = track(rounds, "Adapting", settings.rounds, self._progress)
        made = chip_sections(stored.scorer(hmms), self._labels, settings)
        decision = replace(
            self._model.read(sections.Decision), scale=made.read(sections.Decision).scale
        )
        return made.only(sections.Tables, sections.Graph).plus(decision)

    def _net(self, pool: ThreadPoolExecutor) -> Sections:
        from oido.training.commands.net_objective import LOG_ODDS_PER_LOGIT, WordObjective
        from oido.training.scorers.net import Net

        section = self._model.read(sections.Net)
        settings = replace(self._settings, delay_frames=section.delay_frames)
        net = Net.from_section(section, settings.front.frame_size, LOG_ODDS_PER_LOGIT)
        _, hmms = stored_chains(self._model, np.zeros(0, int), 1 / lib.OIDO_SCORE_ONE)
        rounds = WordObjective(net, hmms, self._clips(None), settings, self._rng, pool).rounds()
        list(track(rounds, "Adapting", settings.rounds, self._progress))
        return Sections.of(net.to_section(settings.delay_frames, LOG_ODDS_PER_LOGIT))

    def _clips(self, quantizer: Quantizer | None) -> Clips:
        """The takes in many scenes, with non-commands, so that the model stays as wary."""
        settings, rng, rate = self._settings, self._rng, self._model.sample_rate
        analysis = Analysis([take for take in self._takes if take.word >= 0], settings.front, rng)
        commands = analysis.aligned_takes(analysis.maximum_likelihood(Settings())[1])
        others = [take for take in self._takes if take.word < 0]
        others += (policy := Policy.of(self._takes)).made_up_talk(rate, rng)
        home = Home.of([take.samples for take in others if take.running], [], [], rate, rng)
        sounds = home, unlike_pairs(analysis.by_word)
        copies = min(settings.most_copies, max(settings.least_copies, _CLIPS // len(commands)))
        examples = Examples(settings, quantizer, None, *sounds, copies, _CHATTER_COPIES)
        clips = examples.clips(commands + others, rng, Workers(1, self._progress))
        words = clips.rows["word"]
        words[words >= 0] = self._words[words[words >= 0]]
        talk = policy.talk_clips(settings.front, quantizer, rng) if quantizer else []
        return Clips.joined([clips, *talk])
