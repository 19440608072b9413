"""Looking inside gates that wrap a circuit."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    ControlFlowOp,
    ControlledGate,
    Gate,
    Instruction,
    InverseModifier,
    Operation,
)

from ...gates.diagram_gate import DiagramGate

Wanted = Callable[[Operation], object]
Enclosing = tuple[Operation, ...]


def wrapped_circuit(operation: Operation) -> QuantumCircuit | None:
    """Return the circuit that a user's gate stands for, or ``None`` if the gate stays closed."""
    if isinstance(operation, AnnotatedOperation):
        inner = wrapped_circuit(operation.base_op)
        if inner is None or not all(isinstance(m, InverseModifier) for m in operation.modifiers):
            return None
        return _annotated_inverse(inner) if len(operation.modifiers) % 2 else inner
    definition = _users_definition(operation)
    return definition if isinstance(definition, QuantumCircuit) else None


def opening_error(operation: Operation) -> Exception | None:
    """Return the error that a user's gate raises for its definition, as before it is bound."""
    definition = _users_definition(operation)
    return definition if isinstance(definition, Exception) else None


def _users_definition(operation: Operation) -> QuantumCircuit | Exception | None:
    """Qiskit's library gates stay closed: they can be slow to define, and have better syntheses."""
    kind = getattr(operation, "base_class", type(operation))
    is_plain = kind in (Gate, Instruction)
    is_users = not kind.__module__.startswith(("qiskit.", "qiskit_aer."))
    if not is_plain and (not is_users or isinstance(operation, DiagramGate | ControlledGate)):
        return None
    try:
        return getattr(operation, "definition", None)
    except Exception as error:  # This runs the user's code, which Qiskit may never need to.
        return error


def _annotated_inverse(circuit: QuantumCircuit) -> QuantumCircuit | None:
    """Return the gates in reverse, each marked as inverted, or ``None`` if one is not unitary.

    A gate's own ``inverse()`` will not do. That of ``StatePreparation`` starts again from the
    constructor's argument, so it fails after ``normalize=True`` and drops an assigned definition.
    """
    result = circuit.copy_empty_like()
    result.global_phase = -circuit.global_phase
    for instruction in reversed(circuit.data):
        operation = instruction.operation
        if instruction.is_standard_gate():
            operation = operation.inverse()
        elif not isinstance(operation, Gate | AnnotatedOperation | Barrier):
            return None
        elif not isinstance(operation, Barrier):
            operation = AnnotatedOperation(operation, InverseModifier())
        result.append(operation, instruction.qubits, copy=False)
    return result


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


def occurrences(circuit: QuantumCircuit, wanted: Wanted) -> Iterator[Operation]:
    """Yield every wanted operation, even where it is under a control or a power of a wrapper."""
    return (operation for operation, _ in enclosed_occurrences(circuit, wanted))


def occurrences_within(operation: Operation, wanted: Wanted) -> Iterator[Operation]:
    """As :func:`occurrences`, for one operation and what it holds."""
    return (found for found, _ in _search(operation, wanted, ()))


def enclosed_occurrences(
    circuit: QuantumCircuit, wanted: Wanted, enclosing: Enclosing = ()
) -> Iterator[tuple[Operation, Enclosing]]:
    """Yield every wanted operation, with the operations that enclose it, outermost first."""
    for instruction in circuit.data:
        if not instruction.is_standard_gate():
            yield from _search(instruction.operation, wanted, enclosing)


def _search(
    operation: Operation, wanted: Wanted, enclosing: Enclosing
) -> Iterator[tuple[Operation, Enclosing]]:
    if is_wanted := wanted(operation):
        yield operation, enclosing
    enclosing = (*enclosing, operation)
    if isinstance(operation, ControlFlowOp):
        for block in operation.blocks:
            yield from enclosed_occurrences(block, wanted, enclosing)
    elif isinstance(operation, AnnotatedOperation | ControlledGate):
        is_annotated = isinstance(operation, AnnotatedOperation)
        base = operation.base_op if is_annotated else operation.base_gate
        if not is_wanted and base is not None:
            yield from _search(base, wanted, enclosing)
    elif (inner := wrapped_circuit(operation)) is not None:
        yield from enclosed_occurrences(inner, wanted, enclosing)
