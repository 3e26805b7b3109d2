"""The real firmware in this process, on a line that can go wrong, under a clock of its own."""

import functools
import random

import numpy as np

from oido.model import Model, sections
from oido.synthesis import synthesize, voices
from oido_sim.firmware import Firmware

UNO_REQUEST_BYTES = 72


@functools.cache
def digits():
    return Model.load("digits-en")


def with_awkward_labels(model):
    texts = [f'{label} a"b\\c */ ??/ $x\n\x1b {"ñandú" * 32}' for label in model.labels]
    return Model.of(model.sections.for_chip(), sections.Labels(texts))


@functools.cache
def clips():
    """Synthetic words, then audio that is no speech at all."""
    words = ["one", "six", "three", "zero", "nine", "four"]
    spoken = [synthesize(w, v, 8000) for w, v in zip(words, voices(len(words)), strict=True)]
    noise = np.random.default_rng(0).integers(-32768, 32768, 4000).astype(np.int16)
    square = np.tile(np.repeat(np.array([32767, -32768], np.int16), 10), 200)
    return (*spoken, noise, square, np.zeros(3000, np.int16), noise[:5], noise[:0])


def joined(utterances):
    """One stream with pauses. It ends on a word, which leaves a result for `finish`."""
    pause = np.random.default_rng(1).integers(-8, 9, 6400).astype(np.int16)
    return np.concatenate([part for clip in utterances for part in (pause, clip)])


@functools.cache
def stream():
    return joined(clips()[:6])


def streamed(recognizer, samples, chunk=1 << 30):
    chunks = (samples[at : at + chunk] for at in range(0, len(samples), chunk))
    return [result for part in chunks for result in recognizer.feed(part)] + recognizer.finish()


def damage(kind, rate, seed):
    """A fault that strikes this share of the transfers on a line."""
    rng = random.Random(seed)

    def strike(data):
        if not data or rng.random() >= rate:
            return data
        at = rng.randrange(len(data))
        outcomes = {
            "flip": data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :],
            "drop": data[:at] + data[at + 1 :],
            "stray": data[:at] + rng.randbytes(rng.randint(1, 5)) + data[at:],
            "lose": b"",
            "double": data + data,
        }
        return outcomes[rng.choice(list(outcomes)) if kind == "all" else kind]

    return strike


class Wire:
    """A port for Device. Its time passes only while the client waits."""

    name = "wire"

    def __init__(self, monkeypatch, microphone=None, request_bytes=UNO_REQUEST_BYTES, model=None):
        model = model or digits()
        recording = None if microphone is None else microphone.tobytes()
        self.firmware = Firmware(model.chip_bytes, model.memory_bytes, recording, request_bytes)
        self.to_board = self.to_client = lambda data: data
        self.now_s = self.awake_at_s = self.delay_s = 0.0
        self.closed = False
        self._in_flight = []
        self._arrived = b""
        monkeypatch.setattr("oido.link.session.time", self)
        monkeypatch.setattr("oido.link.device.time", self)

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds

    def reset(self, bootloader_s=0.0):
        self.firmware.reset()
        self.awake_at_s = self.now_s + bootloader_s

    @property
    def in_waiting(self):
        return len(self._arrived)

    def write(self, data):
        self._run(self.to_board(data))
        return len(data)

    def read(self, size):
        self._deliver()
        if not self._arrived:
            self.now_s += 0.02
            self._run(b"")
        data, self._arrived = self._arrived[:size], self._arrived[size:]
        return data

    def close(self):
        self.closed = True

    def _run(self, received):
        if self.now_s >= self.awake_at_s:
            sent = self.firmware.run(self.now_s - self.awake_at_s, received)
            if sent := sent and self.to_client(sent):
                self._in_flight.append((self.now_s + self.delay_s, sent))

    def _deliver(self):
        while self._in_flight and self._in_flight[0][0] <= self.now_s:
            self._arrived += self._in_flight.pop(0)[1]
