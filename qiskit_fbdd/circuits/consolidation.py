"""Writing each run of gates on one pair of qubits with as few CX as its matrix needs."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping

from . import two_qubits
from .program import CORE, Op, Program, Unsolved, count_cx

_EXACT = 1e-12
"""A routed circuit can have ten thousand runs, which together must stay under 1e-8."""

_CX = {True: np.eye(4)[[0, 3, 2, 1]], False: np.eye(4)[[0, 1, 3, 2]]}
"""By whether the control is the first qubit."""


def consolidated(program: Program) -> Program:
    """Return the same unitary, given CX, CZ and one-qubit gates with no open angle or frame."""
    runs: list[list[Op]] = []
    current: dict[int, list[Op]] = {}
    for op in program.ops:
        run = current.get(op.qubits[0])
        if (
            run is None
            or len(op.qubits) > len(run[0].qubits)
            or current.get(op.qubits[-1]) is not run
        ):
            runs.append(run := [])
            current.update(dict.fromkeys(op.qubits, run))
        run.append(op)
    result = Program(phase=program.phase)
    for run in runs:
        # Three CX make any gate on a pair, and a shorter run is seldom worth decomposing.
        shorter = _resynthesised(run) if count_cx(run) >= 3 else None
        result.extend(shorter or Program(run))
    return result


def _resynthesised(run: list[Op]) -> Program | None:
    """Return gates with fewer CX, if there are any that are exact."""
    pair = run[0].qubits
    try:
        layers = two_qubits.decomposed(_matrix(run, pair), _EXACT)
    except Unsolved:
        return None
    if len(layers) > count_cx(run):
        return None
    program = two_qubits.as_program(layers, pair)
    return Program([op.with_role(CORE) for op in program.ops], program.phase)


def _matrix(ops: list[Op], pair: tuple[int, ...]) -> np.ndarray:
    product = np.eye(4, dtype=complex)
    for op in ops:
        is_first = op.qubits[0] == pair[0]
        if op.name == "cx":
            product = _CX[is_first] @ product
        elif op.name == "cz":
            product[3] *= -1
        else:
            rows = product.reshape((2, 2, 4) if is_first else (2, 8))
            product = (one_qubit_matrix(op) @ rows).reshape(4, 4)
    return product


def one_qubit_matrix(op: Op) -> np.ndarray:
    """Return the matrix of a gate on one qubit."""
    if op.name == "ry":  # The commonest, and ten times as fast this way.
        cos, sin = math.cos(op.params[0] / 2), math.sin(op.params[0] / 2)
        return np.array([[cos, -sin], [sin, cos]])
    return np.asarray(_standard_gates()[op.standard_name].base_class(*op.params))


_standard_gates = cache(get_standard_gate_name_mapping)
