"""A directory's strings as a tree, to be aligned with what was heard all at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Prefix

from oido._core import lib
from oido.methods.lookup.edits import EditCosts, Symbols
from oido.runtime.features import pointer


class Trie:
    def __init__(self, entries: Sequence[Sequence[Symbols]], edits: EditCosts) -> None:
        """Each entry has one string or more, none of them empty."""
        self._edits = edits
        numbers = {symbol: chr(number) for number, symbol in enumerate(edits.symbols)}
        strings = ["".join(map(numbers.__getitem__, way)) for ways in entries for way in ways]
        nodes: list[tuple[int, int]] = []
        ends, before = {}, ""
        for string in sorted(set(strings)):
            shared = Prefix.similarity(before, string)
            nodes += [(ord(string[at]), at + 1) for at in range(shared, len(string))]
            ends[string], before = len(nodes) - 1, string
        self._nodes = np.array(nodes, np.int32)
        self._ends = np.array([ends[string] for string in strings])
        self.firsts = np.cumsum([0, *map(len, entries[:-1])])  # of each entry's strings

    def string_costs(self, heard: Symbols) -> NDArray[np.float32]:
        costs, string = np.empty(len(self._nodes), np.float32), self._edits.numbers(heard)
        if not lib.align_to_trie(
            pointer(self._nodes, "trie_node_t"),
            len(self._nodes),
            self._nodes[:, 1].max(),
            pointer(self._edits.costs, "float"),
            len(self._edits.symbols),
            string,
            len(string),
            pointer(costs, "float"),
        ):
            raise MemoryError
        return np.take(costs, self._ends)

    def entry_costs(self, heard: Symbols) -> NDArray[np.float32]:
        """That of each entry's best string."""
        return np.minimum.reduceat(self.string_costs(heard), self.firsts)
