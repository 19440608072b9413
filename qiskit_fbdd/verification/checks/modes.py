"""The check of a Slater determinant, against the orbitals that were given."""

from __future__ import annotations

import cmath
import math

import numpy as np

from ..flat_circuit import FlatCircuit
from ..outcome import Inconclusive, Outcome, shortfall
from ..simulators import fermions

_NEARLY_EQUAL = 1e-4
"""Under this distance, its square is too small to read off an overlap that is nearly 1."""


def check_by_modes(circuit: FlatCircuit, wanted: np.ndarray, fidelity: float) -> Outcome:
    """Work out the output's orbitals, and their overlap with the columns of ``wanted``."""
    if circuit.num_qubits > circuit.num_data:
        raise Inconclusive("the circuit has ancillas")
    state = fermions.run(circuit)
    if state.orbitals.shape != wanted.shape:  # Another number of particles.
        return Outcome(math.sqrt(2), 0.0, 0.0, True)
    overlaps = wanted.conj().T @ state.orbitals
    overlap = state.phase * np.linalg.det(overlaps)
    outside = float(np.linalg.norm(state.orbitals - wanted @ overlaps))
    if outside > _NEARLY_EQUAL:
        distance = math.sqrt(max(0.0, 2 - 2 * overlap.real))
    else:
        distance = math.hypot(outside, cmath.phase(overlap))
    error = shortfall(overlap, fidelity) if fidelity < 1 else distance
    return Outcome(distance, abs(overlap) ** 2, 0.0, True, error=error + state.error)
