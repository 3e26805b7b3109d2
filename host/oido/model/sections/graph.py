"""`GRPH`: whole commands, as arcs that are chains of states."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from oido.model.container import Record

MAX_PDFS = 4096
LONGEST_DWELL = 31
_HEAD, _ARC, _STATE = struct.Struct("<5H2x"), struct.Struct("<HHhH"), struct.Struct("<Hbb")


@dataclass(frozen=True)
class State:
    pdf: int
    stay: int  # the weight of its self-loop; a step from the state before weighs nothing
    skip: int  # the weight of reaching it over the state before
    longest: int = LONGEST_DWELL  # the most frames that a path may spend in it; odd


@dataclass(frozen=True)
class Arc:
    """A chain of states. A `target` past the last node is a label, and ends the command."""

    source: int
    target: int
    weight: int
    states: Sequence[State]


@dataclass(frozen=True)
class Graph(Record):
    TAG = b"GRPH"

    arcs: Sequence[Arc]
    nodes: int
    backgrounds: int  # pdfs, which come first
    max_frames: int  # that a command may last

    @property
    def states(self) -> list[State]:
        return [state for arc in self.arcs for state in arc.states]

    def to_bytes(self) -> bytes:
        counts = self.nodes, len(self.arcs), len(self.states)
        return b"".join(
            [
                _HEAD.pack(*counts, self.backgrounds, self.max_frames),
                *(_ARC.pack(a.source, a.target, a.weight, len(a.states)) for a in self.arcs),
                *(
                    _STATE.pack(s.pdf + s.longest // 2 * MAX_PDFS, s.stay, s.skip)
                    for s in self.states
                ),
            ]
        )

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Graph":
        nodes, arc_count, state_count, backgrounds, max_frames = _HEAD.unpack_from(payload)
        states_at = _HEAD.size + _ARC.size * arc_count
        rows = _STATE.iter_unpack(payload[states_at : states_at + _STATE.size * state_count])
        states = (
            State(packed % MAX_PDFS, stay, skip, packed // MAX_PDFS * 2 + 1)
            for packed, stay, skip in rows
        )
        heads = _ARC.iter_unpack(payload[_HEAD.size : states_at])
        arcs = [Arc(a, b, weight, list(islice(states, n))) for a, b, weight, n in heads]
        return cls(arcs, nodes, backgrounds, max_frames)
