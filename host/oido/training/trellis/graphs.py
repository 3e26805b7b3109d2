"""Graphs of chains of states, and the forward-backward algorithm over them (kernels/trellis.c)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from oido._core import ffi, lib
from oido.model.sections.units import Chain, Units, UnitState
from oido.runtime.features import pointer
from oido.training.trellis.links import Links

Matrix = NDArray[np.float32]  # by frame, and by pdf or dimension

PAUSE = 0  # the chain of a pause, and its pdf
ANYWHERE = -1
STAY, STEP, SKIP = range(3)
_STATE = np.dtype([("pdf", "i4"), ("stay", "f4"), ("step", "f4"), ("leave", "f4")])
NODE = np.dtype(
    [(name, "i4") for name in ("chain", "first_target", "end_target", "start", "end")]
    + [("initial", "f4"), ("final", "f4")]
)
_DEEPEST_NATS = 60  # below a frame's best pdf
_SILENCE_STAYS = 0.9  # around a word that is said alone


class Chains:
    """Numbers the distinct chains that words are made of, as they are met."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self._numbers: dict[Chain, int] = {(UnitState(PAUSE, 0, None, 0),): PAUSE}
        self._spelled: dict[tuple[str, ...], list[int]] = {}
        self._arrays: tuple[NDArray[Any], NDArray[np.int32]] | None = None

    def __len__(self) -> int:
        return len(self._numbers)

    def of(self, spelling: tuple[str, ...]) -> list[int]:
        if spelling not in self._spelled:
            numbers, self._arrays = self._numbers, None
            chains = self.units.chains(spelling)
            self._spelled[spelling] = [numbers.setdefault(c, len(numbers)) for c in chains]
        return self._spelled[spelling]

    def arrays(self) -> tuple[NDArray[Any], NDArray[np.int32]]:
        """All states, and where each chain starts among them."""
        if self._arrays is None:
            states = [
                (state.pdf, *(0 if weight is None else math.exp(weight) for weight in state[1:]))
                for chain in self._numbers
                for state in chain
            ]
            starts = np.cumsum([0, *map(len, self._numbers)], dtype=np.int32)
            self._arrays = np.array(states, _STATE), starts
        return self._arrays


@dataclass(frozen=True)
class Trellis:
    chains: Chains
    nodes: NDArray[Any]  # of NODE
    slack_frames: int = ANYWHERE
    links: Links | None = None  # beside the nodes' own targets, which weigh one
    floor: float = 1e-100
    # For each state: the probability of a skip, and where its STAY, STEP and SKIP are counted.
    skips: tuple[NDArray[np.float32], NDArray[np.float64]] | None = None

    def occupy(
        self, likelihoods: Matrix, occupancy: Matrix, lengths: NDArray[Any] | None = None
    ) -> float:
        """Adds each pdf's share of each frame. Returns the log likelihood: -inf if no path fits.

        With `lengths`, the frames are several utterances, and those that fit are summed.
        """
        ends = [len(likelihoods)] if lengths is None else lengths.tolist()
        return self._run(likelihoods, ends, pointer(occupancy, "float"), ffi.NULL)

    def path(self, likelihoods: Matrix) -> NDArray[np.int32] | None:
        """The node of each frame, or None if no path fits."""
        path = np.empty(len(likelihoods), np.int32)
        fits = self._run(likelihoods, [len(path)], ffi.NULL, pointer(path, "int32_t")) > -math.inf
        return path if fits else None

    def _run(self, likelihoods: Matrix, lengths: list[int], occupancy: Any, path: Any) -> float:
        states, starts = self.chains.arrays()
        fields = [
            pointer(states, "train_state_t"),
            pointer(starts, "int32_t"),
            pointer(self.nodes, "train_node_t"),
            self.links.c_links if self.links else ffi.NULL,
            len(self.nodes),
            self.slack_frames,
            self.floor,
            *(
                [pointer(self.skips[0], "float"), pointer(self.skips[1], "double")]
                if self.skips
                else []
            ),
        ]
        total: float = lib.train_forward_backward(
            ffi.new("train_trellis_t *", fields),
            pointer(likelihoods, "float"),
            lengths,
            len(lengths),
            likelihoods.shape[1],
            occupancy,
            path,
        )
        if math.isnan(total):
            raise MemoryError
        return total


class Likelihoods:
    """Scores out of the log domain. As in the search, a pause takes the best background pdf."""

    def __init__(self, scores: Matrix, backgrounds: int) -> None:
        self.peaks: Matrix = scores.max(1)
        self.matrix: Matrix = scores - self.peaks[:, None]
        np.exp(np.maximum(self.matrix, -_DEEPEST_NATS, out=self.matrix), out=self.matrix)
        self._best = (np.arange(len(scores)), scores[:, :backgrounds].argmax(1))
        self.matrix[:, PAUSE] = self.matrix[self._best]
        self.matrix[:, 1:backgrounds] = 0

    def by_pdf(self, occupancy: Matrix) -> Matrix:
        """Moves the pauses' share of each frame, in place, to the pdf that earned it."""
        share = occupancy[:, PAUSE].copy()
        occupancy[:, PAUSE] = 0
        occupancy[self._best] = share
        return occupancy


