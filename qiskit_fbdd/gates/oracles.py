"""The phase and bit-flip oracle gates."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from qiskit.circuit import Operation, ParameterExpression, QuantumCircuit

from ..diagrams.base import table_of
from ..diagrams.building.foreign import is_dd, is_oxidd
from ..diagrams.core.boolean import with_control
from ..diagrams.core.limits import LimitError
from ..diagrams.fbdd import FBDD
from ..diagrams.table import make_table
from ..qiskit_internals import set_params
from ..synthesis.cost import Cost
from ..synthesis.goal import Options
from ..synthesis.plan import Kind, Task
from ..synthesis.program import FRAME, Angle, Program, count_cx
from .diagram_gate import DiagramGate

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Oracle(DiagramGate):
    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        """The oracle of ``controls and f(x)`` is used where it beats controlling the core gates."""
        if self._again == "auto":
            table, n = self._task.table, self._diagram.num_vars
            for _ in range(num_controls):
                table = with_control(table)
            core = sum(2 + 4 * count_cx([op]) for op in self._program().ops if op.role is not FRAME)
            core *= num_controls
            controlled = self._plan.cost.beside(Cost(core, core, core))
            with suppress(LimitError):
                plan = self._plan_on_same_qubits(Task(self._task.kind, table))
                if self._goal.rank(plan.cost) < self._goal.rank(controlled):
                    wires = list(range(num_controls, num_controls + self.num_qubits))
                    wires[n:n] = range(num_controls)
                    program = Program()
                    program.extend(plan.program, wires)
                    return program.to_circuit(len(wires), *self.params)
        return super()._controlled_definition(num_controls)


class FBDDPhaseOracle(_Oracle):
    """Takes ``|x>`` to ``exp(i theta f(x)) |x>``.

    Qubit ``i`` is variable ``i``, and the ancillas come last.

    Args:
        function: The function ``f``: a diagram, or an expression as in
            :meth:`FBDD.from_expression`.
        var_order: The name of each qubit, for an expression.
        theta: The angle, which may be a ``Parameter``. A list in its place is ``var_order``, as
            in ``PhaseOracleGate``.
        method: The construction, by name, or ``"auto"`` for the cheapest. The default is
            ``"node"``, or ``"auto"`` if an option asks for a search.
        label: A label for drawings.
        **options: The goal, as in the manual's table of options: ``max_ancillas`` and the others.

    Raises:
        ValueError: The angle is not finite, or the method is unknown.
        LimitError: No circuit of a sane size fits ``max_ancillas``.
    """

    def __init__(
        self,
        function: FBDD | str,
        theta: Angle | Sequence[str] = math.pi,
        *,
        var_order: Sequence[str] | None = None,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        if isinstance(theta, list | tuple) and var_order is None:
            var_order, theta = list(theta), math.pi
        diagram = as_function(function, var_order)
        theta = self.validate_parameter(theta)
        task = Task(_kind_for(theta), table_of(diagram))
        super().__init__("fbdd_phase_oracle", diagram, task, method, options, [theta], label)

    @property
    def params(self) -> list[Angle]:
        """The angle, in a list."""
        return super().params

    @params.setter
    def params(self, parameters: list[Angle]) -> None:
        (theta,) = parameters
        theta = self.validate_parameter(theta)
        table = table_of(self._diagram)
        if self._task != Task(Kind.PHASE, table):
            # Only a plan for any angle can stay. Another is made when it is first needed.
            never = make_table(table.num_vars, (-1, -1), (0, 1), (0, 1), 0)
            is_idle = _is_multiple(theta, math.tau)
            self._task = Task(Kind.SIGN, never) if is_idle else Task(_kind_for(theta), table)
        set_params(self, [theta])

    def validate_parameter(self, parameter: Any) -> Angle:
        """Return the angle as a float, or as an expression if it has unbound parameters."""
        if isinstance(parameter, ParameterExpression):
            if parameter.parameters:
                return parameter
            parameter = parameter.numeric()
        if not isinstance(parameter, numbers.Real):
            raise TypeError(f"theta must be a real number or a Parameter, not {parameter!r}")
        if not math.isfinite(parameter):
            raise ValueError(f"theta must be finite, not {parameter}")
        return float(parameter)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the oracle with the opposite angle."""
        return super().inverse(annotated=True) if annotated else self.power(-1)

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return the oracle with its angle multiplied by ``exponent``, on the same qubits."""
        if annotated:
            return super().power(exponent, annotated=True)
        twin = self._blank_copy()
        twin.params = [exponent * self.params[0]]
        return twin


class FBDDBitFlipOracle(_Oracle):
    """Takes ``|x>|y>`` to ``|x>|y xor f(x)>``.

    Qubit ``i`` is variable ``i``; the target ``y`` follows them, and the ancillas come last.

    Args:
        function: The function ``f``: a diagram, or an expression as in
            :meth:`FBDD.from_expression`.
        var_order: The name of each qubit, for an expression.
        method: The construction, by name, or ``"auto"`` for the cheapest. The default is
            ``"node"``, or ``"auto"`` if an option asks for a search.
        label: A label for drawings.
        **options: The goal, as in the manual's table of options: ``max_ancillas`` and the others.

    Raises:
        ValueError: The method is unknown.
        LimitError: No circuit of a sane size fits ``max_ancillas``.
    """

    def __init__(
        self,
        function: FBDD | str,
        var_order: Sequence[str] | None = None,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        diagram = as_function(function, var_order)
        task = Task(Kind.FLIP, table_of(diagram))
        super().__init__("fbdd_bit_flip_oracle", diagram, task, method, options, [], label)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the same oracle, which is its own inverse."""
        return super().inverse(annotated=True) if annotated else self._blank_copy()

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return the gate that applies ``X**exponent`` to the target where ``f(x)`` holds."""
        if annotated:
            return super().power(exponent, annotated=True)
        if exponent == int(exponent):
            return self._blank_copy() if exponent % 2 else super().power(0)
        target = self._diagram.num_vars
        phase = FBDDPhaseOracle(
            FBDD(with_control(table_of(self._diagram))),
            exponent * math.pi,
            method="auto" if self._again == "auto" else "node",
            max_ancillas=self.num_ancillas,
            objective=self._goal.objective,
            coupling_map=self._goal.coupling,
            effort=self._goal.effort,
        )
        circuit = QuantumCircuit(self.num_qubits, name=f"{self.name}_power")
        circuit.h(target)
        circuit.append(phase, range(phase.num_qubits))
        circuit.h(target)
        return circuit.to_gate()


def as_function(function: Any, var_order: Sequence[str] | None = None) -> FBDD:
    """Return the diagram of anything that the oracles take."""
    if isinstance(function, str):
        return FBDD.from_expression(function, var_order)
    if var_order is not None:
        raise ValueError("var_order applies only to an expression")
    if is_oxidd(function):
        return FBDD.from_oxidd(function)
    if is_dd(function):
        return FBDD.from_dd(function)
    if not isinstance(function, FBDD):
        raise TypeError(f"an oracle takes an FBDD or an expression, not {type(function).__name__}")
    return function


def _kind_for(theta: Angle) -> Kind:
    return Kind.SIGN if _is_multiple(theta + math.pi, math.tau) else Kind.PHASE


def _is_multiple(theta: Angle, period: float) -> bool:
    return (
        isinstance(theta, float) and abs(theta) < 1e4 and abs(math.remainder(theta, period)) < 1e-12
    )
