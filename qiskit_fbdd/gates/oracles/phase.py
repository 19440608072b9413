"""The phase oracle of a Boolean function or of a cost."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import TYPE_CHECKING

from qiskit.circuit import Operation, ParameterExpression

from ...circuits.program import Angle
from ...diagrams.table import constant_false
from ...forms.networks.expression import CostError
from ...inputs.cost import CostFunction
from ...inputs.fbdd import FBDD
from ...inputs.formula import Formula
from ...planning.goal import Options
from ...planning.task import Kind, Task
from ...qiskit_internals import set_params
from ..arguments import FunctionLike
from ..docstrings import with_shared_text
from .base import Oracle

if TYPE_CHECKING:
    from typing_extensions import Unpack


@with_shared_text
class FBDDPhaseOracle(Oracle):
    """Takes ``|x>`` to ``exp(i theta f(x)) |x>``.

    Qubit ``i`` is variable ``i``, and the ancillas come last.

    An expression may also be a cost, whose value is an integer: sums and products of numbers,
    variables and conditions, as in ``"(3*a + 5*b + 2*(a ^ c)) * (2*a + b + 4*c <= 5)"``. No input
    is enumerated. One plan serves every ``theta``. A cost's default method is ``"auto"``, and the
    others that suit it are among those of :class:`.dropin.DiagonalGate`.

    Args:
        function: {function}
        var_order: The name of each qubit, for an expression.
        theta: The angle, which may be a ``Parameter``. A list in its place is ``var_order``, as
            in ``PhaseOracleGate``.
        method: {oracle_method}
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: The angle is not finite, or the method is unknown.
        LimitError: No circuit of up to a million CX was found within ``max_ancillas``, or a
            cost's products have over 500,000 factors when they are multiplied out.

    Example:
        >>> from qiskit.quantum_info import Operator
        >>> from qiskit_fbdd import FBDDPhaseOracle
        >>> oracle = FBDDPhaseOracle("a & ~b", max_ancillas=0)
        >>> Operator(oracle).data.diagonal().real.round().tolist()
        [1.0, -1.0, 1.0, 1.0]
        >>> from qiskit.circuit import Parameter
        >>> FBDDPhaseOracle("(a ^ b) + 2*(b ^ c)", Parameter("gamma")).resources().num_cx
        4
    """

    def __init__(
        self,
        function: FunctionLike,
        theta: Angle | Sequence[str] = math.pi,
        *,
        var_order: Sequence[str] | None = None,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        if isinstance(theta, list | tuple) and var_order is None:
            var_order, theta = list(theta), math.pi
        given: FBDD | Formula | CostFunction
        try:
            given, self._source = self._read(function, var_order, method, options)
        except CostError:
            if not isinstance(function, str):
                raise
            given = CostFunction(function, var_order)
            self._source = given.form
        if (count := getattr(given, "num_outputs", 1)) > 1:
            raise ValueError(
                f"a phase oracle takes one output, not {count}: use the bit-flip oracle"
            )
        theta = self.validate_parameter(theta)
        kind = Kind.DIAGONAL if isinstance(given, CostFunction) else _kind_for(theta)
        task = Task(kind, self._source)
        super().__init__("fbdd_phase_oracle", given, task, method, options, [theta], label)

    @property
    def params(self) -> list[Angle]:
        """The angle, in a list."""
        return super().params

    @params.setter
    def params(self, parameters: list[Angle]) -> None:
        (theta,) = parameters
        theta = self.validate_parameter(theta)
        source = self._source
        if self.recipe.task.kind is Kind.SIGN:
            # A plan for the angle pi serves no other. The new one is made when it is first needed.
            if _is_multiple(theta, math.tau):
                task = Task(Kind.SIGN, constant_false(source.num_vars))
            else:
                task = Task(_kind_for(theta), source)
            self._recipe = self._related(task)
        set_params(self, [theta])

    def validate_parameter(self, parameter: object) -> Angle:
        """Return the angle as a float, or as an expression if it has unbound parameters.

        Args:
            parameter: A finite real number, or a ``ParameterExpression``.
        """
        if isinstance(parameter, ParameterExpression):
            if parameter.parameters:
                return parameter
            parameter = parameter.numeric()
        if not isinstance(parameter, numbers.Real):
            raise TypeError(f"theta must be a real number or a Parameter, not {parameter!r}")
        if not math.isfinite(parameter):
            raise ValueError(f"theta must be finite, not {parameter}")
        return float(parameter)

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return the oracle with its angle multiplied by ``exponent``, on the same qubits.

        Args:
            exponent: Any real number.
            annotated: Whether to return an ``AnnotatedOperation``, which the transpiler expands.
        """
        if annotated:
            return super().power(exponent, annotated=True)
        if isinstance(exponent, numbers.Real) and exponent < 0:
            return self.power(-exponent).inverse()
        twin = self._blank_copy()
        twin.params = [exponent * self.params[0]]
        return twin


def _kind_for(theta: Angle) -> Kind:
    return Kind.SIGN if _is_multiple(theta + math.pi, math.tau) else Kind.PHASE


def _is_multiple(theta: Angle, period: float) -> bool:
    """A float from 1e4 up is rounded by more than the tolerance, so it never counts as one."""
    return (
        isinstance(theta, float) and abs(theta) < 1e4 and abs(math.remainder(theta, period)) < 1e-12
    )
