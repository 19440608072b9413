"""Rotations of two neighbouring fermionic modes, in 2 CX, or in 1 on a basis state."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..program import FRAME, Program

_X, _Y, _Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_MAJORANAS = np.array(
    [np.kron(np.eye(2), _X), np.kron(np.eye(2), _Y), np.kron(_X, _Z), np.kron(_Y, _Z)]
)
_EVEN, _ODD = np.ix_([0, 3], [0, 3]), np.ix_([2, 1], [2, 1])
"""The blocks of a gate on two qubits by parity. Within each, the first qubit is 0 and then 1."""


class Rotation(NamedTuple):
    """``RY(theta)`` and then ``RZ(phi)`` within each parity of two qubits."""

    first: int
    second: int
    even: tuple[float, float]
    odd: tuple[float, float]

    @property
    def matrix(self) -> np.ndarray:
        """The unitary, with the first qubit as the lower bit."""
        matrix = np.zeros((4, 4), dtype=complex)
        for block, (theta, phi) in ((_EVEN, self.even), (_ODD, self.odd)):
            cos, sin, turn = math.cos(theta / 2), math.sin(theta / 2), cmath.exp(0.5j * phi)
            matrix[block] = [[cos / turn, -sin / turn], [sin * turn, cos * turn]]
        return matrix

    @property
    def on_majoranas(self) -> np.ndarray:
        """The orthogonal matrix by which undoing the gate acts on the two modes' Majoranas."""
        gate = self.matrix
        turned = (gate @ _MAJORANAS @ gate.conj().T).reshape(4, 16)
        return (turned @ _MAJORANAS.reshape(4, 16).conj().T).real / 4


def onto(plane: np.ndarray, first: int, second: int, keeps_number: bool) -> Rotation:
    """Return the rotation that takes the first mode to the span of two rows of Majoranas."""
    u, v = (np.linalg.svd(plane)[2][:2] @ _MAJORANAS.reshape(4, 16)).reshape(2, 4, 4)
    image = -1j * u @ v  # What the first qubit's Z must become, up to a sign.
    if image[0, 0].real < 0:
        image = -image
    even, odd = _axis(image[_EVEN]), _axis(image[_ODD])
    # A Slater determinant keeps its particles. Equal phases then save one of the two RZ gates.
    return Rotation(first, second, (0.0, odd[1]) if keeps_number else even, odd)


def _axis(reflection: np.ndarray) -> tuple[float, float]:
    """Return the Bloch angles of a reflection's axis, with ``phi = 0`` if it is real."""
    z, w = reflection[0, 0].real, complex(reflection[1, 0])
    if abs(w.imag) < 1e-14:
        return math.atan2(w.real, z), 0.0
    return math.atan2(abs(w), z), cmath.phase(w)


def as_program(rotations: Sequence[Rotation], bits: dict[int, int]) -> Program:
    """Return the gates that apply the rotations to a basis state, given as a bit for each qubit."""
    program, waiting = Program(), dict(bits)

    def start(*qubits: int) -> None:
        for qubit in qubits:
            if waiting.pop(qubit, 0):
                program.add("x", qubit)

    def turn(name: str, qubit: int, angle: float) -> None:
        if abs(angle) > 1e-14:
            program.add(name, qubit, params=(angle,))

    for rotation in rotations:
        p, q, (theta_even, phi_even), (theta_odd, phi_odd) = rotation
        if p in waiting and q in waiting:
            output = rotation.matrix[:, waiting.pop(p) + 2 * waiting[q]]
            waiting[q] = parity = bits[p] ^ bits[q]
            program.prepare(p, output[2 * parity], output[3 - 2 * parity])
            start(q)
            program.add("cx", p, q)
            continue
        start(p, q)
        program.add("h", p, role=FRAME)
        program.add("cx", p, q, role=FRAME)
        turn("ry", p, -(theta_even + theta_odd) / 2)
        turn("ry", q, (theta_even - theta_odd) / 2)
        program.add("cx", p, q, role=FRAME)
        program.add("h", p, role=FRAME)
        turn("rz", p, (phi_even + phi_odd) / 2)
        turn("rz", q, (phi_even - phi_odd) / 2)
    start(*waiting)
    return program
