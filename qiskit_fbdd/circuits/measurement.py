"""The measured form of a program, which undoes ANDs without T gates (Gidney, arXiv:1709.06648)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from qiskit.circuit import QuantumCircuit, Qubit

from .program import SCALED, UNAND, UNPREPARE, Angle, Program, append_ops


def append_measured(
    circuit: QuantumCircuit, wires: Sequence[Qubit], program: Program, theta: Angle = math.pi
) -> None:
    """Append a program, measuring into the circuit's first bit wherever that saves T gates."""
    scaled_phase = program.scaled_phase * theta if program.scaled_phase else 0.0
    circuit.global_phase += program.phase + scaled_phase
    ops = (op.at(theta) if op.role is SCALED else op for op in program.ops)
    outcome = circuit.clbits[0]
    for is_measured, run in groupby(ops, lambda op: op.name in (UNAND, UNPREPARE)):
        if not is_measured:
            append_ops(circuit, wires, run)
            continue
        for op in run:
            *controls, target = (wires[qubit] for qubit in op.qubits)
            if op.name == UNPREPARE:
                circuit.reset(target)
                continue
            circuit.sdg(target)  # The AND left a phase of i where it holds.
            circuit.h(target)
            circuit.measure(target, outcome)
            with circuit.if_test((outcome, 1)):
                circuit.cz(*controls)
                circuit.x(target)
