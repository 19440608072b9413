"""Looking inside gates that wrap a circuit."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ControlledGate,
    Gate,
    Instruction,
    InverseModifier,
    Operation,
)

from ..gates.diagram_gate import DiagramGate


def wrapped_circuit(operation: Operation) -> QuantumCircuit | None:
    """Return the circuit that a user's gate stands for.

    Qiskit's library gates stay closed: their definitions can be slow to build, and the transpiler
    has better syntheses for them.
    """
    if isinstance(operation, AnnotatedOperation):
        inner = wrapped_circuit(operation.base_op)
        if inner is None or not all(isinstance(m, InverseModifier) for m in operation.modifiers):
            return None
        return inner.inverse() if len(operation.modifiers) % 2 else inner
    kind = getattr(operation, "base_class", type(operation))
    is_plain = kind in (Gate, Instruction)
    is_users = not kind.__module__.startswith(("qiskit.", "qiskit_aer."))
    if is_plain or (is_users and not isinstance(operation, DiagramGate | ControlledGate)):
        return getattr(operation, "definition", None)
    return None


def operations(circuit: QuantumCircuit) -> Iterator[Operation]:
    """Yield every operation but the standard gates, in wrappers and control flow too."""
    for instruction in circuit.data:
        if not instruction.is_standard_gate():
            yield (operation := instruction.operation)
            if isinstance(operation, ControlFlowOp):
                for block in operation.blocks:
                    yield from operations(block)
            elif (inner := wrapped_circuit(operation)) is not None:
                yield from operations(inner)


def occurrences(
    circuit: QuantumCircuit, wanted: Callable[[Operation], object]
) -> Iterator[Operation]:
    """Yield every wanted operation, even where it is under a control or a power of a wrapper."""
    for operation in operations(circuit):
        is_opened = wrapped_circuit(operation) is not None
        while not wanted(operation) and isinstance(operation, AnnotatedOperation | ControlledGate):
            is_annotated = isinstance(operation, AnnotatedOperation)
            operation = operation.base_op if is_annotated else operation.base_gate
        if wanted(operation):
            yield operation
        elif not is_opened and (inner := wrapped_circuit(operation)) is not None:
            yield from occurrences(inner, wanted)
