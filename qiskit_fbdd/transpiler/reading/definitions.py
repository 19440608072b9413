"""Whether a gate does what its class says. Anybody can assign another definition to one."""

from __future__ import annotations

import copy

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlledGate, Gate, Instruction, Operation
from qiskit.circuit.library import BitFlipOracleGate, DiagonalGate, PhaseOracleGate, UCPauliRotGate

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
        return not is_same_circuit(fresh_definition(operation), stored)
    except Exception:  # Then Qiskit did not make the stored one.
        return True


def is_same_circuit(first: QuantumCircuit | None, second: QuantumCircuit | None) -> bool:
    """Return whether two circuits have the same gates, whatever their wrappers are called.

    Qiskit numbers the wrappers in some definitions anew each time, so ``==`` alone will not do.
    """
    if first is None or second is None or first.num_qubits != second.num_qubits:
        return False
    return bool(first == second or _unwrapped(first) == _unwrapped(second))


def _unwrapped(circuit: QuantumCircuit) -> QuantumCircuit:
    result = QuantumCircuit(
        circuit.num_qubits, circuit.num_clbits, global_phase=circuit.global_phase
    )
    for instruction in circuit.data:
        operation = instruction.operation
        qubits, clbits = (
            [circuit.find_bit(bit).index for bit in bits]
            for bits in (instruction.qubits, instruction.clbits)
        )
        is_wrapper = type(operation) in (Gate, Instruction, ControlledGate)
        holds_wrappers = isinstance(operation, DiagonalGate | UCPauliRotGate)
        if (is_wrapper or holds_wrappers) and operation.definition is not None:
            operation = _unwrapped(operation.definition)
        result.compose(operation, qubits, clbits, inplace=True, copy=False)
    return result
