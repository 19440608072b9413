"""A quick look for anything that might be replaced, so that other circuits cost next to no time."""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlFlowOp, ControlledGate, Operation
from qiskit.dagcircuit import DAGCircuit

from .nesting import occurrences_within, wrapped_circuit
from .readers import is_candidate


def may_have_candidates(dag: DAGCircuit) -> bool:
    """Return whether a circuit may hold a gate to replace, at any depth."""
    return any(
        node.num_qubits > 2 if node.is_standard_gate() else _holds_candidates(node.op)
        for node in dag.op_nodes()
    )


def has_candidates(circuit: QuantumCircuit) -> bool:
    """As :func:`may_have_candidates`, for a circuit."""
    return any(
        len(i.qubits) > 2 if i.is_standard_gate() else _holds_candidates(i.operation)
        for i in circuit.data
    )


def _holds_candidates(operation: Operation) -> bool:
    if isinstance(operation, ControlFlowOp):
        return any(map(has_candidates, operation.blocks))
    if (inner := wrapped_circuit(operation)) is not None:
        return is_candidate(operation) or has_candidates(inner)
    return any(occurrences_within(operation, _is_wide_or_candidate))


def _is_wide_or_candidate(operation: Operation) -> bool:
    is_controlled = isinstance(operation, ControlledGate | AnnotatedOperation)
    return (is_controlled and operation.num_qubits > 2) or is_candidate(operation)
