"""The circuits that apply ``V_z`` to a system where an index register holds ``z``."""

from __future__ import annotations

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Qubit
from qiskit.circuit.library import UnitaryGate, ZGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Pauli

from ..diagrams.table import NodeTable, make_table
from ..qiskit_internals import has_unbound_angle
from .blocks.tokens import route
from .blocks.unitaries import controllable_unitary
from .program import Op, Program

Literals = list[tuple[Qubit, int]]
"""Control qubits, each with the value that it must have."""


@dataclass(frozen=True)
class Term:
    """A unitary on the system: a gate, or a string of I, X, Y and Z, times ``exp(i phase)``."""

    operator: Gate | str
    phase: float = 0.0

    @classmethod
    def of(cls, operator: Any, factor: complex = 1) -> Term:
        """Read a gate, a circuit, a matrix, a ``Pauli`` or a Pauli string such as ``"-iXZ"``."""
        if isinstance(operator, Term):
            return operator
        if isinstance(operator, str | Pauli):
            try:
                pauli = Pauli(operator)
            except QiskitError:
                raise ValueError(f"{operator!r} is not a Pauli string") from None
            return cls(
                pauli.to_label().lstrip("-i"), cmath.phase(factor * (-1j) ** int(pauli.phase))
            )
        if isinstance(operator, Operator | np.ndarray):
            operator = UnitaryGate(operator)
        if isinstance(operator, QuantumCircuit):
            try:
                operator = operator.to_gate()
            except QiskitError as error:
                raise ValueError(f"a circuit in select must be unitary: {error.message}") from None
        if not isinstance(operator, Gate):
            raise TypeError(f"select takes gates and Pauli strings, not {type(operator).__name__}")
        if has_unbound_angle(operator):
            raise ValueError(f"the gate '{operator.name}' in select has unbound parameters")
        return cls(operator.copy(), cmath.phase(factor))

    @property
    def num_qubits(self) -> int:
        """The width of the system."""
        return len(self.operator) if isinstance(self.operator, str) else self.operator.num_qubits

    def append(self, circuit: QuantumCircuit, system: Sequence[Qubit], literals: Literals) -> None:
        """Apply the term where the literals hold."""
        controls = [qubit for qubit, _ in literals]
        negated = [qubit for qubit, bit in literals if not bit]
        for qubit in negated:
            circuit.x(qubit)
        if isinstance(self.operator, str):
            _append_pauli(circuit, self.operator, system, controls)
        else:
            _append_gate(circuit, self.operator, controls, list(system))
        _append_program(circuit, Program(phase=self.phase), controls, system)
        for qubit in negated:
            circuit.x(qubit)


class Controlled(NamedTuple):
    """A term, and the numbered qubits that control it, each with the value that it must have."""

    term: Term
    literals: list[tuple[int, int]]


@dataclass(frozen=True)
class Select:
    """Terms, each under some literals of the index register and the ancillas after it.

    ``steps`` holds routing gates, and the controlled terms in between them.
    """

    steps: list[Op | Controlled]
    num_ancillas: int = 0

    @classmethod
    def per_variable(cls, terms: Sequence[Term | None]) -> Select:
        """Apply term ``i`` where index qubit ``i`` is 1, from the first to the last."""
        return cls([Controlled(term, [(x, 1)]) for x, term in enumerate(terms) if term is not None])

    @classmethod
    def per_index(cls, n: int, terms: Mapping[int, Term], budget: float) -> Select:
        """Apply ``terms[z]`` at index ``z``. Other indices never occur, so they may get any term.

        A tree tests only the bits that tell the indices apart. Tokens walk it, at about 8 CX a
        term, if the budget has room for them; otherwise each term is multi-controlled.
        """
        tree, leaves = _decision_tree(n, sorted(terms))
        ops: list[Op] = []
        visits: list[tuple[int, Controlled]] = []

        def visit(u: int, token: int | None) -> None:
            if u in leaves:
                literals = [] if token is None else [(token, 1)]
                visits.append((len(ops), Controlled(terms[leaves[u][0]], literals)))

        num_ancillas = route(tree, [True] * len(tree.var), n, ops, visit)
        if num_ancillas > budget:
            return cls([Controlled(terms[z], literals) for z, literals in leaves.values()])
        steps: list[Op | Controlled] = []
        done = 0
        for place, term in visits:
            steps += [*ops[done:place], term]
            done = place
        steps += ops[done:]
        return cls(steps, num_ancillas)

    def program(self, system: Sequence[int], wires: Sequence[int]) -> Program:
        """Return it expanded, with the index register and the ancillas on ``wires``."""
        program = Program()
        for step in self.steps:
            if isinstance(step, Controlled):
                circuit = QuantumCircuit(len(system) + len(step.literals))
                controls = zip(circuit.qubits[len(system) :], (bit for _, bit in step.literals))
                step.term.append(circuit, circuit.qubits[: len(system)], list(controls))
                program.add_circuit(circuit, [*system, *(wires[x] for x, _ in step.literals)])
            else:
                program.extend(Program([step]), wires)
        return program

    def append(
        self,
        circuit: QuantumCircuit,
        system: Sequence[Qubit],
        wires: Sequence[Qubit],
        controls: Sequence[Qubit],
    ) -> None:
        """Apply it under ``controls``, with the index register and the ancillas on ``wires``."""
        for step in self.steps:
            if isinstance(step, Controlled):
                literals = [(q, 1) for q in controls] + [
                    (wires[x], bit) for x, bit in step.literals
                ]
                step.term.append(circuit, system, literals)
            else:
                getattr(circuit, step.standard_name)(*(wires[q] for q in step.qubits))


