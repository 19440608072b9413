"""The phase and bit-flip oracle gates."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import Operation, ParameterExpression, QuantumCircuit

from ..diagrams.base import table_of
from ..diagrams.boolean import with_control
from ..diagrams.fbdd import FBDD
from ..diagrams.foreign import is_dd, is_oxidd
from ..synthesis.plan import Kind, Task
from ..synthesis.planner import choose
from ..synthesis.program import Angle, Program
from .base import DiagramGate


class FBDDPhaseOracle(DiagramGate):
    """Takes ``|x>`` to ``exp(i theta f(x)) |x>``.

    Qubit ``i`` is variable ``i``, and the ancillas come last.

    Args:
        function: The function ``f``.
        theta: The angle, which may be a ``Parameter``.
        method: The construction: ``"node"``, or ``"paper"`` for Algorithm 3 gate for gate.
        label: A label for drawings.

    Raises:
        ValueError: The angle is not finite, or the method is unknown.
    """

    def __init__(
        self,
        function: FBDD | str,
        theta: Angle = math.pi,
        *,
        var_order: Sequence[str] | None = None,
        method: str = "node",
        label: str | None = None,
    ) -> None:
        diagram = as_function(function, var_order)
        theta = self.validate_parameter(theta)
        self._kind = _kind_for(theta)
        plan = choose(Task(self._kind, table_of(diagram)), method)
        super().__init__("fbdd_phase_oracle", diagram.num_vars, diagram, plan, [theta], label)

    @property
    def params(self) -> list[Angle]:
        """The angle, in a list."""
        return self._params

    @params.setter
    def params(self, parameters: list[Angle]) -> None:
        (theta,) = parameters
        self._params = [self.validate_parameter(theta)]
        self._definition = None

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

    def _program(self) -> Program:
        if self._kind is Kind.SIGN and _kind_for(self.params[0]) is not Kind.SIGN:
            self._kind = Kind.PHASE
            self._plan = choose(Task(Kind.PHASE, table_of(self._diagram)), self.method)
        return super()._program()


class FBDDBitFlipOracle(DiagramGate):
    """Takes ``|x>|y>`` to ``|x>|y xor f(x)>``.

    Qubit ``i`` is variable ``i``; the target ``y`` follows them, and the ancillas come last.

    Args:
        function: The function ``f``.
        method: The construction: ``"node"``, or ``"paper"`` for the routing of Algorithm 3.
        label: A label for drawings.

    Raises:
        ValueError: The method is unknown.
    """

    def __init__(
        self,
        function: FBDD | str,
        var_order: Sequence[str] | None = None,
        *,
        method: str = "node",
        label: str | None = None,
    ) -> None:
        diagram = as_function(function, var_order)
        plan = choose(Task(Kind.FLIP, table_of(diagram)), method)
        super().__init__("fbdd_bit_flip_oracle", diagram.num_vars + 1, diagram, plan, [], label)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the same oracle, which is its own inverse."""
        return super().inverse(annotated=True) if annotated else self._blank_copy()

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return the gate that applies ``X**exponent`` to the target where ``f(x)`` holds."""
        if annotated:
            return super().power(exponent, annotated=True)
        if exponent == int(exponent):
            return self._blank_copy() if exponent % 2 else self._repeated(0)
        target = self._diagram.num_vars
        phase = FBDDPhaseOracle(FBDD(with_control(table_of(self._diagram))), exponent * math.pi)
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
    is_sign = isinstance(theta, float) and abs(abs(theta) - math.pi) < 1e-15
    return Kind.SIGN if is_sign else Kind.PHASE
