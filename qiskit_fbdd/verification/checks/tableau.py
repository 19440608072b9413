"""The check of a stabilizer state, against the Pauli strings that were given.

A string fixes the output if the circuit, run backwards, turns it into a product of Z.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ...forms.paulis import Pauli, Stabilizers
from ..flat_circuit import FlatCircuit
from ..outcome import TOLERANCE, Inconclusive, Outcome, shortfall
from ..simulators import pauli_strings
from ..simulators.gauss_sums import amplitude_phase


def check_by_tableau(circuit: FlatCircuit, wanted: Stabilizers, fidelity: float) -> Outcome:
    """Check every string, the ancillas on every input, and the global phase."""
    given = wanted.paulis
    ancillas = [Pauli(0, 1 << q) for q in range(circuit.num_data, circuit.num_qubits)]
    letters, weights, origins, is_clifford = pauli_strings.backwards(circuit, [*given, *ancillas])
    is_diagonal = ~(letters & 1).any(axis=0)
    # An ancilla must be clean on every input, so its Z may not depend on the data either.
    counts = is_diagonal & ((origins < len(given)) | ~letters[: circuit.num_data].any(axis=0))
    # The chance that measuring a string gives -1, which is a lower bound on the infidelity.
    misses = (1 - np.bincount(origins, weights * counts, len(given) + len(ancillas))) / 2
    misses[misses < TOLERANCE] = 0
    leak = math.sqrt(misses[len(given) :].max(initial=0))
    if leak or misses.max() > 1 - fidelity + TOLERANCE:
        return Outcome(math.nan, math.nan, leak, True)
    if misses.any() or not is_clifford:
        raise Inconclusive("the circuit is not an exact one of Clifford gates")
    if len(_echelon(x << circuit.num_data | z for x, z, _ in given)) < circuit.num_data:
        raise Inconclusive("the strings fix more than one state")
    # The first nonzero amplitude must be positive. From any basis state of the support, the X parts
    # of the strings lead down to it. A start outside the support would give 0, and fail.
    least = sum(1 << q for q in wanted.graph.flips)
    for move in sorted(_echelon(pauli.x for pauli in given), reverse=True):
        least = min(least, least ^ move)
    overlap = amplitude_phase(circuit, least)
    error = shortfall(overlap, fidelity)
    return Outcome(abs(overlap - 1), abs(overlap) ** 2, 0.0, True, error=error)


def _echelon(masks: Iterable[int]) -> list[int]:
    """Return a basis of the masks' XORs, in which no two have the same highest bit."""
    basis: dict[int, int] = {}
    for mask in masks:
        while mask.bit_length() in basis:
            mask ^= basis[mask.bit_length()]
        if mask:
            basis[mask.bit_length()] = mask
    return list(basis.values())
