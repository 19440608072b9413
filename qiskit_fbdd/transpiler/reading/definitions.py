"""Whether a gate does what its class says. Anybody can assign another definition to one."""

from __future__ import annotations

import copy

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlledGate, Instruction, Operation
from qiskit.circuit.library import BitFlipOracleGate, PhaseOracleGate

from ...qiskit_internals import stored_definition

MAX_ENUMERATED = 20
"""Variables past which Qiskit cannot build its own oracle, since it lists every input."""


def fresh_definition(gate: Instruction) -> QuantumCircuit | None:
    """Return the definition that a gate would make for itself, with any controls closed."""
    if isinstance(gate, ControlledGate) and type(gate)._define is ControlledGate._define:
        state = gate.ctrl_state
        fresh = gate.base_gate.control(gate.num_ctrl_qubits, ctrl_state=state, annotated=False)
    else:
        fresh = copy.copy(gate)
        fresh.definition = None
    return None if fresh.definition is None else stored_definition(fresh)


def is_redefined(operation: Operation) -> bool:
    """Return whether a gate holds another definition than the one it would make for itself."""
    if isinstance(operation, AnnotatedOperation):
        return is_redefined(operation.base_op)
    if not operation.mutable or (stored := stored_definition(operation)) is None:
        return False
    if isinstance(operation, ControlledGate) and is_redefined(operation.base_gate):
        return True
    is_oracle = isinstance(operation, PhaseOracleGate | BitFlipOracleGate)
    if is_oracle and operation.num_qubits > MAX_ENUMERATED:
        return True
    try:
        return bool(fresh_definition(operation) != stored)
    except Exception:  # Then Qiskit did not make the stored one.
        return True
