"""Orders of a dense state's qubits that follow its entanglement, where node counts cannot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

MAX_QUBITS = 16


def permuted(vector: np.ndarray, order: Sequence[int]) -> np.ndarray:
    """Return the state whose qubit ``k`` is qubit ``order[k]`` of ``vector``."""
    n = len(order)
    return vector.reshape((2,) * n).transpose([n - 1 - x for x in reversed(order)]).ravel()


def least_entangled_first(vector: np.ndarray) -> list[int]:
    """Return the qubits by how entangled each is with all the others."""
    n, vector = len(vector).bit_length() - 1, _real_if_possible(vector)
    return sorted(range(n), key=lambda x: _impurity(vector, [x]))


def chain_order(vector: np.ndarray) -> list[int]:
    """Return an order with little entanglement across each cut, grown greedily from one end."""
    vector = _real_if_possible(vector)
    order: list[int] = []
    left = list(range(len(vector).bit_length() - 1))
    while left:
        order.append(min(left, key=lambda x: _impurity(vector, [*order, x])))
        left.remove(order[-1])
    return order


def _real_if_possible(vector: np.ndarray) -> np.ndarray:
    """Real matrices multiply in a quarter of the time."""
    return vector if vector.imag.any() else np.ascontiguousarray(vector.real)


def _impurity(vector: np.ndarray, qubits: list[int]) -> float:
    """One minus the purity of these qubits' reduced state, without the rounding noise."""
    others = [x for x in range(len(vector).bit_length() - 1) if x not in qubits]
    matrix = permuted(vector, qubits + others).reshape(-1, 1 << len(qubits))
    matrix = matrix if len(others) < len(qubits) else matrix.T
    return round(1 - float(np.linalg.norm(matrix @ matrix.conj().T)) ** 2, 12)
