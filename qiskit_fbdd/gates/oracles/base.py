"""What the phase and bit-flip oracles share."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import cast

from qiskit.circuit import Operation, QuantumCircuit

from ...circuits.cost import Cost
from ...circuits.program import FRAME, Program, count_cx
from ...diagrams.core.limits import LimitError
from ...diagrams.table import NodeTable
from ...forms.angles.sums import ConditionalSum, Piece
from ...forms.networks.network import Network, NetworkBuilder, variable
from ...inputs.base import table_of
from ...inputs.cost import CostFunction
from ...inputs.fbdd import FBDD
from ...inputs.formula import Formula, network_of
from ...planning.goal import Options
from ...planning.task import Form, Task
from ...qiskit_internals import set_params
from ..arguments import FunctionLike, as_function
from ..diagram_gate import DiagramGate


class Oracle(DiagramGate):
    """A gate that acts on each basis state by the value of a function."""

    _is_reversed = False
    """Whether the plan runs backwards, which matters only where an ancilla is not ``|0>``."""

    @cached_property
    def diagram(self) -> FBDD | tuple[FBDD, ...]:
        """The function's diagram, or a tuple with one for each of several outputs.

        For a formula it is built when it is first asked for, which can raise ``LimitError``.
        A cost has none, and raises ``ValueError``.
        """
        if isinstance(self.recipe.given, CostFunction):
            raise ValueError(
                "a cost has no diagram: it is integer-valued, and is built term by term. For the "
                "inputs that reach a value, compare it, as in FBDD.from_expression('a + 2*b >= 2')"
            )
        if not isinstance(function := self.recipe.given, Formula):
            return cast(FBDD, function)
        diagrams = tuple(map(function.to_fbdd, range(function.num_outputs)))
        return diagrams if len(diagrams) > 1 else diagrams[0]

    def _read(
        self,
        function: FunctionLike,
        var_order: Sequence[str] | None,
        method: str | None,
        options: Options,
    ) -> tuple[FBDD | Formula, Form]:
        """Return the function and its form. An expression stays a formula if there is a search."""
        will_search = method == "auto" or (method is None and self._searches(options))
        if isinstance(function, str) and (will_search or method == "network"):
            function, var_order = Formula.from_expression(function, var_order), None
        given = as_function(function, var_order)
        return given, source_of(given)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the inverse of the very same unitary, whatever the state of the ancillas.

        For a phase oracle it is the oracle with the opposite angle.

        Args:
            annotated: Whether to return an ``AnnotatedOperation``.
        """
        if annotated:
            return super().inverse(annotated=True)
        twin = self._blank_copy()
        set_params(twin, [-theta for theta in self.params])
        twin._is_reversed = self.num_ancillas > 0 and not self._is_reversed
        return twin

    def _program(self) -> Program:
        return self._directed(super()._program())

    def _directed(self, program: Program) -> Program:
        return program.reversed() if self._is_reversed else program

    def _identity(self) -> tuple[object, ...]:
        return self._is_reversed, *super()._identity()

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        """The oracle of ``controls and f(x)`` is used where it beats controlling the core gates."""
        if self.recipe.related_method == "auto":
            task, n = _under_controls(self.recipe.task, num_controls), self.recipe.given.num_vars
            # A rough price for each control: 2 CX on a gate, and 4 more on each of its own CX.
            core_ops = [op for op in self._program().ops if op.role is not FRAME]
            added_cx = num_controls * sum(2 + 4 * count_cx([op]) for op in core_ops)
            controlled = self.recipe.plan.cost.beside(Cost(added_cx, added_cx, added_cx))
            with suppress(LimitError):
                plan = self._related(task).plan
                if self.recipe.goal.rank(plan.cost) < self.recipe.goal.rank(controlled):
                    wires = list(range(num_controls, num_controls + self.num_qubits))
                    wires[n:n] = range(num_controls)
                    program = Program()
                    program.extend(self._directed(plan.program), wires)
                    return program.to_circuit(len(wires), *self.params)
        return super()._controlled_definition(num_controls)


def source_of(given: FBDD | Formula) -> NodeTable | Network:
    """Return a function in the form that the planner reads."""
    return network_of(given) if isinstance(given, Formula) else table_of(given)


def _under_controls(task: Task, num_controls: int) -> Task:
    """Return the task whose outputs hold only where some new last variables all do."""
    if not isinstance(task.form, Network | ConditionalSum):
        for _ in range(num_controls):
            task = task.with_control()
        return task
    n = task.form.num_vars
    builder = NetworkBuilder(n + num_controls)
    controls = builder.all(map(variable, range(n, n + num_controls)))
    if isinstance(form := task.form, ConditionalSum):
        new = dict(zip(form.network.outputs, builder.insert(form.network)))
        pieces = (
            Piece(builder.all([controls, new[condition]]), tuple((new[a], w) for a, w in terms))
            for condition, terms in form.pieces
        )
        return Task(task.kind, ConditionalSum.of(builder, pieces, form.is_scaled))
    outputs = [builder.all([controls, output]) for output in builder.insert(form)]
    return Task(task.kind, builder.network(outputs))
