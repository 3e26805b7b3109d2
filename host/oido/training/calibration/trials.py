"""Putting right and wrong texts to the core's search, to see what its verifier would be given."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido.compiler import Acoustics, assemble
from oido.grammar import from_commands
from oido.model import Model
from oido.runtime.core import Core
from oido.runtime.steps import Steps, candidates
from oido.training.calibration.impostors import Impostors, Phrase

_LIST_PHRASES, _IMPOSTOR_LISTS = 12, 2
_TALK_LISTS = 30

Features = NDArray[np.uint8]  # by candidate and input of the verifier


class Utterances(NamedTuple):
    right: Features
    wrong: Features
    wrong_trials: int  # in some, the search comes to nothing


class Talk(NamedTuple):
    phrases: Sequence[Phrase]
    phrase_of: NDArray[np.intp]  # each false alarm's
    features: Features
    hours: float


@dataclass(frozen=True)
class Trials:
    """`acoustics` has a verifier, whose weights do not matter."""

    acoustics: Acoustics
    impostors: Impostors

    def model(self, phrases: Sequence[Phrase]) -> tuple[Model, list[Phrase]]:
        """One that listens for these, and each label's phrase."""
        listed = [*dict.fromkeys(phrases)]
        names = {word: f"w{at}" for at, word in enumerate(dict.fromkeys(sum(listed, ())))}
        graph = from_commands(" ".join(map(names.__getitem__, phrase)) for phrase in listed)
        return assemble(self.acoustics, graph, {name: [w] for w, name in names.items()}), listed

    def of_utterances(self, heard: Sequence[tuple[Phrase, Steps]]) -> Utterances:
        """Each is tried against a list that has its text, and lists that have only impostors."""
        right: list[Features] = []
        wrong: list[Features] = []
        for first in range(0, len(heard), _LIST_PHRASES):
            group = heard[first : first + _LIST_PHRASES]
            texts = [said for said, _ in group]
            loose = [*map(self.impostors.loosely, texts)]
            near = ([*map(self.impostors.near, texts)] for _ in range(_IMPOSTOR_LISTS))
            for phrases in [loose, *near]:
                model, listed = self.model(phrases)
                core = Core(model)
                for (said, steps), also in zip(group, loose, strict=True):
                    for found in candidates(core, steps, as_stream=False):
                        is_right = sum(listed[found["label"]], ()) in (sum(said, ()), sum(also, ()))
                        (right if is_right else wrong).append(found["features"])
        return Utterances(np.array(right), np.array(wrong), _IMPOSTOR_LISTS * len(heard))

    def of_talk(self, talk: Steps, said: Sequence[Phrase]) -> Talk:
        """It is one stream, in which every result is a false alarm.

        A corpus repeats its sentences, as talk does not. So no command is a run of its words.
        """
        pairs = {pair for phrase in said for pair in pairwise(phrase)}
        phrases: list[Phrase] = []
        labels, features = [], []
        for _ in range(_TALK_LISTS):
            drawn = [self.impostors.command() for _ in range(_LIST_PHRASES)]
            model, listed = self.model(
                [it[:1] if pairs.issuperset(pairwise(it)) else it for it in drawn]
            )
            found = candidates(Core(model), talk, as_stream=True)
            labels.append(len(phrases) + found["label"].astype(np.intp))
            features.append(found["features"])
            phrases += listed
        hours = len(talk.scores) * self.acoustics.step_seconds / 3600
        return Talk(phrases, np.concatenate(labels), np.concatenate(features), hours)
