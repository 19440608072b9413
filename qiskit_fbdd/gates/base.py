"""The behaviour that all gates with clean ancillas share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qiskit.circuit import (
    AncillaRegister,
    ControlledGate,
    Gate,
    Operation,
    QuantumCircuit,
    QuantumRegister,
)
from qiskit.circuit.exceptions import CircuitError
from qiskit.circuit.library import XGate

from ..diagrams.base import Diagram
from ..synthesis.plan import Task
from ..synthesis.planner import choose, shortlist, tradeoff
from ..synthesis.program import Angle, Program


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


class AncillaGate(Gate):
    """A gate whose last qubits are ancillas, which start and end in ``|0>`` on every input."""

    def __init__(
        self, name: str, num_data: int, num_ancillas: int, params: list[Angle], label: str | None
    ) -> None:
        self._num_ancillas = num_ancillas
        super().__init__(name, num_data + num_ancillas, params, label=label)

    @property
    def num_ancillas(self) -> int:
        """The number of ancillas, which are the last qubits."""
        return self._num_ancillas

    def to_circuit(self) -> QuantumCircuit:
        """Return a circuit that holds this gate, with the ancillas in an ``AncillaRegister``.

        Pass this to ``grover_operator``, which then reflects about the data qubits alone.
        """
        data = QuantumRegister(self.num_qubits - self.num_ancillas, "q")
        circuit = QuantumCircuit(data, name=self.name)
        if self.num_ancillas:
            circuit.add_register(AncillaRegister(self.num_ancillas, "ancilla"))
        circuit.append(self, circuit.qubits)
        return circuit

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = False,
    ) -> Operation:
        """Return the controlled gate. Gates that are computed and undone stay uncontrolled."""
        if annotated:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
        if num_ctrl_qubits < 0:
            raise CircuitError("the number of control qubits must not be negative")
        if num_ctrl_qubits == 0:
            return self.copy()
        return _Controlled(
            f"c{num_ctrl_qubits if num_ctrl_qubits > 1 else ''}{self.name}",
            num_ctrl_qubits + self.num_qubits,
            list(self.params),
            label=label,
            num_ctrl_qubits=num_ctrl_qubits,
            definition=self._controlled_definition(num_ctrl_qubits),
            ctrl_state=ctrl_state,
            base_gate=self,
        )

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        raise NotImplementedError

    def _blank_copy(self) -> Any:
        """Return a copy without the cached definition and the label."""
        twin = type(self).__new__(type(self))
        twin.__dict__.update(self.__dict__, _definition=None, _label=None, _params=self.params[:])
        return twin

    def _repeated(self, exponent: float) -> Gate:
        """Return an integer power as a gate that applies this one, or its inverse, repeatedly."""
        step = self if exponent >= 0 else self.inverse()
        circuit = QuantumCircuit(self.num_qubits, name=f"{self.name}_power")
        for _ in range(abs(int(exponent))):
            circuit.append(step, circuit.qubits, copy=False)
        return circuit.to_gate()

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return a power. One that is not an integer needs a dense matrix, so 10 qubits at most."""
        if not annotated and exponent == int(exponent):
            return self._repeated(exponent)
        if not annotated and self.num_qubits > 10:
            raise CircuitError(
                f"the power {exponent} needs a dense matrix, which is refused over 10 qubits"
            )
        return super().power(exponent, annotated=annotated)


class _Controlled(ControlledGate):
    """Keeps the routing uncontrolled when more controls are added."""

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = False,
    ) -> Operation:
        if annotated or num_ctrl_qubits < 1:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=bool(annotated))
        added = XGate().control(num_ctrl_qubits, None, ctrl_state, annotated=False).ctrl_state
        total = num_ctrl_qubits + self.num_ctrl_qubits
        return self.base_gate.control(total, label, self.ctrl_state << num_ctrl_qubits | added)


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
            twin._plan, twin._num_ancillas = plan, plan.num_ancillas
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
