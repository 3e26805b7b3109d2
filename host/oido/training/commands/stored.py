"""A model of whole commands, taken back into floating point to be trained further."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from oido._core import lib
from oido.compiler.commands import WordChains, quantized_tables
from oido.compiler.tiny.network import LEAD_FRAMES, TAIL_FRAMES
from oido.errors import ModelError
from oido.model import Model, Sections, sections
from oido.runtime.features import Quantizer
from oido.training.commands.quantize import Scorer
from oido.training.data.clips import Clips
from oido.training.trellis.word_hmms import WordHmms


def stored_chains(
    model: Model, codes: NDArray[np.int32], step: float
) -> tuple[WordChains, WordHmms]:
    """The second has a word for each chain, and its tables are left at zero."""
    graph = model.read(sections.Graph)
    chains = WordChains.of(graph, step)
    is_whole = graph.nodes == 1 and {*chains.labels} == {*range(len(model.commands))}
    is_plain = np.array_equal(chains.pdfs, graph.backgrounds + np.arange(len(chains.pdfs)))
    is_plain &= np.array_equal(chains.labels, np.arange(len(chains.labels)))
    is_shared = model.scorer == "tables" and chains.pdfs.min() >= graph.backgrounds
    if not (is_whole and (is_plain or is_shared) and chains.lengths.min() > 1):
        raise ModelError(f"{model.name}: was not made by `oido train`. Train a new one.")
    hmms = WordHmms(chains.lengths, graph.backgrounds, codes)
    hmms.stay[:], hmms.skip[:] = chains.stay, chains.skip
    hmms.longest[:], hmms.entry[:] = chains.longest, chains.entry
    return chains, hmms


@dataclass(frozen=True)
class StoredTables:
    """A label may have several chains, and states may share a pdf."""

    quantizer: Quantizer
    hmms: WordHmms  # with a column for each state
    labels: NDArray[np.int64]  # by chain
    pdfs: NDArray[np.int64]  # by column
    entry_limit: float
    is_typed: bool

    @classmethod
    def of(cls, model: Model) -> "StoredTables":
        stored, tables = model.read(sections.Quantizer), model.read(sections.Tables)
        quantizer = Quantizer(stored.streams, stored.delay_frames)
        step = model.read(sections.Decision).scale / lib.OIDO_SCORE_ONE
        chains, hmms = stored_chains(model, quantizer.sizes, step)
        pdfs, entries = np.append(np.arange(hmms.backgrounds), chains.pdfs), tables.entries
        middles = (entries.min(1, keepdims=True) + entries.max(1, keepdims=True)) / 2
        hmms.table[:], hmms.bias[:] = (
            (entries - middles)[:, pdfs] * step,
            tables.biases[pdfs] * step,
        )
        limit, is_typed = (sections.TABLE_LEVELS - 1) / 2 * step, "grammar" in model.training_record
        return cls(quantizer, hmms, chains.labels, pdfs, limit, is_typed)

    def by_chain(self, clips: Clips) -> Clips:
        """Each of these clips of labels, given to the label's chain that fits it best."""
        rows, said = clips.rows.copy(), np.flatnonzero(clips.rows["word"] >= 0)
        is_own = self.labels == rows["word"][said, None]
        scores = self.hmms.word_scores(clips[said]) if is_own.sum() > len(said) else 0
        rows["word"][said] = np.where(is_own, scores, -np.inf).argmax(1)
        if self.is_typed:  # such a chain begins and ends in the quiet
            rows["start"][said] = np.maximum(rows["start"] - LEAD_FRAMES, 0)[said]
            rows["end"][said] = np.minimum(rows["end"] + TAIL_FRAMES, rows["frames"])[said]
        return Clips(clips.codes, rows)

    def scorer(self, hmms: WordHmms) -> Scorer:
        """Of the same shape, with these weights."""
        _, firsts, numbers = np.unique(self.pdfs, return_index=True, return_inverse=True)
        tables, step = quantized_tables(hmms.table[:, firsts], hmms.bias[firsts], len(hmms.codes))
        chains = replace(hmms.chains(), labels=self.labels, pdfs=numbers[hmms.backgrounds :])
        return Scorer(Sections.of(self.quantizer.section, tables), chains, step)
