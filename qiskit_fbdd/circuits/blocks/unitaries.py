"""Exact circuits for small dense matrices, each up to a factor on its input that is handed back.

Unitaries use the block-ZXZ decomposition (Krol and Al-Ars, arXiv:2403.13692).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.linalg import cossin, schur

from .. import two_qubits
from ..program import CORE, FRAME, Op, Program, Unsolved, inverted
from . import parity_walks
from .rotations import walk_gates

_ZZ = np.array([1, -1, -1, 1])
_YY = np.fliplr(np.diag([-1, 1, 1, -1]))


def unitary_cost(num_qubits: int) -> int:
    """Return the CX of a unitary up to a diagonal: 0, 2, 18, 94, 422, ..."""
    if num_qubits <= 2:
        return 2 * (num_qubits == 2)
    return 4 * unitary_cost(num_qubits - 1) + 3 * 2 ** (num_qubits - 1) - 2


def isometry_cost(num_inputs: int, num_qubits: int) -> int:
    """Return the CX of an isometry up to a unitary on its input."""
    if num_qubits <= max(num_inputs, 1):
        return 0
    if num_qubits == 2:
        return 2
    here = 2 * unitary_cost(num_qubits - 1) + 2**num_qubits - 1
    return here + isometry_cost(num_inputs, num_qubits - 1)


def completed(columns: np.ndarray, count: int | None = None) -> np.ndarray:
    """Extend orthonormal columns to ``count`` of them, by default to a unitary."""
    rest = np.linalg.qr(columns, mode="complete")[0][:, columns.shape[1] : count]
    return np.hstack([columns, rest]).astype(complex)


def controllable_unitary(matrix: np.ndarray) -> Program:
    """Return a unitary as a diagonal in its eigenbasis, so that only the diagonal needs controls.

    Raises:
        Unsolved: No order of the eigenvectors gave an exact circuit.
    """
    triangle, vectors = schur(matrix, output="complex")
    wires, rng = range(len(matrix).bit_length() - 1), np.random.default_rng(0)
    for order in (np.arange(len(matrix)), *(rng.permutation(len(matrix)) for _ in range(8))):
        basis = Backwards()
        with suppress(Unsolved):
            basis.unitary(vectors[:, order], wires)  # The diagonal left over commutes with ours.
            frame = [op.with_role(FRAME) for op in basis.program().ops]
            program, angles = Program(inverted(frame)), np.angle(np.diag(triangle))[order]
            for wire in reversed(wires):
                zero, one = angles.reshape(2, -1)
                program.ops += walk_gates("rz", wire, wires, parity_walks.gray(one - zero))
                angles = (zero + one) / 2
            return Program(program.ops + frame, float(angles[0]))
    raise Unsolved


class Backwards:
    """A circuit written from its end, so that a leftover factor joins the gates before it."""

    def __init__(self) -> None:
        self._reversed = Program()

    def program(self) -> Program:
        """Return the gates in the order of time."""
        return Program(self._reversed.ops[::-1], self._reversed.phase)

    def prepend(self, ops: Sequence[Op]) -> None:
        """Put gates before all the others."""
        self._reversed.ops += reversed(ops)

    def prepend_program(self, program: Program, wires: Sequence[int] | None = None) -> None:
        """Put a program before all the other gates. Its qubit ``k`` is ``wires[k]`` here."""
        self._reversed.extend(Program(program.ops[::-1], program.phase), wires)

    def isometry(self, matrix: np.ndarray, wires: Sequence[int]) -> np.ndarray:
        """Write an isometry from the lowest wires, and return the unitary left on them."""
        half = len(matrix) // 2
        if matrix.shape[1] > half:
            return matrix
        if len(wires) <= 2:
            full = completed(matrix)
            return np.diag(self.unitary(full, wires)[: matrix.shape[1]])
        (zero, one), theta, (rest, _) = cossin(completed(matrix), half, half, separate=True)
        after, angles, before = _demultiplexed(zero, one)
        diagonal = self.unitary(after, wires[:-1])
        self.prepend(walk_gates("rz", wires[-1], wires, parity_walks.gray(angles)))
        diagonal = self.unitary(diagonal[:, np.newaxis] * before, wires[:-1])
        self.prepend(walk_gates("ry", wires[-1], wires, parity_walks.gray(2 * theta)))
        return self.isometry((diagonal[:, np.newaxis] * rest)[:, : matrix.shape[1]], wires[:-1])

    def unitary(self, matrix: np.ndarray, wires: Sequence[int]) -> np.ndarray:
        """Write a unitary, and return the diagonal that is left to apply before it."""
        if len(wires) == 1:
            self._reversed.unitary(wires[0], matrix)
            return np.ones(2)
        if len(wires) == 2:
            return self._two_qubits(matrix, wires)
        half, top = len(matrix) // 2, wires[-1]
        (left0, left1), theta, (right0, right1) = cossin(matrix, half, half, separate=True)
        last, left_angles, inner_left = _demultiplexed(left0, 1j * left1)
        inner_right, right_angles, first = _demultiplexed(right0, -1j * right1)
        # The CX next to each H is a CZ on its other side, and joins the middle factor.
        z = np.repeat([1, -1], half // 2)
        third, middle_angles, second = _demultiplexed(
            inner_left * np.exp(-1j * theta) @ inner_right,
            (inner_left * np.exp(1j * theta) @ inner_right) * np.outer(z, z),
        )
        left, middle, right = (
            walk_gates("rz", top, wires, parity_walks.gray(angles))
            for angles in (left_angles, middle_angles, right_angles)
        )
        h = Op("h", (top,))
        diagonal = np.ones(half)
        for factor, gates in (
            (last, [h, *left[1:]]),
            (third, middle),
            (second, [*right[:0:-1], h]),
            (first, []),
        ):
            diagonal = self.unitary(diagonal[:, np.newaxis] * factor, wires[:-1])
            self.prepend([op.with_role(CORE) for op in gates])
        return np.tile(diagonal, 2)

    def _two_qubits(self, matrix: np.ndarray, wires: Sequence[int]) -> np.ndarray:
        """A ZZ rotation on the input brings any unitary within reach of two CX."""
        special = matrix / np.linalg.det(matrix) ** 0.25
        product = _YY @ special.T @ _YY @ special
        angle = math.atan2(np.trace(product).imag, (np.diag(product) @ _ZZ).real) / 2
        diagonal = np.exp(1j * angle * _ZZ)
        self.prepend_program(two_qubits.as_program(two_qubits.decomposed(matrix / diagonal), wires))
        return diagonal


def _demultiplexed(zero: np.ndarray, one: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split a choice of two unitaries into one after, a multiplexed Rz's angles, and one before."""
    triangle, after = schur(zero @ one.conj().T, output="complex", check_finite=False)
    angles = np.angle(np.diag(triangle))
    return after, -angles, np.exp(0.5j * angles)[:, np.newaxis] * (after.conj().T @ one)
