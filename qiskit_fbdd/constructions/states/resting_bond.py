"""The staircase whose bond stays on the outermost qubits, so that every other qubit meets them.

The circuit prepares the Schmidt coefficients of one cut, copies them across it, and works
outwards one qubit at a time. That is O(n w^2) CX for Schmidt rank w, with no ancilla. On a dense
state it is the Schmidt decomposition of Plesch and Brukner (arXiv:1003.5760), under 2^n - n - 1.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...circuits.blocks.unitaries import Backwards, completed, isometry_cost, unitary_cost
from ...circuits.program import Program
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import bond_bits
from ...forms.vectors.entanglement import permuted
from ...planning.offers import Work, at_once
from ...work import steps
from .chain import Bond, Chain, Forecast, side_by_side


def dense_state(vector: np.ndarray) -> Program:
    """Return the staircase of a small unit vector."""
    order = range(len(vector).bit_length() - 1)[::-1]
    sites = mps.of_vector(permuted(vector, order), order)
    return at_once(side_by_side(map(RestingBond, mps.chains(sites))))


@cache
def dense_cost(num_qubits: int) -> int:
    """Return the CX of :func:`dense_state` on a generic vector."""
    if num_qubits < 2:
        return 0
    half = num_qubits // 2
    return _centre_cost(half) + isometry_cost(half, num_qubits - half)


class RestingBond(Chain):
    """A chain whose blocks are all decomposed, and which starts from its Schmidt coefficients."""

    bond_moves = False

    def _centre_forecast(self, centre: np.ndarray) -> Forecast:
        cx = _centre_cost(bond_bits(max(centre.shape)))
        return Forecast(cx, cx, steps(decomposed_cx=cx))

    def _write_centre(
        self, circuit: Backwards, centre: np.ndarray, upper: Bond, lower: Bond
    ) -> Work[None]:
        yield from ()  # Nothing is fitted.
        left, values, right = np.linalg.svd(centre, full_matrices=False)
        bits, start = bond_bits(len(values)), Program()
        amplitudes = np.zeros(1 << bits, dtype=complex)
        amplitudes[: len(values)] = values
        for (wires, pending), basis in ((upper, left), (lower, right.T)):
            if wires:
                unitary = completed(pending[:, : len(basis)] @ basis)
                amplitudes *= circuit.unitary(unitary, wires)[: len(amplitudes)]
            else:
                amplitudes *= (pending @ basis)[0]
        if bits:
            start.extend(dense_state(amplitudes), upper[0][:bits])
        else:
            start.phase += float(np.angle(amplitudes[0]))
        for pair in zip(upper[0][:bits], lower[0]):
            start.add("cx", *pair)
        circuit.prepend_program(start)


def _centre_cost(num_bits: int) -> int:
    return dense_cost(num_bits) + num_bits + 2 * unitary_cost(num_bits)
