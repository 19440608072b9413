"""A two-qubit matrix as the fewest CX, with one-qubit gates between them.

Qiskit's own synthesis rounds nearly special gates, which costs far more accuracy than 1e-8. So
only its Weyl decomposition is used, and the result is checked.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from .program import CORE, FRAME, Program, Unsolved

Layers = Sequence[tuple[np.ndarray, np.ndarray]]
"""Gates on the low and on the high qubit, with a CX from low to high between each two pairs."""

EXACT = 1e-11
"""The error allowed in an entry. A thousand gates in a row then stay under 1e-8."""

_CX = np.eye(4)[[0, 3, 2, 1]]
HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
_S = np.diag([1, 1j])
_Z_TO_Y = np.array([[1, -1j], [-1j, 1]]) / math.sqrt(2)


def decomposed(matrix: np.ndarray, tolerance: float = EXACT) -> Layers:
    """Return a unitary, global phase included, as the fewest layers that are within a tolerance.

    Raises:
        Unsolved: The decomposition failed, or is less accurate than that.
    """
    try:
        weyl = TwoQubitWeylDecomposition(matrix.astype(complex), fidelity=None)
    except QiskitError:
        raise Unsolved from None
    # Between its one-qubit factors, the matrix is exp(i (a XX + b YY + c ZZ)).
    a, b, c, small = weyl.a, weyl.b, weyl.c, tolerance / 8
    low, high = np.exp(1j * weyl.global_phase) * weyl.K2r, weyl.K2l
    if abs(c) > small:
        layers = [
            (low, _S.conj() @ high),
            (_exp_x(-b) @ _S, HADAMARD @ _S),
            (_exp_x(a), _exp_z(c) @ HADAMARD),
        ]
        layers.append((weyl.K1r, weyl.K1l))
    elif a <= small:
        layers = [(weyl.K1r @ low, weyl.K1l @ high)]
    elif b <= small and abs(a - math.pi / 4) <= small:
        layers = [
            (HADAMARD @ low, high),
            (weyl.K1r @ HADAMARD @ _S.conj(), weyl.K1l @ _exp_x(math.pi / 4)),
        ]
    else:
        layers = [(_Z_TO_Y.conj() @ low, _Z_TO_Y.conj() @ high), (_exp_x(a), _exp_z(b))]
        layers.append((weyl.K1r @ _Z_TO_Y, weyl.K1l @ _Z_TO_Y))
    return checked(layers, matrix, tolerance)


def checked(layers: Layers, wanted: np.ndarray, tolerance: float = EXACT) -> Layers:
    """Return the layers, or raise ``Unsolved`` if their first columns are not ``wanted``."""
    product = kron(*layers[0][::-1])
    for low, high in layers[1:]:
        product = kron(high, low) @ _CX @ product
    if not np.abs(product[:, : wanted.shape[1]] - wanted).max() < tolerance:
        raise Unsolved
    return layers


def as_program(layers: Layers, wires: Sequence[int]) -> Program:
    """Return the layers as gates on a low and a high wire."""
    program = Program()
    for k, layer in enumerate(layers):
        if k:  # An even number of CX cancel by themselves, so they need no control.
            program.add("cx", *wires, role=FRAME if len(layers) % 2 else CORE)
        for wire, gate in zip(wires, layer):
            program.unitary(wire, gate)
    return program


def kron(high: np.ndarray, low: np.ndarray) -> np.ndarray:
    """Return the Kronecker product of two one-qubit gates, or of each two in arrays of them."""
    product = high[..., :, None, :, None] * low[..., None, :, None, :]
    return product.reshape(*product.shape[:-4], 4, 4)


def _exp_x(angle: float) -> np.ndarray:
    cos, sin = math.cos(angle), 1j * math.sin(angle)
    return np.array([[cos, sin], [sin, cos]])


def _exp_z(angle: float) -> np.ndarray:
    return np.diag(np.exp([1j * angle, -1j * angle]))
