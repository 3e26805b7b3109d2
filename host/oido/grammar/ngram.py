"""N-gram language models in back-off form: using them, and turning them into graphs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from oido.grammar.compaction import trimmed
from oido.grammar.graph import END, START, Edge, WordGraph

FIRST, LAST, UNKNOWN = "<s>", "</s>", "<unk>"
NEVER = -99.0  # ARPA's log of zero

Gram = tuple[str, ...]


class Perplexity(NamedTuple):
    perplexity: float
    sentences: int
    words: int
    unknown_words: int  # which the perplexity leaves out


@dataclass(frozen=True)
class NgramModel:
    """All values are base-10 logarithms, as in an ARPA file."""

    probabilities: Mapping[Gram, float]  # of each gram's last word, after the rest
    backoffs: Mapping[Gram, float]  # by history

    @property
    def order(self) -> int:
        return max(map(len, self.probabilities))

    def log_probability(self, history: Gram, word: str) -> float:
        total = 0.0
        while (*history, word) not in self.probabilities:
            if not history:
                return NEVER
            total, history = total + self.backoffs.get(history, 0), history[1:]
        return total + self.probabilities[(*history, word)]

    def perplexity(self, sentences: Iterable[Sequence[str]]) -> Perplexity:
        """Over each known word, in any case, and each sentence's end."""
        known = {gram[0].casefold(): gram[0] for gram in self.probabilities if len(gram) == 1}
        kept, total, count, words, unknown = self.order - 1, 0.0, 0, 0, 0
        for sentence in sentences:
            history: Gram = (FIRST,)
            count, words = count + 1, words + len(sentence)
            for word in (*sentence, LAST):
                if (word,) not in self.probabilities:
                    word = known.get(word.casefold(), UNKNOWN)
                if word == UNKNOWN:
                    unknown += 1
                else:
                    total += self.log_probability(history[:kept], word)
                history = (*history, word)[-max(1, kept) :]
        return Perplexity(10 ** (-total / max(1, count + words - unknown)), count, words, unknown)

    def to_graph(self) -> WordGraph:
        """A node for each history. The search takes a back-off edge whenever that scores better."""
        histories = {gram[:-1] for gram in self.probabilities} | set(self.backoffs) | {()}
        usable = (h for h in histories if LAST not in h and FIRST not in h[1:] and h != (FIRST,))
        nodes = {history: at for at, history in enumerate([(FIRST,), *sorted(usable)], START)}

        def node_after(gram: Gram) -> int:
            return next(nodes[gram[at:]] for at in range(len(gram) + 1) if gram[at:] in nodes)

        edges = [
            Edge(node, node_after(history[1:]), None, (), weight * math.log(10))
            for history, node in nodes.items()
            if history and (weight := self.backoffs.get(history, 0)) > NEVER
        ]
        for gram, weight in self.probabilities.items():
            word = gram[-1]
            if gram[:-1] in nodes and word.casefold() not in (FIRST, UNKNOWN) and weight > NEVER:
                target, said = (END, None) if word == LAST else (node_after(gram), word)
                edges.append(Edge(nodes[gram[:-1]], target, said, (), weight * math.log(10)))
        return WordGraph(trimmed(edges))
