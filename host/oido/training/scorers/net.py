"""The `net` scorer in PyTorch: the float twin of native/src/score/oido_net.c."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from oido._core import lib
from oido.errors import OidoError
from oido.model import sections
from oido.model.sections import TAPS, Dense
from oido.training.scorers.net_layers import (
    ACTIVATION_ONE,
    EPSILON,
    ROW_GROUP,
    Filter,
    Mixer,
    Moments,
    product,
    values_of,
)

_INPUT_ONE = 32
_FILTER_BITS = 4
_GROUP, _MOST_WIDTH = 8, 128
_MAX_SHIFT = 20

_Backward = Callable[[NDArray[np.float32]], list[Tensor]]


class Net:
    """Its layers are normalised over each batch until `freeze` fixes their statistics."""

    def __init__(self, inputs: int, width: int, blocks: int, pdfs: int, seed: int) -> None:
        if width % _GROUP or not inputs <= width <= _MOST_WIDTH:
            raise OidoError(
                f"A net cannot have a width of {width}. "
                f"Give a multiple of {_GROUP}, from {inputs} to {_MOST_WIDTH}."
            )
        generator = torch.Generator().manual_seed(seed)

        def random(rows: int, columns: int) -> Tensor:
            return torch.randn(rows, columns, generator=generator) / columns**0.5

        self.mixers = [random(width, inputs)] + [random(width, width) for _ in range(blocks)]
        self.taps = [random(width, TAPS) for _ in range(blocks)]  # oldest first
        self.gains = [torch.full((width,), 0.5) for _ in self.mixers]
        self.offsets = [torch.zeros(width) for _ in self.mixers]
        self.output, self.output_bias = random(pdfs, width), torch.zeros(pdfs)
        self.weights = [*self.mixers, *self.taps, self.output]
        self.biases = [*self.gains, *self.offsets, self.output_bias]
        self.history_frames = blocks * (TAPS - 1)
        self._moments: list[Moments] = []

    def run(
        self, frames: NDArray[np.float32], frozen: bool
    ) -> tuple[NDArray[np.float32], _Backward]:
        """Logits, by frame and pdf, and what turns their gradient into that of `weights + biases`.

        As on the chip, the first frame stands for all that came before.
        """
        mixers, filters = self._layers(frames, frozen)
        last, output = values_of(mixers[-1].active), self.output / ACTIVATION_ONE
        logits = product(last, output.T)[: len(frames)] + self.output_bias

        def backward(gradient: NDArray[np.float32]) -> list[Tensor]:
            by_logits = torch.zeros(len(last), len(output), dtype=torch.bfloat16)
            by_logits[: len(frames)] = torch.from_numpy(gradient)
            # Each layer has TAPS - 1 more frames at its start than the next.
            by_active = torch.zeros(mixers[0].active.shape)
            by_active[-len(last) :] = product(by_logits, output)
            by_mixers: list[list[Tensor]] = []
            by_taps: list[Tensor] = []
            for layer, mixer in reversed([*enumerate(mixers)]):
                by_inputs, *by_parameters = mixer.backward(by_active[-len(mixer.active) :])
                by_mixers.insert(0, by_parameters)
                if layer:
                    earlier = by_active[-len(mixers[layer - 1].active) :]
                    by_taps.insert(0, filters[layer - 1].backward(by_inputs, earlier))
            by_weights, by_gains, by_offsets = zip(*by_mixers, strict=True)
            by_output = product(by_logits.T, last).float() / ACTIVATION_ONE
            by_bias = torch.from_numpy(gradient).sum(0)
            return [*by_weights, *by_taps, by_output, *by_gains, *by_offsets, by_bias]

        return logits.numpy(), backward

    def scores(self, frames: NDArray[np.float32]) -> NDArray[np.float32]:
        """The logits alone, and frozen if it can be."""
        return self.run(frames, self.is_frozen)[0]

    @property
    def is_frozen(self) -> bool:
        return bool(self._moments)

    def state_dict(self) -> Any:
        return [_array(parameter) for parameter in self.weights + self.biases], self._moments

    def load_state_dict(self, state: Any) -> None:
        arrays, self._moments = state
        for parameter, values in zip(self.weights + self.biases, arrays, strict=True):
            _set(parameter, values)

    def freeze(self, frames: NDArray[np.float32]) -> None:
        self._moments = [it.moments for it in self._layers(frames, False)[0] if it.moments]

    def _layers(
        self, frames: NDArray[np.float32], frozen: bool
    ) -> tuple[list[Mixer], list[Filter]]:
        def mixer(layer: int, inputs: Tensor, before: Tensor) -> Mixer:
            parameters = self.mixers[layer], self.gains[layer], self.offsets[layer]
            return Mixer(inputs, before, *parameters, self._moments[layer] if frozen else None)

        picks = np.arange(-self.history_frames, len(frames) + -len(frames) % ROW_GROUP)
        primed = torch.from_numpy(frames[picks.clip(0) % len(frames)]).bfloat16() / _INPUT_ONE
        nothing = torch.zeros(len(primed), len(self.gains[0]), dtype=torch.uint8)
        mixers, filters = [mixer(0, primed, nothing)], []
        for layer, taps in enumerate(self.taps, 1):
            filters.append(Filter(active := mixers[-1].active, taps))
            mixers.append(mixer(layer, filters[-1].output, active[TAPS - 1 :]))
        return mixers, filters

    @classmethod
    def from_section(cls, section: sections.Net, inputs: int, log_odds_per_logit: float) -> "Net":
        """A frozen net that scores as the section does, to be trained further."""
        width = section.width
        net = cls(inputs, width, len(section.blocks), section.pdfs, seed=0)

        def unfold(
            layer: int, dense: Dense, columns: int, input_ones: float | NDArray[np.float64]
        ) -> None:
            weights, biases = _dequantized(dense, columns, ACTIVATION_ONE)
            weights = weights * input_ones
            lengths = np.linalg.norm(weights, axis=1) + 1e-6  # rows of one length learn alike
            _set(net.mixers[layer], weights / lengths[:, None])
            _set(net.gains[layer], lengths)
            _set(net.offsets[layer], biases)
            net._moments.append((torch.zeros(width), torch.ones(width) - EPSILON))

        unfold(0, section.first, inputs, _INPUT_ONE)
        for layer, (taps, mixer) in enumerate(section.blocks, 1):
            tap_ones = np.linalg.norm(taps.astype(float), axis=1) + 1e-6
            _set(net.taps[layer - 1], taps[:, ::-1] / tap_ones[:, None])
            unfold(layer, mixer, width, tap_ones * ACTIVATION_ONE / 2**_FILTER_BITS)
        weights, biases = _dequantized(section.last, width, log_odds_per_logit * lib.OIDO_SCORE_ONE)
        _set(net.output, weights * ACTIVATION_ONE)
        _set(net.output_bias, biases)
        return net

    def to_section(self, delay_frames: int, log_odds_per_logit: float) -> sections.Net:
        """The frozen net in 8 bits. Its scores are in 1/64ths of log odds."""

        def folded(layer: int, input_ones: Sequence[float] | NDArray[np.float64]) -> Dense:
            mean, variance = self._moments[layer]
            gain = self.gains[layer] / torch.sqrt(variance + EPSILON)
            weights = _array(self.mixers[layer] * gain[:, None]) / input_ones
            return _dense(weights, _array(self.offsets[layer] - mean * gain), ACTIVATION_ONE)

        blocks = []
        for layer, float_taps in enumerate(map(_array, self.taps), 1):
            # Each channel's scale is shared out between its taps and its column of the mixer.
            reach = np.abs(float_taps).max(1) + 1e-9
            tap_ones = 127 / np.sqrt(reach * reach.max())
            taps = np.rint(float_taps[:, ::-1] * tap_ones[:, None]).astype(np.int8)
            blocks.append((taps, folded(layer, tap_ones * ACTIVATION_ONE / 2**_FILTER_BITS)))
        last = _dense(
            _array(self.output) / ACTIVATION_ONE,
            _array(self.output_bias),
            log_odds_per_logit * lib.OIDO_SCORE_ONE,
        )
        return sections.Net(folded(0, [_INPUT_ONE]), blocks, last, delay_frames)


def _array(tensor: Tensor) -> NDArray[np.float64]:
    return np.array(tensor.numpy(), np.float64)


def _set(parameter: Tensor, values: NDArray[np.float64]) -> None:
    parameter.copy_(torch.from_numpy(np.array(values, np.float32)))


def _dequantized(
    dense: Dense, columns: int, output_one: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The inverse of `_dense`."""
    weights_q4 = dense.weights[:, :columns] / 2.0 ** dense.shifts.astype(np.float64)[:, None]
    return weights_q4 / (output_one * 16), (dense.biases_q4 - 8.0) / (output_one * 16)


def _dense(weights: NDArray[np.float64], biases: NDArray[np.float64], output_one: float) -> Dense:
    """Each row gets the largest power of two that keeps its weights within 8 bits."""
    weights_q4 = np.pad(weights, ((0, 0), (0, -weights.shape[1] % _GROUP))) * output_one * 16
    shifts = np.floor(np.log2(127 / (np.abs(weights_q4).max(1) + 1e-9))).clip(0, _MAX_SHIFT)
    biases_q4 = np.rint(biases * output_one * 16) + 8  # half a unit, so that the core rounds
    return Dense(
        np.rint(weights_q4 * 2 ** shifts[:, None]).clip(-127, 127).astype(np.int8),
        shifts.astype(np.uint8),
        biases_q4.clip(-32768, 32767).astype(np.int16),
    )
