"""Several of our gates and some fixed ones, planned together for one budget of ancillas."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Qubit

from ..planning.goal import Goal
from .composite import CompositeGate
from .diagram_gate import DiagramGate
from .resources import Resources


class GateSequence(CompositeGate):
    """What the transpiler stage puts in the place of a gate that is no single state or oracle.

    Args:
        circuit: The gates. Ours come from ``unplanned``, and take turns on the same ancillas.
            Qiskit's must be determined by their name, width and parameters.
        spare: Qubits of the circuit that it leaves alone and that are ``|0>``. They serve as
            the first ancillas.
        plans: The planned gate for each of ours, by :func:`_key`. :meth:`alternatives` fills it.
    """

    def __init__(
        self,
        circuit: QuantumCircuit,
        spare: Sequence[int] = (),
        plans: Mapping[Hashable, DiagramGate] | None = None,
    ) -> None:
        self._circuit, self._spare, self._plans = circuit, tuple(spare), plans or {}
        needed = max((gate.num_ancillas for gate in self._plans.values()), default=0)
        super().__init__("fbdd_sequence", circuit.num_qubits, max(0, needed - len(spare)), [], None)

    @cached_property
    def key(self) -> Hashable:
        """A value that is the same for sequences that ask for the same."""
        parts = tuple((_key(gate), qubits) for gate, qubits in self._parts)
        return parts, self._circuit.num_qubits, self._circuit.global_phase, self._spare

    @property
    def method(self) -> str:
        """The names of the constructions that were chosen."""
        return ", ".join(dict.fromkeys(gate.method for gate in self._plans.values())) or "direct"

    def resources(self) -> Resources:
        """Return a lower bound on the cost, which leaves out the fixed gates."""
        costs = [self._plans[_key(g)].resources() for g, _ in self._parts if _is_ours(g)]
        num_cx, depth = sum(c.num_cx for c in costs), max((c.depth for c in costs), default=0)
        return Resources(self.method, self.num_qubits, self.num_ancillas, num_cx, True, depth)

    def alternatives(self, goal: Goal) -> list[GateSequence]:
        """Return the best sequence for a goal, after narrower ones that were found on the way."""
        ours = {_key(gate): gate for gate, _ in self._parts if _is_ours(gate)}
        if goal.coupling is None:
            goal = self._with_spare_qubits(goal)
        elif goal.coupling.is_placed or len(ours) != 1:
            return []  # Each gate would be planned for a layout of its own.
        curves = {key: gate.alternatives(goal) for key, gate in ours.items()}
        widths = {gate.num_ancillas for curve in curves.values() for gate in curve}
        found = []
        for width in sorted({max(width, len(self._spare)) for width in [0, *widths]}):
            # A curve runs from narrow to cheap, so the last gate that fits is the one that stays.
            plans = {k: g for k, curve in curves.items() for g in curve if g.num_ancillas <= width}
            if len(plans) == len(ours):
                found.append(GateSequence(self._circuit, self._spare, plans))
        return found

    def refusal(self, goal: Goal) -> ValueError:
        """Return the error for a goal that has no alternatives."""
        goal = self._with_spare_qubits(goal)
        ours = (gate for gate, _ in self._parts if _is_ours(gate))
        return next(gate.refusal(goal) for gate in ours if not gate.alternatives(goal))

    def _with_spare_qubits(self, goal: Goal) -> Goal:
        return replace(goal, max_ancillas=goal.max_ancillas + len(self._spare))

    @cached_property
    def _parts(self) -> list[tuple[Gate, tuple[int, ...]]]:
        index = {qubit: k for k, qubit in enumerate(self._circuit.qubits)}
        return [(i.operation, tuple(index[q] for q in i.qubits)) for i in self._circuit.data]

    def _write(self, circuit: QuantumCircuit, controls: list[Qubit], qubits: list[Qubit]) -> None:
        ancillas = [*self._spare, *range(self._circuit.num_qubits, self.num_qubits)]
        for gate, wires in self._parts:
            if _is_ours(gate):
                gate = self._plans[_key(gate)]
                wires = (*wires, *ancillas[: gate.num_ancillas])
            if controls:
                gate = gate.control(len(controls), annotated=False)
            circuit.append(gate, [*controls, *(qubits[wire] for wire in wires)], copy=False)
        if not controls:
            circuit.global_phase += self._circuit.global_phase
        elif phase := self._circuit.global_phase:
            if len(controls) == 1:
                circuit.p(phase, controls[0])
            else:
                circuit.mcp(phase, controls[1:], controls[0])


def _is_ours(gate: Gate) -> bool:
    return isinstance(gate, DiagramGate)


def _key(gate: Gate) -> Hashable:
    task = gate.recipe.task if isinstance(gate, DiagramGate) else gate.num_qubits
    return gate.name, task, *gate.params
