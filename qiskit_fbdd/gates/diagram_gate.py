"""The behaviour of gates that follow a plan: their cost, and their definition."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit

from ..diagrams.base import Diagram
from ..synthesis.plan import Task
from ..synthesis.planner import choose, shortlist, tradeoff
from ..synthesis.program import Angle, Program
from .base import AncillaGate


@dataclass(frozen=True)
class Resources:
    """The cost of one construction."""

    method: str
    """The construction's name."""
    num_qubits: int
    """All the qubits, ancillas included."""
    num_ancillas: int
    """The ancillas."""
    num_cx: int
    """The CX gates at optimisation level 0. Higher levels may find a few fewer."""
    is_estimate: bool
    """Whether ``num_cx`` is an estimate; it is only for large entries of a trade-off."""


class DiagramGate(AncillaGate):
    """A gate that follows one plan for one diagram."""

    def __init__(
        self,
        name: str,
        diagram: Diagram,
        task: Task,
        method: str | None,
        max_ancillas: int | None,
        params: list[Angle],
        label: str | None,
    ) -> None:
        if not task.num_qubits:
            raise ValueError("the diagram has no variables, so the gate would have no qubits")
        self._diagram, self._task = diagram, task
        self._plan = choose(task, method, max_ancillas)
        # The method for a related task on the same qubits, such as another angle.
        is_as_given = method in ("node", "paper") or (method is None and max_ancillas is None)
        self._again = self.method if is_as_given else "auto"
        super().__init__(name, task.num_qubits, self._plan.num_ancillas, params, label)

    @property
    def diagram(self) -> Any:
        """The diagram that the gate was given, or built from its input."""
        return self._diagram

    @property
    def method(self) -> str:
        """The name of the construction that was chosen."""
        return self._plan.method

    def resources(self) -> Resources:
        """Return the gate's exact cost, without building its circuit."""
        return Resources(self.method, self.num_qubits, self.num_ancillas, self._plan.cx, False)

    def tradeoff(self) -> list[Resources]:
        """Return the cost at each number of ancillas where it falls, whatever the budget."""
        n = self._task.num_qubits
        return [
            Resources(
                plan.method, n + plan.num_ancillas, plan.num_ancillas, plan.cx, plan.is_estimate
            )
            for plan in tradeoff(self._task)
        ]

    def _variants(self, budget: int, every_step: bool) -> list[DiagramGate]:
        """Return the cheapest gate within a budget, after some with fewer ancillas if asked."""
        plans = shortlist(self._task, budget) if every_step else []
        gates = []
        for plan in plans or [choose(self._task, "auto", budget)]:
            gates.append(twin := self._blank_copy())
            twin._plan, twin._num_ancillas, twin._again = plan, plan.num_ancillas, "auto"
            twin.num_qubits = self._task.num_qubits + plan.num_ancillas
        return gates

    def _program(self) -> Program:
        return self._plan.emit()

    def _define(self) -> None:
        self.definition = self._program().to_circuit(self.num_qubits, *self.params)

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        return self._program().to_controlled_circuit(num_controls, self.num_qubits, *self.params)

    def _identity(self) -> tuple[Any, ...]:
        return self.num_qubits, self.params, self._diagram, self._plan

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and self._identity() == other._identity()
