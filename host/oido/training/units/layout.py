"""Choosing each unit's states, by how long it was heard to last."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from oido.errors import CorpusError
from oido.model import sections
from oido.model.sections import FrontEnd
from oido.model.sections.units import Units
from oido.training.data.cache import Workers
from oido.training.data.utterances import Spellings, Utterance
from oido.training.trellis.topology import left_to_right, onset_and_rest
from oido.training.units.alignment import Aligned, flat_start
from oido.training.units.settings import SentenceSettings
from oido.training.units.tying import tie

_PHONE_STATES = 3


def align_from_nothing(
    utterances: Sequence[Utterance],
    spellings: Spellings,
    kind: str,
    settings: SentenceSettings,
    rng: np.random.Generator,
    workers: Workers,
    seeds: Sequence[Aligned] = (),
) -> list[Aligned]:
    names = {name for ways in spellings.values() for way in ways for name in way}
    # Until a longer unit has been heard, its letters are the best guess at its length.
    lengths = {n: _PHONE_STATES if kind == "phone" else 4 + min(len(n), 12) * 3 // 2 for n in names}
    _check_size(sum(lengths.values()), utterances[0], kind)
    rate = settings.front.sample_rate
    front = FrontEnd(rate, rate * 32 // 1000, rate * 16 // 1000, bands=24, range_db=46)
    units = left_to_right(kind, "", 1, lengths)
    aligner = flat_start(utterances, spellings, units, front, rng, workers.progress, seeds)
    return aligner.align(utterances, spellings, workers)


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