def _decision_tree(
    n: int, indices: list[int]
) -> tuple[NodeTable, dict[int, tuple[int, list[tuple[int, int]]]]]:
    """Return a tree with a node for each index as a leaf, and each leaf's index and path."""
    var, low, high = [-1, -1, 0], [0, 1, 1], [0, 1, 1]
    stack: list[tuple[int, list[int]]] = [(2, indices)]
    while stack:
        u, group = stack.pop()
        if len(group) > 1:
            x = var[u] = (group[0] ^ group[-1]).bit_length() - 1
            for side, bit in ((low, 0), (high, 1)):
                side[u] = len(var) + bit
                stack.append((side[u], [z for z in group if z >> x & 1 == bit]))
            var += 0, 0
            low += 1, 1
            high += 1, 1
    tree, leaves = make_table(n, var, low, high, 2), {}
    for z in indices:
        *path, (leaf, _, _) = tree.path(z)
        leaves[leaf] = z, [(tree.var[u], bit) for u, bit, _ in path]
    return tree, leaves


def _controlled(gate: Gate, num_controls: int) -> Gate:
    return gate.control(num_controls, annotated=False) if num_controls else gate


def _append_program(
    circuit: QuantumCircuit, program: Program, controls: list[Qubit], qubits: Sequence[Qubit]
) -> None:
    part = (
        program.to_controlled_circuit(len(controls), len(qubits))
        if controls
        else program.to_circuit(len(qubits))
    )
    circuit.compose(part, [*controls, *qubits], inplace=True)


def _append_gate(
    circuit: QuantumCircuit, gate: Gate, controls: list[Qubit], qubits: list[Qubit]
) -> None:
    """Qiskit rounds a matrix that is nearly special, so matrices get our own synthesis."""
    if isinstance(gate, UnitaryGate):
        _append_program(circuit, controllable_unitary(gate.to_matrix()), controls, qubits)
    elif _holds_matrix(gate):
        wire = dict(zip(gate.definition.qubits, qubits))
        for inner in gate.definition.data:
            _append_gate(circuit, inner.operation, controls, [wire[q] for q in inner.qubits])
        phase = Program(phase=float(gate.definition.global_phase))
        _append_program(circuit, phase, controls, qubits)
    else:
        circuit.append(_controlled(gate, len(controls)), [*controls, *qubits])


def _holds_matrix(gate: Gate) -> bool:
    parts = getattr(gate.definition, "data", ())
    inner = [part.operation for part in parts if not part.is_standard_gate()]
    return all(isinstance(part, Gate) for part in inner) and any(
        isinstance(part, UnitaryGate) or _holds_matrix(part) for part in inner
    )


def _append_pauli(
    circuit: QuantumCircuit, label: str, system: Sequence[Qubit], controls: list[Qubit]
) -> None:
    factors = [(letter.lower(), q) for letter, q in zip(reversed(label), system) if letter != "I"]
    if len(controls) <= 1:
        for letter, qubit in factors:
            getattr(circuit, "c" * len(controls) + letter)(*controls, qubit)
    elif factors:
        # Turned into one Z, the string needs only one multi-controlled gate.
        turn, last = QuantumCircuit(circuit.qubits), factors[-1][1]
        for letter, qubit in reversed(factors):
            if letter != "z":
                (turn.h if letter == "x" else turn.sx)(qubit)
            if qubit != last:
                turn.cx(qubit, last)
        circuit.compose(turn, inplace=True)
        circuit.append(_controlled(ZGate(), len(controls)), [*controls, last])
        circuit.compose(turn.inverse(), inplace=True)