def transcript(
    words: Sequence[Sequence[tuple[str, ...]]], chains: Chains
) -> tuple[Trellis, list[tuple[int, int, int]]]:
    """Each word in any of its spellings, between optional pauses.

    With it comes each node's word, spelling and place in that spelling; a pause has word -1.
    """
    nodes: list[list[int]] = []
    roles = []
    ends: list[int] = []
    for word, ways in enumerate([*words, []]):
        # A word's first units follow its pause, so that they are one run of targets.
        pause, rest = len(nodes), len(nodes) + 1 + len(ways)
        for end in ends:
            nodes[end][1:] = pause, rest
        nodes += [[PAUSE, pause + 1, rest], *([chains.of(way)[0], 0, 0] for way in ways)]
        roles += [(-1, 0, 0), *((word, way, 0) for way in range(len(ways)))]
        last_ends, ends = ends, []
        for way, spelling in enumerate(ways):
            at = pause + 1 + way
            for place, chain in enumerate(chains.of(spelling)[1:], 1):
                nodes[at][1:] = len(nodes), len(nodes) + 1
                at = len(nodes)
                nodes.append([chain, 0, 0])
                roles.append((word, way, place))
            ends.append(at)
    graph = np.array([(*node, 0, 0, 0, 0) for node in nodes], NODE)
    graph["initial"][: graph[0]["end_target"] or 1] = 1
    graph["final"][[*last_ends, -1]] = 1
    return Trellis(chains, graph), roles


def in_order(chain_numbers: NDArray[np.int32], edges: NDArray[np.integer[Any]]) -> NDArray[Any]:
    """Nodes for chains in a row, each between two of `edges`. Pauses may be passed over."""
    count = len(chain_numbers)
    nodes = np.zeros(count, NODE)
    nodes["chain"], nodes["start"], nodes["end"] = chain_numbers, edges[:-1], edges[1:]
    pauses = chain_numbers == PAUSE
    nodes["first_target"] = np.arange(1, count + 1)
    reach = nodes["first_target"] + 1 + np.append(pauses[1:], False)
    nodes["end_target"] = np.minimum(reach, count)
    nodes["initial"][: 1 + pauses[0]] = nodes["final"][-1 - pauses[-1] :] = 1
    return nodes


def lone_word(moves: NDArray[np.float64]) -> tuple[Trellis, NDArray[np.float64]]:
    """One chain with these probabilities of STAY, STEP and SKIP, between optional silences.

    Its pdfs follow the silence's. With it comes the array in which its moves will be counted.
    """
    weights = np.log(moves).tolist()
    states = [UnitState(pdf, its[STAY], its[STEP], None) for pdf, its in enumerate(weights, 1)]
    states[-1] = states[-1]._replace(step=None, leave=weights[-1][STEP])
    silence = UnitState(PAUSE, math.log(_SILENCE_STAYS), None, math.log(1 - _SILENCE_STAYS))
    chains = Chains(Units("word", "", 1, {"silence": [silence], "word": states}))
    nodes = in_order(np.array(chains.of(("silence", "word", "silence"))), np.zeros(4, int))
    nodes["initial"][:2] = _SILENCE_STAYS, 1 - _SILENCE_STAYS
    nodes["final"][1:] = 1 / moves[-1, STEP], 1 / (1 - _SILENCE_STAYS)
    skips = np.pad(moves[:, SKIP], (2, 0)).astype(np.float32)  # after the pause's and the silence's
    counts = np.zeros((len(skips), len(moves.T)))
    return Trellis(chains, nodes, skips=(skips, counts)), counts[2:]


def bigram_loop(sequences: Sequence[NDArray[np.int32]], chains: Chains) -> Trellis:
    """Any chain after any other, about as often as in these sequences: MMI's denominator."""
    count = len(chains)
    sources, targets = np.concatenate([(it[:-1], it[1:]) for it in sequences], 1)
    usual = (np.bincount(targets, minlength=count) + 1) / (len(targets) + count)
    # Half of the weight goes by usage alone: commands are not worded as the training text is.
    shares = 0.5 / (np.bincount(sources, minlength=count) + 1)
    backoffs, differ = 0.5 + shares, (sources != PAUSE) | (targets != PAUSE)
    # No pause follows a pause, so that link takes back what backing off gives it.
    weights = np.append(shares[sources[differ]], -backoffs[PAUSE] * usual[PAUSE])
    places = np.append(sources[differ], PAUSE), np.append(targets[differ], PAUSE)
    links = Links(csr_array((weights, places), (count, count)), backoffs, usual)
    nodes = np.zeros(count, NODE)
    nodes["chain"], nodes["final"] = np.arange(count), 1
    nodes["initial"] = usual
    nodes["initial"][PAUSE] = 1
    return Trellis(chains, nodes, links=links, floor=1e-9)
