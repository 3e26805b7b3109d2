"""Small models with random tables, built section by section."""

import numpy as np

from oido.model import Model, Sections, sections
from oido.model.sections import Arc, Dense, FrontEnd, State, Stream
from oido.runtime.features import Quantizer, frames_of

BACKGROUNDS, PDFS, DELAY = 2, 16, 2


class Toy:
    """`arcs` are (source, target, length). One search unit is one unit of score."""

    def __init__(self, seed, arcs, nodes, labels, streams=3, front=None, idle_frames=0):
        rng = np.random.default_rng(seed)
        self.front = front or FrontEnd()
        self.nodes, self.labels = nodes, labels
        self.streams = [self._stream(rng, dims=(2, 2, 1, 5)[i % 4]) for i in range(streams)]
        self.quantizer = Quantizer(self.streams, DELAY)
        self.entries = rng.integers(16, size=(self.quantizer.sizes.sum(), PDFS)).astype(np.uint8)
        self.biases = rng.integers(-3, 4, PDFS).astype(np.int16)
        self.arcs = [
            Arc(source, target, int(rng.integers(-9, 9)), [self._state(rng) for _ in range(length)])
            for source, target, length in arcs
        ]
        self.sections = Sections.of(
            self.front,
            self.quantizer.section,
            sections.Tables(self.entries, self.biases),
            sections.Graph(self.arcs, nodes, BACKGROUNDS, 100),
            sections.Decision(1, 0, 10, 5, 30, idle_frames),
            sections.Labels(labels),
        )
        self.model = Model.of(self.sections)

    def _stream(self, rng, dims):
        return Stream(
            rng.integers(self.front.frame_size, size=dims).astype(np.uint8),
            rng.integers(-40, 40, (dims, sections.TAPS)).astype(np.int8),
            rng.integers(-64, 64, (4 * rng.integers(1, 6), dims)).astype(np.int8),
        )

    def _state(self, rng):
        return State(*map(int, (rng.integers(BACKGROUNDS, PDFS), *rng.integers(-8, 3, 2))))

    def frame_scores(self, samples):
        """By frame and pdf, against the best background."""
        codes = self.quantizer.encode(frames_of(samples, self.front))
        rows = codes + np.cumsum([0, *self.quantizer.sizes[:-1]])
        scores = self.entries[rows].sum(1, dtype=int) + self.biases
        return scores - scores[:, :BACKGROUNDS].max(1, keepdims=True)


def random_net(seed, front, width=32, blocks=2):
    """The layers of a net for PDFS pdfs, scaled so that its activations use their whole range."""
    rng = np.random.default_rng(seed)

    def dense(rows, columns, shift):
        return Dense(
            rng.integers(-128, 128, (rows, columns + -columns % 8)).astype(np.int8),
            rng.integers(shift, shift + 3, rows).astype(np.uint8),
            rng.integers(-400, 400, rows).astype(np.int16),
        )

    middle = [
        (rng.integers(-128, 128, (width, sections.TAPS)).astype(np.int8), dense(width, width, 8))
        for _ in range(blocks)
    ]
    return dense(width, front.frame_size, 4), middle, dense(PDFS, width, 4)


def with_net(toy, layers):
    parts = toy.sections.without(sections.Quantizer, sections.Tables)
    return Model.of(parts, sections.Net(*layers, DELAY))


def babble(seed, count):
    """Noise whose level and colour change every few hundred samples."""
    rng = np.random.default_rng(seed)
    bursts = [
        np.convolve(rng.normal(0, 10 ** rng.uniform(1, 3.4), 200), rng.normal(size=4), "same")
        for _ in range(count // 200 + 1)
    ]
    return np.concatenate(bursts)[:count].clip(-32768, 32767).astype(np.int16)
