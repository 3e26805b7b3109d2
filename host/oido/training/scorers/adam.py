"""Adam, for tables."""

import numpy as np
from numpy.typing import NDArray

_MOMENTUM_STEPS = 10


class Adam:
    """`floor` keeps weights that few frames reach from moving as fast as the others."""

    def __init__(self, size: int, memory_steps: int, floor: float) -> None:
        self._mean, self._square = np.zeros((2, size), np.float32)
        self._memory_steps, self._floor, self._steps = memory_steps, floor, 0

    def direction(self, gradient: NDArray[np.float32]) -> NDArray[np.float32]:
        """To be scaled by a learning rate, and subtracted."""
        self._steps += 1
        self._mean += (gradient - self._mean) / _MOMENTUM_STEPS
        self._square += (np.square(gradient) - self._square) / min(self._steps, self._memory_steps)
        return np.divide(self._mean, np.sqrt(self._square) + self._floor, dtype=np.float32)
