"""A net's layers, forward and backward, over kernels/net.c. Matrices are by frame and channel.

Activations are the chip's own bytes, so a net learns to bear their rounding.
"""

from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor

from oido._core import ffi, lib
from oido.model.sections import TAPS

ACTIVATION_ONE = 16
EPSILON = 1e-5  # added to a variance
ROW_GROUP = 128  # PyTorch builds a kernel for each shape that it meets, so they are kept few
_ACTIVATION_BITS = 127
_C_TYPES = {torch.float32: "float *", torch.bfloat16: "uint16_t *", torch.uint8: "uint8_t *"}
# Where the processor has 16-bit products, they take a quarter of the time.
HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
_PRODUCT = torch.bfloat16 if HAS_BFLOAT16 else torch.float32

Moments = tuple[Tensor, Tensor]  # each channel's mean and variance


def product(left: Tensor, right: Tensor) -> Tensor:
    return (left.to(_PRODUCT) @ right.to(_PRODUCT)).bfloat16()


def values_of(active: Tensor) -> Tensor:
    """In units of 1 / ACTIVATION_ONE."""
    return (active & _ACTIVATION_BITS).bfloat16()


class Filter:
    """Each channel over time. `taps` are by channel and age, oldest first."""

    def __init__(self, active: Tensor, taps: Tensor) -> None:
        self._active, self._taps = active, (taps.T / ACTIVATION_ONE).contiguous()
        self.output = torch.empty(len(active) - TAPS + 1, len(taps), dtype=torch.bfloat16)
        _call(lib.train_filter, active, self._taps, *self.output.shape, self.output)

    def backward(self, by_output: Tensor, by_active: Tensor) -> Tensor:
        """Adds to `by_active`, and returns the taps' gradient."""
        by_taps, given = torch.empty_like(self._taps), (self._active, self._taps, by_output)
        _call(lib.train_filter_back, *given, *by_output.shape, by_active, by_taps)
        return by_taps.T / ACTIVATION_ONE


@dataclass
class Mixer:
    """Mixes the channels of `inputs`, normalises them, adds them to `before`, and rectifies.

    With no `moments`, it takes those of its own frames.
    """

    inputs: Tensor
    before: Tensor
    weights: Tensor
    gains: Tensor
    offsets: Tensor
    moments: Moments | None

    def __post_init__(self) -> None:
        sums = self._sums = product(self.inputs, self.weights.T)
        self._is_frozen = self.moments is not None
        if self.moments is None:
            self.moments = torch.empty_like(self.gains), torch.empty_like(self.gains)
            _call(lib.train_moments, sums, *sums.shape, *self.moments)
        self._mean, self._precision = self.moments[0], torch.rsqrt(self.moments[1] + EPSILON)
        self._scales = self.gains * self._precision * ACTIVATION_ONE
        shifts = self.offsets * ACTIVATION_ONE - self._mean * self._scales
        self.active = torch.empty(sums.shape, dtype=torch.uint8)
        _call(lib.train_rectify, self.before, sums, self._scales, shifts, *sums.shape, self.active)

    def backward(self, by_active: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Turns `by_active` into the gradient of `before`. Returns those of the inputs, the
        weights, the gains and the offsets. It can be called once."""
        sums, scales = self._sums, self._scales
        by_scales, by_shifts = torch.empty_like(scales), torch.empty_like(scales)
        given = self.active, sums, *sums.shape
        _call(lib.train_rectify_back, *given, by_active, by_scales, by_shifts)
        by_spread = (by_scales - by_shifts * self._mean) * self._precision
        share = 0 if self._is_frozen else -1 / len(sums)  # each frame's, in the moments
        slopes = scales * by_spread * self._precision * share
        terms = torch.stack([scales, slopes, scales * by_shifts * share - slopes * self._mean])
        _call(lib.train_scale_back, by_active, terms, *sums.shape, sums)
        by_inputs, by_weights = product(sums, self.weights), product(sums.T, self.inputs).float()
        return by_inputs, by_weights, by_spread * ACTIVATION_ONE, by_shifts * ACTIVATION_ONE


def _call(kernel: Any, *arguments: Tensor | int) -> None:
    assert all(isinstance(it, int) or it.is_contiguous() for it in arguments)
    kernel(
        *(
            it if isinstance(it, int) else ffi.cast(_C_TYPES[it.dtype], it.data_ptr())
            for it in arguments
        )
    )
