"""Finding one entry among thousands, by a cheap hypothesis and a careful verification."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from oido._core import lib
from oido.audio import Samples
from oido.compiler import Acoustics
from oido.errors import OidoError
from oido.methods.lookup.edits import EditCosts
from oido.methods.lookup.entries import edit_costs_of, entries_of
from oido.methods.lookup.hypothesis import FreeStrings, Heard
from oido.methods.lookup.trie import Trie
from oido.model import ModelLike, as_model
from oido.runtime.recognizer import Recognizer, as_samples, check_options
from oido.runtime.result import Choice, Result
from oido.runtime.steps import Steps, StepScorer

ARCHITECTURES = ("tree", "hypothesis", "two-level")
_STRING_WEIGHT = 0.5  # of how far a string is behind the best, against the cost of its edits


@dataclass(frozen=True)
class Preselection:
    scores: Steps  # the scorer's, kept for the verification
    heard: list[Heard]
    costs: NDArray[np.float32]  # of each entry

    def best(self, count: int) -> list[int]:
        return list(np.argsort(self.costs, kind="stable")[:count].tolist())

    def rank_of(self, entry: int) -> int:
        """The length of the shortest list that includes it."""
        return (
            int(
                (self.costs < self.costs[entry]).sum()
                + (self.costs[:entry] == self.costs[entry]).sum()
            )
            + 1
        )


class Lookup:
    """Recognizes utterances on the PC, with a model compiled from names or from a list.

    So many `strings` are aligned with the directory, and so many `candidates` are then searched
    for, unless `verify` is false. The other keywords are those of a Recognizer.
    """

    def __init__(
        self,
        model: ModelLike,
        *,
        verify: bool = True,
        strings: int = 5,
        candidates: int = 50,
        edits: EditCosts | None = None,
        reject: bool = True,
        nbest: int = 1,
        sensitivity: int = 50,
    ) -> None:
        check_options(nbest, sensitivity)
        if min(strings, candidates) < 1:
            raise OidoError("A lookup needs at least 1 string and 1 candidate.")
        model = as_model(model)
        self.sample_rate, self.entries = model.sample_rate, entries_of(model)
        symbols, written = self.entries.symbols, self.entries.strings
        self._scorer = StepScorer(model)
        directory = (ways[0] for ways in written)
        self._first_pass = FreeStrings(
            Acoustics.of(model), symbols, directory, self.entries.penalty
        )
        self._trie = Trie(written, edits or edit_costs_of(model, list(symbols)))
        self._verify, self._strings, self._candidates = verify, strings, candidates
        self._reject, self._nbest, self._sensitivity = reject, nbest, sensitivity

    def preselect(self, samples: Samples) -> Preselection:
        scores = self._scorer.of_samples(as_samples(samples))
        return self.match(scores, self._first_pass.best(scores.scores, self._strings))

    def match(self, scores: Steps, heard: list[Heard]) -> Preselection:
        costs = [
            self._trie.entry_costs(it.symbols) + _STRING_WEIGHT * (it.cost - heard[0].cost)
            for it in heard
        ]
        return Preselection(scores, heard, np.min(costs or [self._trie.entry_costs(())], 0))

    def recognize(self, samples: Samples) -> Result:
        return self.choose(self.preselect(samples))

    def choose(self, found: Preselection) -> Result:
        if self._verify:
            model = self.entries.model_of(found.best(self._candidates))
            verifier = Recognizer(
                model, reject=self._reject, nbest=self._nbest, sensitivity=self._sensitivity
            )
            return verifier.search(found.scores)
        # Nothing is known of how well the best entry fits the sound, so none is rejected.
        shares = softmax(-found.costs)
        choices = [
            Choice(
                self.entries.texts[at],
                round(-float(found.costs[at]) * lib.OIDO_SCORE_ONE),
                round(float(shares[at]), 3),
                string.start,
                string.end,
            )
            for string in found.heard[:1]
            for at in found.best(self._nbest)
        ]
        return Result.of(choices, True)
