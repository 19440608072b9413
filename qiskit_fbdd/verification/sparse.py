"""An exact simulator that stores only the nonzero amplitudes, for many inputs at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..diagrams.core.bits import to_bits
from .steps import Inconclusive, Steps

_ROUNDING = 1e-12
"""Smaller amplitudes are dropped, or a solver's rounding would fill the state with terms."""

_MAX_BITS = 1 << 29


@dataclass(frozen=True)
class Terms:
    """Term ``k`` is ``values[k]`` times the basis state ``bits[:, k]``, for input ``inputs[k]``."""

    inputs: np.ndarray
    bits: np.ndarray
    values: np.ndarray


def run(steps: Steps, inputs: Sequence[int], max_terms: int) -> Terms:
    """Apply a circuit to each of some basis states.

    Raises:
        Inconclusive: The outputs need more than ``max_terms`` terms at some point.
    """
    max_terms = min(max_terms, _MAX_BITS // steps.num_qubits)
    bits = to_bits(inputs, steps.num_qubits)
    labels = np.arange(len(inputs))
    values = np.full(len(inputs), steps.phase)
    # Terms are matched by a random 64-bit linear hash of how they differ from their input.
    rng = np.random.default_rng(0)
    keys = rng.integers(2**64, size=steps.num_qubits, dtype=np.uint64)
    hashes = rng.integers(2**64, size=len(inputs), dtype=np.uint64)
    for matrix, qubits in steps.fused:
        local: np.ndarray = np.zeros(len(values), dtype=np.uint8)
        key_of = np.zeros(1, dtype=np.uint64)
        for k, q in enumerate(qubits):
            local |= bits[q] << k
            key_of = np.concatenate([key_of, key_of ^ keys[q]])
        hashes = hashes ^ key_of[local]
        nonzero = np.abs(matrix) > 1e-14
        if np.count_nonzero(nonzero) == len(matrix):
            image = nonzero.argmax(axis=0)
            values = values * matrix[image, np.arange(len(matrix))][local]
            local = image.astype(np.uint8)[local]
        else:
            hashes, first, group = np.unique(hashes, return_index=True, return_inverse=True)
            block = np.zeros((len(matrix), len(first)), dtype=complex)
            block[local, group] = values
            block = matrix @ block
            local, group = np.nonzero(np.abs(block) > _ROUNDING)
            if len(group) > max_terms:
                raise Inconclusive(f"the state has more than {max_terms:,} terms")
            values, hashes = block[local, group], hashes[group]
            bits, labels = np.take(bits, first[group], axis=1), labels[first[group]]
        hashes ^= key_of[local]
        for k, q in enumerate(qubits):
            bits[q] = local >> k & 1
    return Terms(labels, bits, values)
