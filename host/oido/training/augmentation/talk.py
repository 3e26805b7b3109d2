"""Made-up talk as the default front end would hear it: what `tables` learn to ignore, and set
their threshold by, when a user has brought no background speech.

A trigram draws phones. A small network then gives a mixture of Gaussians for each frame, from its
phones, the frames before it and a voice. So it says real syllables, and now and then a real word.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oido.model.sections import FrontEnd
from oido.resources import READY_MODELS
from oido.runtime.features import Frames, Quantizer
from oido.training.data.clips import Clips
from oido.training.data.takes import NO_WORD

MODEL_PATH = READY_MODELS / "chatter" / "talk.npz"
FRONT = FrontEnd()
CLIP_FRAMES = 150
_CONTEXT_FRAMES, _SETTLING_FRAMES = 5, 15
_EMBEDDING, _NEIGHBOURS, _TIMES = 20, 3, 2  # a phone is seen with the one before and the one after
_PACE_SPREAD = 0.15
# Of the Gaussians' spread, in a clip. A real voice is steadier than one drawn with all of it.
_SPREAD_SHARES = (0.4, 0.9)
_WIDTH, _LAYERS, _GAUSSIANS = 192, 3, 8
_LEAST_SPREAD = 0.04
_STEPS, _BATCH_FRAMES, _LEARNING_RATE = 6000, 1024, 0.003
_CLIPS_AT_ONCE = 500


class Labelled(NamedTuple):
    frames: Frames
    phones: NDArray[np.int64]  # by number; a pause is 0
    lengths: NDArray[np.int64]  # each one's, in frames


@dataclass(frozen=True)
class TalkModel:
    """A voice is the mean of a recording's frames. Frames are scaled by `mean` and `spread`."""

    weights: Mapping[str, Any]

    @staticmethod
    def suits(front: FrontEnd) -> bool:
        return replace(front, channel_means=()).to_bytes() == FRONT.to_bytes()

    @classmethod
    def load(cls) -> "TalkModel":
        with np.load(MODEL_PATH) as arrays:
            return cls({name: it.astype(np.float32) for name, it in arrays.items()})

    def to_bytes(self) -> bytes:
        halves: dict[str, Any] = {name: it.astype("f2") for name, it in self.weights.items()}
        np.savez_compressed(file := io.BytesIO(), **halves)
        return file.getvalue()

    def clips(self, count: int, quantizer: Quantizer, rng: np.random.Generator) -> Clips:
        sizes = map(len, np.array_split(range(count), -(-count // _CLIPS_AT_ONCE)))
        spoken = (frames for size in sizes for frames in self.speak(size, rng))
        return Clips.of([(quantizer.encode(frames), NO_WORD, 0, 0) for frames in spoken])

    def speak(self, count: int, rng: np.random.Generator) -> Frames:
        """By clip, frame and feature. Each clip has a voice of its own."""
        weights, size, clips = self.weights, FRONT.frame_size, np.arange(count)
        voices = rng.standard_normal((count, size), np.float32) @ weights["voices"]
        lead = _CONTEXT_FRAMES + _SETTLING_FRAMES
        frames = voices[:, None].repeat(lead + CLIP_FRAMES, 1)
        shares = rng.uniform(*_SPREAD_SHARES, (count, 1))
        phones, times = self._script(count, frames.shape[1], rng)
        for at in range(_CONTEXT_FRAMES, frames.shape[1]):
            given = frames[:, at - _CONTEXT_FRAMES : at], voices, phones[:, at], times[:, at]
            odds, means, spreads = _next(weights, *given, np)
            chosen = clips, (odds + rng.gumbel(size=odds.shape)).argmax(1)
            drawn = rng.normal(means[chosen], spreads[chosen] * shares)
            frames[:, at] = drawn.clip(*weights["limits"])
        scaled = np.rint(frames[:, lead:] * weights["spread"] + weights["mean"])
        return np.array(scaled.clip(-128, 127), np.int8)

    def _script(
        self, count: int, frames: int, rng: np.random.Generator
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """What each clip says in each frame, as `_by_frame` gives it."""
        followers = self.weights["trigram"].cumsum(2)
        phones = np.zeros((2 + frames // 2, count), np.int64)
        for at in range(2, len(phones)):
            shares = followers[phones[at - 2], phones[at - 1]]
            phones[at] = (shares < rng.random((count, 1)) * shares[:, -1:]).sum(1)
        paces = rng.normal(0, _PACE_SPREAD, (count, 1))
        means, spreads = self.weights["log_lengths"][:, phones[1:].T]
        lengths = np.rint(np.exp(rng.normal(means + paces, spreads))).clip(1).astype(np.int64)
        lengths[:, -1] = frames
        scripts = [_by_frame(*its) for its in zip(phones[1:].T, lengths, strict=True)]
        said, times = (np.stack([it[part][:frames] for it in scripts]) for part in range(2))
        return said, times

    @classmethod
    def learn(cls, said: Sequence[Labelled], rng: np.random.Generator) -> "TalkModel":
        """It needs PyTorch."""
        import torch

        speech, symbols = [it.frames for it in said], 1 + max(it.phones.max() for it in said)
        scripts = [_by_frame(it.phones, it.lengths) for it in said]
        phones, times = map(np.concatenate, zip(*scripts, strict=True))
        joined, lengths = np.concatenate(speech).astype(np.float32), [*map(len, speech)]
        mean, spread = joined.mean(0), joined.std(0)
        frames, firsts = (joined - mean) / spread, np.cumsum(lengths) - lengths
        voices = np.add.reduceat(frames, firsts) / np.array(lengths, "f4")[:, None]
        owners = np.arange(len(speech)).repeat(lengths)
        places = np.flatnonzero(np.arange(len(frames)) - firsts[owners] >= _CONTEXT_FRAMES)
        weights = {
            name: torch.tensor(it, requires_grad=True) for name, it in _first(symbols, rng).items()
        }
        optimizer = torch.optim.Adam(weights.values(), fused=True)
        for step in range(_STEPS):
            at = rng.choice(places, _BATCH_FRAMES)
            given = frames[at[:, None] + np.arange(-_CONTEXT_FRAMES, 0)], voices[owners[at]]
            before, voice, near, time = map(torch.from_numpy, (*given, phones[at], times[at]))
            odds, means, spreads = _next(weights, before, voice, near, time, torch)
            distances = (torch.from_numpy(frames[at])[:, None] - means) / spreads
            fits = odds.log_softmax(1) - (distances**2 / 2 + spreads.log()).sum(2)
            optimizer.zero_grad()
            (-fits.logsumexp(1).mean()).backward()
            optimizer.param_groups[0]["lr"] = _LEARNING_RATE * min(step / 100, 1 - step / _STEPS)
            optimizer.step()
        fixed = {"mean": mean, "spread": spread, "voices": np.linalg.cholesky(np.cov(voices.T)).T}
        fixed["limits"] = np.array([frames.min(0), frames.max(0)])
        return cls(
            fixed
            | _phonotactics(said, symbols)
            | {name: it.detach().numpy() for name, it in weights.items()}
        )


def _by_frame(
    phones: NDArray[np.int64], lengths: NDArray[np.int64]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each frame's phone with its neighbours, and how near its start and its end the frame is."""
    own = np.arange(len(phones)).repeat(lengths)
    left = np.cumsum(lengths)[own] - np.arange(len(own))
    nearness = 2 / np.column_stack([lengths[own] - left + 1, left]).astype(np.float32)
    return np.pad(phones, 1)[own[:, None] + np.arange(_NEIGHBOURS)], nearness


def _phonotactics(said: Sequence[Labelled], symbols: int) -> dict[str, NDArray[Any]]:
    phones, logs = (
        np.concatenate([it.phones for it in said]),
        np.log(np.concatenate([it.lengths for it in said])),
    )
    counts = np.zeros((symbols,) * 3)
    np.add.at(counts, (phones[:-2], phones[1:-1], phones[2:]), 1)
    counts[~counts.any(2)] = np.bincount(phones)
    moments = [(its.mean(), its.std()) for it in range(symbols) for its in [logs[phones == it]]]
    return {"trigram": counts / counts.sum(2, keepdims=True), "log_lengths": np.transpose(moments)}


def _first(symbols: int, rng: np.random.Generator) -> dict[str, NDArray[np.float32]]:
    size, weights = (
        FRONT.frame_size,
        {"phones": rng.normal(0, 0.5, (symbols, _EMBEDDING)).astype("f4")},
    )
    inputs = (_CONTEXT_FRAMES + 1) * size + _NEIGHBOURS * _EMBEDDING + _TIMES
    widths = [inputs, *[_WIDTH] * (_LAYERS - 1), _GAUSSIANS * (1 + 2 * size)]
    for layer in range(_LAYERS):
        shape = widths[layer], widths[layer + 1]
        weights[f"layer{layer}"] = rng.normal(0, 0.5 / np.sqrt(shape[0]), shape).astype("f4")
        weights[f"bias{layer}"] = np.zeros(shape[1], np.float32)
    return weights


def _next(
    weights: Mapping[str, Any], before: Any, voices: Any, phones: Any, times: Any, arrays: Any
) -> tuple[Any, Any, Any]:
    """Each Gaussian's log odds, mean and spread. `arrays` is numpy or torch."""
    flat = (it.reshape(len(before), -1) for it in (before, weights["phones"][phones]))
    active, size = arrays.hstack([*flat, voices, times]), FRONT.frame_size
    for layer in range(_LAYERS):
        active = active @ weights[f"layer{layer}"] + weights[f"bias{layer}"]
        active = active.clip(min=0) if layer < _LAYERS - 1 else active
    outputs = active.reshape(len(before), _GAUSSIANS, -1)
    spreads = _LEAST_SPREAD + arrays.exp(outputs[:, :, 1 + size :].clip(max=1) - 1)
    return outputs[:, :, 0], before[:, -1:] + outputs[:, :, 1 : 1 + size], spreads
