"""A simulator of free fermions, which follows the orbitals of a Slater determinant.

Gates are gathered until their product on one or two qubits keeps the number of particles and acts
on each particle alone. That product is a small matrix on the modes. Gates are known only by their
matrices.
"""

from __future__ import annotations

import math

import numpy as np

from .. import allowance
from ..flat_circuit import FlatCircuit, embedded
from ..outcome import Inconclusive

_ROUNDING = 1e-12
"""How far a product of gates may be from what it is taken for. All such errors are added up."""

_WORK_PER_GATE = 40
"""Microseconds, for the few small NumPy calls that a gate takes."""

_NOT_FREE = "the circuit is not made of rotations of neighbouring modes"


class Determinant:
    """A phase times the state whose amplitudes are the minors of ``orbitals``."""

    def __init__(self, num_modes: int, phase: complex) -> None:
        self.orbitals, self.phase, self.error = np.zeros((num_modes, 0), dtype=complex), phase, 0.0
        self._bits = dict.fromkeys(range(num_modes), 0)
        """The value of each qubit that is still in a basis state: no two-qubit gate reached it."""

    def absorbs(self, matrix: np.ndarray, qubits: tuple[int, ...]) -> bool:
        """Apply a gate on ascending qubits if the result is a determinant, and say if it is."""
        bits = [self._bits.get(q) for q in qubits]
        if bits in ([0], [0, 0], [1, 0], [0, 1]):  # Only one column of the matrix matters.
            column, one = matrix[:, bits.index(1) + 1 if 1 in bits else 0], [1, 2][: len(bits)]
            if self._is_rounding(np.delete(column, one)):
                if 1 not in bits:
                    self._create(qubits[0])
                # The particle's row is the only one here that is not zero.
                self._rotate(np.outer(column[one], np.ones(len(one))), qubits)
                return True
        # What a rotation of modes does to one particle fixes what it does to two.
        block = matrix[1:3, 1:3]
        ideal = np.zeros_like(matrix)
        ideal[0, 0], ideal[1:3, 1:3] = matrix[0, 0], block
        if len(qubits) == 2:
            determinant = block[0, 0] * block[1, 1] - block[0, 1] * block[1, 0]
            ideal[3, 3] = determinant * matrix[0, 0].conj()
        if not self._is_rounding(matrix - ideal):
            return False
        self.phase *= matrix[0, 0]
        self._rotate(block / matrix[0, 0], qubits)
        return True

    def _is_rounding(self, difference: np.ndarray) -> bool:
        size = math.sqrt(np.vdot(difference, difference).real)
        self.error += size * (size < _ROUNDING)
        return size < _ROUNDING

    def _create(self, qubit: int) -> None:
        """Flip an empty qubit: a Z on each one before it, and then a creation operator."""
        self.orbitals[:qubit] *= -1
        self.orbitals = np.insert(self.orbitals, 0, np.arange(len(self.orbitals)) == qubit, axis=1)
        self._bits[qubit] = 1

    def _rotate(self, block: np.ndarray, qubits: tuple[int, ...]) -> None:
        if len(qubits) == 2:
            between = range(qubits[0] + 1, qubits[1])
            if not all(q in self._bits for q in between):
                raise Inconclusive(_NOT_FREE)
            sign = (-1) ** sum(self._bits[q] for q in between)  # The Jordan-Wigner string.
            block = block * [[1, sign], [sign, 1]]
            for q in qubits:
                self._bits.pop(q, None)
        self.orbitals[list(qubits)] = block @ self.orbitals[list(qubits)]


def run(circuit: FlatCircuit) -> Determinant:
    """Return the output for ``|0...0>``, or raise ``Inconclusive`` if it is no determinant."""
    allowance.spend(_WORK_PER_GATE * len(circuit.gates))
    state = Determinant(circuit.num_qubits, circuit.phase)
    waiting: dict[int, tuple[np.ndarray, tuple[int, ...]]] = {}
    for matrix, qubits in circuit.gates:
        earlier = {waiting[q][1]: waiting[q][0] for q in qubits if q in waiting}
        wires = tuple(sorted({*qubits, *(q for group in earlier for q in group)}))
        if len(wires) > 2:
            raise Inconclusive(_NOT_FREE)
        product = embedded(matrix, qubits, wires)
        for group, before in earlier.items():
            product = product @ embedded(before, group, wires)
        waiting.update(dict.fromkeys(wires, (product, wires)))
        if state.absorbs(product, wires):
            for q in wires:
                del waiting[q]
    if waiting:
        raise Inconclusive(_NOT_FREE)
    return state
