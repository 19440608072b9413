"""The measured form of a program, which undoes ANDs without T gates (Gidney, arXiv:1709.06648)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from qiskit.circuit import Clbit, QuantumCircuit, Qubit

from .program import UNAND, UNSPIN, Op, append_ops


def append_measured(
    circuit: QuantumCircuit, wires: Sequence[Qubit], outcome: Clbit, ops: Sequence[Op]
) -> None:
    """Append gates, measuring into one bit wherever that saves T gates."""
    for is_measured, run in groupby(ops, lambda op: op.name in (UNAND, UNSPIN)):
        if not is_measured:
            append_ops(circuit, wires, run)
            continue
        for op in run:
            *controls, target = (wires[qubit] for qubit in op.qubits)
            if op.name == UNSPIN:
                circuit.reset(target)
                continue
            circuit.sdg(target)  # The AND left a phase of i where it holds.
            circuit.h(target)
            circuit.measure(target, outcome)
            with circuit.if_test((outcome, 1)):
                circuit.cz(*controls)
                circuit.x(target)
