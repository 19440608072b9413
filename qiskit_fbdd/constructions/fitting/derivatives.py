"""How a circuit's output changes with a small rotation of each qubit just before each gate.

The rotations are about Y and, in a complex circuit, X. One about Z would pass through a CZ.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...circuits.two_qubits import kron
from .pair_gates import Pair, Sweeper, adjoint

_AXES = np.array([[[0, -1], [1, 0]], [[0, -1j], [-1j, 0]]])
_GENERATORS = np.stack([kron(_AXES, np.eye(2)), kron(np.eye(2), _AXES)])
"""-iY and -iX on each qubit of a pair."""


def rotated(matrices: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Return each gate after ``exp(-i (a Y + b X))`` on both qubits; a real one has no ``b``."""
    axis = angles.astype(float)
    axis = axis if np.isrealobj(matrices) else axis.view(complex).conj()
    cos, sin = np.cos(abs(axis)), np.sinc(abs(axis) / np.pi) * axis
    rotations = np.stack([cos, -sin.conj(), sin, cos], axis=1).reshape(-1, 2, 2, 2)
    return matrices @ kron(rotations[:, 0], rotations[:, 1])


def jacobian(
    sweeper: Sweeper,
    pairs: Sequence[Pair],
    matrices: np.ndarray,
    states: np.ndarray,
    probes: np.ndarray,
) -> np.ndarray:
    """Return the derivatives of ``image.T @ probes`` by :func:`rotated`, in single precision.

    ``states`` are those of :meth:`.Sweeper.forward`. There is a row of reals for each angle.
    """
    is_real, (size, width) = np.isrealobj(states), probes.shape
    single = np.float32 if is_real else np.complex64
    generators = (_GENERATORS[:, :1].real if is_real else _GENERATORS).reshape(-1, 4, 4)
    moved = matrices[:, np.newaxis] @ generators @ adjoint(matrices)[:, np.newaxis]
    moved = moved.reshape(len(states), -1, 4).astype(single)
    tangents = (moved @ states.astype(single)).reshape(len(states), len(generators), size, -1)
    tangents = tangents.swapaxes(2, 3).reshape(len(states), -1, size)
    rows = np.empty((*tangents.shape[:2], width), dtype=single)
    probes, source = probes.astype(single), None
    arranged, pulled = np.empty((size, width), single), np.empty((4, probes.size // 4), single)
    transposes = matrices.swapaxes(1, 2).astype(single, order="C")
    for k, pair in reversed(list(enumerate(pairs))):
        probes.take(sweeper.move(source, pair).ravel(), 0, arranged, "wrap")
        np.matmul(tangents[k], arranged, rows[k])
        np.matmul(transposes[k], arranged.reshape(4, -1), pulled)
        probes, source = pulled.reshape(size, width), pair
    return rows.view(np.float32).reshape(len(states) * len(generators), -1)
