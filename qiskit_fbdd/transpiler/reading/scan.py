"""A quick look for anything that might be replaced, so that other gates cost next to no time.

Qiskit takes about ten microseconds for a gate, which is less than it takes to read one here. So
this asks the circuit for its few gates of interest, and looks only near those.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    Clbit,
    ControlFlowOp,
    ControlledGate,
    Instruction,
    Operation,
    Qubit,
)
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from .expansion import num_controls, standard_steps
from .nesting import occurrences_within, wrapped_circuit
from .readers import is_candidate
from .steps import FLIP, PHASE

_PLAIN = frozenset(
    {name for name, gate in get_standard_gate_name_mapping().items() if gate.num_qubits < 3}
    | {"barrier", "c3sx"}
)
"""The names of operations that are never replaced."""

_MARGIN = 250
"""How many gates on each side of a candidate are read. An oracle's X and CX gates are nearer."""

_MAX_BETWEEN = 64
"""How many gates on a wire are searched for the next Toffoli gate."""


def possible_candidates(dag: DAGCircuit) -> Iterator[Operation]:
    """Yield the operations of a circuit that may be replaced, or hold one that may."""
    names = dag.count_ops(recurse=False).keys() - _PLAIN
    nodes = dag.named_nodes(*names - {"unitary"})
    if "unitary" in names:  # Some circuits consist of matrices on two qubits.
        nodes += (node for node in dag.multi_qubit_ops() if node.name == "unitary")
    for node in nodes:
        if node.is_standard_gate():
            if node.name == "mcx" or _has_partner(dag, node):
                yield node.op
        elif _holds_candidates(operation := node.op):
            yield operation


def has_candidates(circuit: QuantumCircuit) -> bool:
    """Return whether the circuit of a wrapper, or of control flow, may hold a gate to replace."""
    return not _PLAIN.issuperset(circuit.count_ops()) and any(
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


def _has_partner(dag: DAGCircuit, first: DAGOpNode) -> bool:
    """Return whether a small standard gate may form a pair or an oracle with later ones.

    Alone it is as cheap as can be. It takes another on the same qubits, or two more with the
    same target, before any gate puts that qubit in a superposition.
    """
    if first.name == "ccz":  # Any two of these may merge, and all three qubits are alike.
        near = (node for q in first.qargs for node in _keeping_basis_states(dag, first, q))
        return any(node.name == "ccz" for node in near)
    *controls, target = first.qargs
    following = _keeping_basis_states(dag, first, target)
    alike = (node for node in following if node.name == first.name and node.qargs[-1] == target)
    if (second := next(alike, None)) is None:
        return False
    may_undo = set(second.qargs) == set(first.qargs) and all(
        second in _keeping_basis_states(dag, first, qubit) for qubit in controls
    )
    return may_undo or next(alike, None) is not None


def _keeping_basis_states(dag: DAGCircuit, node: DAGOpNode, wire: Qubit) -> Iterator[DAGOpNode]:
    """Yield the gates that follow on a wire, until one may turn its bit into a superposition."""
    for _ in range(_MAX_BETWEEN):
        node = next(later for _, later, edge in dag.edges(node) if edge == wire)
        if not isinstance(node, DAGOpNode):
            return
        if node.is_standard_gate():
            k, steps = node.qargs.index(wire), standard_steps(node.name, node.params)
            if steps is None:
                if k >= num_controls(node.op):
                    return
            elif any(s.target == k and s.action not in (FLIP, PHASE) for s in steps):
                return
        yield node


class UnreadGates(Instruction):
    """Many gates of the outermost circuit, far from any candidate, which are copied unread."""

    def __init__(self, circuit: QuantumCircuit, start: int, stop: int) -> None:
        self._source, self._range = circuit, slice(start, stop)
        self.touched = set[Qubit]()
        """The qubits that the gates act on."""
        self.measured = set[Clbit]()
        """The bits that they write. Some may be missing if all qubits are touched."""
        for position in range(start, stop):
            if (instruction := circuit.data[position]).name != "barrier":
                self.touched.update(instruction.qubits)
                self.measured.update(instruction.clbits)
            if len(self.touched) == circuit.num_qubits:
                break
        super().__init__("fbdd_unread", circuit.num_qubits, 0, [])

    def write(self, circuit: QuantumCircuit) -> None:
        """Append the gates to a circuit that has the same bits."""
        for instruction in self._source.data[self._range]:
            circuit.append(instruction, copy=False)


def with_unread_gates(circuit: QuantumCircuit) -> Iterator[CircuitInstruction]:
    """Yield a circuit's instructions, with those far from a candidate as :class:`UnreadGates`."""
    data, plain = circuit.data, _PLAIN - {"reset"}  # A reset tells which qubits are zero.
    margin = _MARGIN + 2 * circuit.num_qubits
    marks = [k for k, instruction in enumerate(data) if instruction.name not in plain]
    done = 0
    for earlier, later in pairwise([-margin, *marks, len(data) + margin]):
        if (stop := later - margin) - (start := max(0, earlier + margin)) > margin:
            yield from data[done:start]
            yield CircuitInstruction(UnreadGates(circuit, start, stop), circuit.qubits)
            done = stop
    yield from data[done:]
