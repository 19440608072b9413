"""What the block encodings share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.quantum_info import SparsePauliOp

from ...circuits.clifford_t import with_named_gates
from ...circuits.measurement import append_measured
from ...circuits.program import Program
from ...circuits.terms import Term
from ...forms.matrices.entries import Entries
from ...inputs.wfbdd import WFBDD
from ...planning.goal import Goal, Options
from ...planning.planner import route_unitary
from ...planning.task import Plan
from ..composite import CompositeGate
from ..resources import Resources, of_plan
from ..state_preparation import WFBDDStatePreparation

Encoded: TypeAlias = (
    Entries | SparsePauliOp | dict[int, Term] | list[Term | None] | Term | tuple[int, ...]
)
"""A matrix; or what acts on the state: a term for each index, a term for each variable, one
controlled circuit, or the qubits that a projector keeps."""


class BlockEncoding(CompositeGate):
    """Prepares the state on an index register, acts on it and the system, and unprepares it."""

    _encoded: Encoded
    """What the gate was asked to encode, for the package's own checks."""

    _choice = ""
    """The lines that open ``explain``, if the matrix could be split in several ways."""

    def __init__(
        self,
        name: str,
        preparation: WFBDDStatePreparation,
        num_system_qubits: int,
        more_ancillas: int,
        options: Options,
        label: str | None,
    ) -> None:
        self._preparation, self._num_system_qubits = preparation, num_system_qubits
        self._alpha = 1.0
        num_data = num_system_qubits + preparation.recipe.task.num_qubits
        super().__init__(name, num_data, max(preparation.num_ancillas, more_ancillas), [], label)
        self._goal = Goal.of(options)
        if self._goal.coupling is not None:
            self._num_ancillas = self._plan.num_ancillas
            self.num_qubits = num_data + self._plan.num_ancillas

    @cached_property
    def _plan(self) -> Plan:
        """The whole gate, expanded and on the coupling map. The inverse has the same plan."""
        n, prepared = self._num_system_qubits, self._preparation.recipe.plan
        num_data, program = n + self.num_index_qubits, Program()
        rest = range(n, num_data + self.num_ancillas)
        program.extend(prepared.program, rest)
        program.extend(self._middle(range(n), rest))
        program.extend(prepared.program.inverse(), rest)
        if self._goal.counts_t:
            program = with_named_gates(program)
        plan = replace(prepared, program=program, num_ancillas=self.num_ancillas)
        return plan if self._goal.coupling is None else route_unitary(plan, num_data, self._goal)

    def _program(self) -> Program:
        return self._plan.program.inverse() if self._inverted else self._plan.program

    @property
    def _keeps_parts(self) -> bool:
        """Whether the definition holds whole gates, for which Qiskit may have better syntheses."""
        return self._goal.coupling is None and not self._goal.counts_t

    def _define(self) -> None:
        if self._keeps_parts:
            super()._define()
        else:
            self.definition = self._program().to_circuit(self.num_qubits)

    def _write_measured(self, circuit: QuantumCircuit, qubits: list[Qubit]) -> None:
        append_measured(circuit, qubits, self._program())

    def resources(self, *, measured: bool = False) -> Resources:
        """Return the cost with every gate expanded by its definition.

        Args:
            measured: Whether to count ``to_circuit(measured=True)``, with every conditional CZ.

        Example:
            >>> from qiskit_fbdd import WFBDDProjectorBlockEncoding
            >>> WFBDDProjectorBlockEncoding("+", max_ancillas=0).resources().num_cx
            3
        """
        program = self._program()
        if self._keeps_parts and not measured:
            # The preparation and its inverse each write their own global phase.
            program = Program(program.ops + 2 * self._preparation.recipe.plan.program.phase_gates())
        plan = replace(self._plan, program=program)
        return of_plan(plan, self.num_qubits - self.num_ancillas, measured)

    def explain(self) -> str:
        """Return a few lines on how the circuit that prepares the state was chosen.

        For a gate made from a matrix, they begin with the ways to split it that were compared.

        Example:
            >>> from qiskit_fbdd import WFBDDProjectorBlockEncoding
            >>> print(WFBDDProjectorBlockEncoding([0.6, 0, 0, 0.8]).explain())
            Chosen: node: ...
        """
        return self._choice + self._preparation.explain()

    @property
    def alpha(self) -> float:
        """The encoded matrix is ``alpha`` times the top-left block."""
        return self._alpha

    @property
    def num_system_qubits(self) -> int:
        """The number of qubits that the matrix acts on, which come first."""
        return self._num_system_qubits

    @property
    def num_index_qubits(self) -> int:
        """The number of qubits after those that select the block. They do not return to ``|0>``."""
        return self._preparation.recipe.task.num_qubits

    @property
    def diagram(self) -> WFBDD:
        """The state's diagram."""
        return self._preparation.diagram

    @property
    def method(self) -> str:
        """The construction that prepares the state."""
        return self._preparation.method

    @property
    def fidelity(self) -> float:
        """The squared overlap of the prepared state with the one that was asked for."""
        return self._preparation.resources().fidelity

    def __repr__(self) -> str:
        prepared = self._preparation.resources()
        return f"<{type(self).__name__} on {self.num_qubits} qubits, its state by {prepared}>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, BlockEncoding) and super().__eq__(other) and self.alpha == other.alpha
        )

    def _write(self, circuit: QuantumCircuit, controls: list[Qubit], qubits: list[Qubit]) -> None:
        system, rest = qubits[: self._num_system_qubits], qubits[self._num_system_qubits :]
        circuit.append(self._preparation, rest[: self._preparation.num_qubits])
        self._write_middle(circuit, controls, system, rest)
        circuit.append(self._preparation.inverse(), rest[: self._preparation.num_qubits])

    def _middle(self, system: Sequence[int], rest: Sequence[int]) -> Program:
        circuit, program = QuantumCircuit(len(system) + len(rest)), Program()
        self._write_middle(
            circuit, [], circuit.qubits[: len(system)], circuit.qubits[len(system) :]
        )
        program.add_circuit(circuit, [*system, *rest])
        return program

    def _write_middle(
        self, circuit: QuantumCircuit, controls: list[Qubit], system: list[Qubit], rest: list[Qubit]
    ) -> None:
        raise NotImplementedError


def off_map(options: Options, num_data: int) -> Options:
    """Return the options for the parts, which are routed only once they are put together."""
    goal = Goal.of(options)
    if goal.coupling is None:
        return options
    budget = min(goal.max_ancillas, max(0, goal.coupling.num_qubits - num_data))
    return {**options, "coupling_map": None, "max_ancillas": int(budget)}
