"""Pauli strings, conjugated by a circuit one gate at a time, as in a stabilizer tableau.

Gates are known by their matrices alone. One that is no Clifford gate turns a string into a sum of
strings, so a few of those can be followed too.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product

import numpy as np

from ...diagrams.core.bits import to_bits
from ...forms.paulis import Pauli
from .. import allowance
from ..flat_circuit import FlatCircuit
from ..outcome import Inconclusive

_LETTERS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
"""I, X, Z and Y, so that a letter's number is its X bit plus twice its Z bit."""

_ROUNDING = 1e-13
"""What rounding may leave of a Clifford gate's zeros. Many such gates stay within the tolerance."""

_MAX_GROWTH = 64
"""Sums may grow to this many strings for each given one, which allows six stray rotations."""


def backwards(
    circuit: FlatCircuit, paulis: Sequence[Pauli]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """Return what the strings are before the circuit, as sums.

    Returns:
        A column of letters for each term, its weight, the string that it belongs to, and whether
        every gate was a Clifford gate.
    """
    n = circuit.num_qubits
    allowance.spend(n * len(paulis) // 100)
    letters = to_bits([p.x for p in paulis], n) + 2 * to_bits([p.z for p in paulis], n)
    weights, origins = np.array([float(p.sign) for p in paulis]), np.arange(len(paulis))
    is_clifford, known = True, {}
    for matrix, qubits in reversed(circuit.fused):
        allowance.spend(20 + len(weights) // 50)
        if len(qubits) > 3:
            raise Inconclusive("the circuit is not one of Clifford gates")
        if (key := matrix.tobytes()) not in known:
            allowance.spend(10 * len(matrix) ** 2)
            known[key] = _transfer(matrix)
        transfer, images = known[key]
        before = reduce(np.add, [letters[q] << 2 * k for k, q in enumerate(qubits)])
        if images is None:
            is_clifford = False
            terms, after = np.nonzero(transfer[before])
            if len(terms) > _MAX_GROWTH * len(paulis):
                raise Inconclusive("too many of the gates are not Clifford gates")
            allowance.spend(n * len(terms) // 100)
            letters, weights, origins = letters[:, terms], weights[terms], origins[terms]
            before = before[terms]
        else:
            after = images[before]
        weights = weights * transfer[before, after]
        for k, q in enumerate(qubits):
            letters[q] = after >> 2 * k & 3
    return letters, weights, origins, is_clifford


def _transfer(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Return each string before a gate as a row of weights, and a Clifford gate's permutation."""
    strings = _strings(len(matrix).bit_length() - 1)
    moved = matrix.conj().T @ strings @ matrix
    transfer = np.einsum("aij,bji->ab", moved, strings).real / len(matrix)
    transfer[np.abs(transfer) < _ROUNDING] = 0
    if np.count_nonzero(transfer) > len(transfer):
        return transfer, None
    return np.sign(transfer), np.abs(transfer).argmax(axis=1)


@cache
def _strings(num_qubits: int) -> np.ndarray:
    return np.array([reduce(np.kron, word) for word in product(_LETTERS, repeat=num_qubits)])
