"""The `net` scorer in PyTorch: the float twin of native/src/score/oido_net.c."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from oido._core import lib
from oido.model import sections
from oido.model.sections import TAPS, Dense
from oido.runtime.features import pointer

_INPUT_ONE = 32
_ACTIVATION_ONE = 16
_CEILING = 127 / _ACTIVATION_ONE
_FILTER_BITS = 4
_GROUP = 8
_MAX_SHIFT = 20
_EPSILON = 1e-5
_ROW_GROUP = 128  # PyTorch builds a kernel for each shape that it meets, so they are kept few
# Where the processor has 16-bit products, they take a third of the time.
_PRODUCT = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32

_Moments = tuple[Tensor, Tensor]


def _filtered(inputs: Tensor, taps: Tensor) -> Tensor:
    """`taps` are by age and channel, oldest first. The output is TAPS - 1 rows shorter."""
    outputs = inputs.new_empty(len(inputs) - TAPS + 1, inputs.shape[1])
    lib.train_filter(_floats(inputs), _floats(taps), *outputs.shape, _floats(outputs))
    return outputs


def _floats(tensor: Tensor) -> Any:
    return pointer(tensor.detach().contiguous().numpy(), "float")


class _Filter(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, inputs: Tensor, taps: Tensor) -> Tensor:
        context.save_for_backward(inputs, taps)
        return _filtered(inputs, taps)

    @staticmethod
    def backward(context: Any, gradients: Tensor) -> tuple[Tensor, Tensor]:
        inputs, taps = context.saved_tensors
        tap_gradients = taps.new_empty(taps.shape)
        lib.train_correlate(
            _floats(inputs), _floats(gradients), *gradients.shape, _floats(tap_gradients)
        )
        padded = functional.pad(gradients, (0, 0, TAPS - 1, TAPS - 1))
        return _filtered(padded, taps.flip(0)), tap_gradients


class Net:
    """Its layers are normalised over each batch until `freeze` fixes their statistics."""

    def __init__(self, inputs: int, width: int, blocks: int, pdfs: int, seed: int) -> None:
        generator = torch.Generator().manual_seed(seed)

        def random(rows: int, columns: int) -> Tensor:
            return (torch.randn(rows, columns, generator=generator) / columns**0.5).requires_grad_()

        self.mixers = [random(width, inputs)] + [random(width, width) for _ in range(blocks)]
        self.taps = [random(width, TAPS) for _ in range(blocks)]  # oldest first
        self.gains = [torch.full((width,), 0.5, requires_grad=True) for _ in self.mixers]
        self.offsets = [torch.zeros(width, requires_grad=True) for _ in self.mixers]
        self.output, self.output_bias = random(pdfs, width), torch.zeros(pdfs, requires_grad=True)
        self.weights = [*self.mixers, *self.taps, self.output]
        self.biases = [*self.gains, *self.offsets, self.output_bias]
        self.history_frames = blocks * (TAPS - 1)
        self._moments: list[_Moments] = []

    def logits(self, frames: NDArray[np.float32], frozen: bool = False) -> Tensor:
        """By frame and pdf. As on the chip, the first frame stands for all that came before."""
        return self._run(frames, self._moments if frozen else None)

    def scores(self, frames: NDArray[np.float32]) -> NDArray[np.float32]:
        """The same with no gradient, and frozen if it can be."""
        with torch.no_grad():
            scores: NDArray[np.float32] = self.logits(frames, self.is_frozen).numpy()
        return scores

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
        self._moments = []
        with torch.no_grad():
            self._run(frames, self._moments)

    def _run(self, frames: NDArray[np.float32], moments: list[_Moments] | None) -> Tensor:
        def mixed(layer: int, inputs: Tensor) -> Tensor:
            sums = _product(inputs, self.mixers[layer])
            if moments is not None and len(moments) == layer:
                moments.append((sums.mean(0), sums.var(0)))
            mean, variance = (None, None) if moments is None else moments[layer]
            gain, offset = self.gains[layer], self.offsets[layer]
            return functional.batch_norm(
                sums, mean, variance, gain, offset, moments is None, eps=_EPSILON
            )

        picks = np.arange(-self.history_frames, len(frames) + -len(frames) % _ROW_GROUP)
        primed = frames[picks.clip(0) % len(frames)] / _INPUT_ONE
        active = functional.hardtanh(mixed(0, torch.from_numpy(primed)), 0, _CEILING)
        for layer, taps in enumerate(self.taps, 1):
            change = mixed(layer, _Filter.apply(active, taps.T))
            active = functional.hardtanh(active[TAPS - 1 :] + change, 0, _CEILING)
        return (_product(active, self.output) + self.output_bias)[: len(frames)]

    @classmethod
    def from_section(cls, section: sections.Net, inputs: int, log_odds_per_logit: float) -> "Net":
        """A frozen net that scores as the section does, to be trained further."""
        width = section.width
        net = cls(inputs, width, len(section.blocks), section.pdfs, seed=0)

        def unfold(
            layer: int, dense: Dense, columns: int, input_ones: float | NDArray[np.float64]
        ) -> None:
            weights, biases = _dequantized(dense, columns, _ACTIVATION_ONE)
            weights = weights * input_ones
            lengths = np.linalg.norm(weights, axis=1) + 1e-6  # rows of one length learn alike
            _set(net.mixers[layer], weights / lengths[:, None])
            _set(net.gains[layer], lengths)
            _set(net.offsets[layer], biases)
            net._moments.append((torch.zeros(width), torch.ones(width) - _EPSILON))

        unfold(0, section.first, inputs, _INPUT_ONE)
        for layer, (taps, mixer) in enumerate(section.blocks, 1):
            tap_ones = np.linalg.norm(taps.astype(float), axis=1) + 1e-6
            _set(net.taps[layer - 1], taps[:, ::-1] / tap_ones[:, None])
            unfold(layer, mixer, width, tap_ones * _ACTIVATION_ONE / 2**_FILTER_BITS)
        weights, biases = _dequantized(section.last, width, log_odds_per_logit * lib.OIDO_SCORE_ONE)
        _set(net.output, weights * _ACTIVATION_ONE)
        _set(net.output_bias, biases)
        return net

    def to_section(self, delay_frames: int, log_odds_per_logit: float) -> sections.Net:
        """The frozen net in 8 bits. Its scores are in 1/64ths of log odds."""

        def folded(layer: int, input_ones: Sequence[float] | NDArray[np.float64]) -> Dense:
            mean, variance = self._moments[layer]
            gain = self.gains[layer] / torch.sqrt(variance + _EPSILON)
            weights = _array(self.mixers[layer] * gain[:, None]) / input_ones
            return _dense(weights, _array(self.offsets[layer] - mean * gain), _ACTIVATION_ONE)

        blocks = []
        for layer, float_taps in enumerate(map(_array, self.taps), 1):
            # Each channel's scale is shared out between its taps and its column of the mixer.
            reach = np.abs(float_taps).max(1) + 1e-9
            tap_ones = 127 / np.sqrt(reach * reach.max())
            taps = np.rint(float_taps[:, ::-1] * tap_ones[:, None]).astype(np.int8)
            blocks.append((taps, folded(layer, tap_ones * _ACTIVATION_ONE / 2**_FILTER_BITS)))
        last = _dense(
            _array(self.output) / _ACTIVATION_ONE,
            _array(self.output_bias),
            log_odds_per_logit * lib.OIDO_SCORE_ONE,
        )
        return sections.Net(folded(0, [_INPUT_ONE]), blocks, last, delay_frames)


def _product(inputs: Tensor, weights: Tensor) -> Tensor:
    return functional.linear(inputs.to(_PRODUCT), weights.to(_PRODUCT)).float()


def _array(tensor: Tensor) -> NDArray[np.float64]:
    return np.array(tensor.detach().numpy(), np.float64)


def _set(parameter: Tensor, values: NDArray[np.float64]) -> None:
    parameter.data.copy_(torch.from_numpy(np.array(values, np.float32)))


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
