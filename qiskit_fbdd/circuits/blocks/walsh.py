"""The Walsh transform, which writes a table of values as a sum of parities."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.linalg import hadamard


def spectrum(values: np.ndarray) -> np.ndarray:
    """Return the coefficient of each mask for a full table: its Walsh transform."""
    result, done = values / len(values), 1
    while done < len(values):
        size = min(len(values) // done, 64)  # Blocks of this size go fastest as matrix products.
        result = (_hadamard(size) @ result.reshape(size, -1)).T.ravel()
        done *= size
    return result


@cache
def _hadamard(size: int) -> np.ndarray:
    return hadamard(size, float)


def full_table(bits: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return a table with ``values[k]`` at the pattern ``bits[:, k]``, and zero elsewhere."""
    table = np.zeros(1 << len(bits))
    table[(1 << np.arange(len(bits))) @ bits] = values
    return table


def gray_rank(code: int) -> int:
    """Return the place of a mask in the Gray code, in which neighbours differ in one bit."""
    shift = 1
    while code >> shift:
        code, shift = code ^ code >> shift, 2 * shift
    return code
