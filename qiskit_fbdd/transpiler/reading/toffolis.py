"""Recognising Toffoli gates that are written out in H, T and CX, as inside Qiskit's adders."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from .steps import FLIP, HADAMARD, PHASE, Step, Steps

_MAX_STEPS = 16
"""A Toffoli gate has nine steps between its two H gates. The rest leaves room for variants."""

_ROUNDING = 1e-14
"""What a few products of roots of unity leave where the exact matrix has a zero."""


def without_hadamards(steps: Iterable[Step]) -> Steps:
    """Return the steps, with phases and flips for each pair of H gates that amounts to those."""
    result: list[Step] = []
    opened: int | None = None
    for step in steps:
        if step.action is HADAMARD:
            if opened is not None and result[opened] == step:
                folded = _folded(step, result[opened + 1 :])
                if folded is not None:
                    result[opened:], opened = folded, None
                    continue
            opened = len(result)
        result.append(step)
    return tuple(result)


def _folded(hadamard: Step, between: list[Step]) -> Steps | None:
    """Return what some steps on three qubits do between two H gates, if it takes no H."""
    if len(between) > _MAX_STEPS or any(
        step.action not in (FLIP, PHASE) or step.predicates or math.isnan(step.angle)
        for step in between
    ):
        return None
    involved = (q for step in (hadamard, *between) for q in (step.target, *step.controls))
    qubits = [qubit for qubit in dict.fromkeys(involved) if qubit is not None]
    if len(qubits) > 3:
        return None
    number = {qubit: k for k, qubit in enumerate(qubits)}
    folded = _on_three_qubits(tuple(step.on(number) for step in between))
    return None if folded is None else tuple(step.on(qubits) for step in folded)


@lru_cache(maxsize=256)  # A circuit has a few spellings of the gate, each many times.
def _on_three_qubits(between: Steps) -> Steps | None:
    """As :func:`_folded`, where qubit 0 has the H gates."""
    hadamard = np.kron(np.eye(4), [[1, 1], [1, -1]]) / math.sqrt(2)
    matrix, states = hadamard.astype(complex), np.arange(8)
    for step in between:
        ones, zeros = (sum(1 << k for k in qubits) for qubits in (step.ones, step.zeros))
        holds = states[states & (ones | zeros) == ones]
        if step.target is None:
            matrix[holds] *= np.exp(1j * step.angle)
        else:
            matrix[holds] = matrix[holds ^ 1 << step.target]
    matrix = hadamard @ matrix
    images = abs(matrix).argmax(axis=0)
    if np.count_nonzero(abs(matrix) > _ROUNDING) > 8 or max(images ^ states) > 1:
        return None
    # The Moebius transform gives the coefficient of each product of bits.
    angles, flips = np.angle(matrix[images, states]), images ^ states
    for bit in (1, 2, 4):
        upper = states[states & bit > 0]
        angles[upper] -= angles[upper ^ bit]
        flips[upper] ^= flips[upper ^ bit]
    products = [tuple(k for k in range(3) if state >> k & 1) for state in states]
    phases = [(math.remainder(a, math.tau), ones) for a, ones in zip(angles, products)]
    return (
        *(Step(PHASE, None, angle, ones) for angle, ones in phases if abs(angle) > _ROUNDING),
        *(Step(FLIP, 0, 0.0, ones) for flip, ones in zip(flips, products) if flip),
    )
