"""The behaviour of gates that follow a plan: their cost, and their definition."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qiskit.circuit import QuantumCircuit, Qubit, library

from ..circuits.clifford_t import with_named_gates
from ..circuits.measurement import append_measured
from ..circuits.program import Angle, Program
from ..constructions import registry
from ..diagrams.core.bits import as_index, without_spaces
from ..inputs.base import Diagram, Variables
from ..planning import planner
from ..planning.goal import Goal, Options, asks_for_search
from ..planning.task import Task
from .base import AncillaGate
from .explanation import explanation
from .recipe import Given, Recipe
from .resources import Resources, of_cost, of_plan

if TYPE_CHECKING:
    from typing_extensions import Self


class DiagramGate(AncillaGate):
    """A gate whose circuit is the plan that the planner finds for one state or function."""

    _is_drop_in = False
    """Whether the default is no ancilla, with a search that waits until its result is needed."""

    def __init_subclass__(cls) -> None:
        # QPY loads any class with the name of one of Qiskit's as Qiskit's, and then fails.
        # Pickles and messages use the qualified name, which stays.
        super().__init_subclass__()
        if hasattr(library, cls.__name__):
            cls.__name__ = f"DropIn{cls.__name__}"

    def __init__(
        self,
        name: str,
        given: Given,
        task: Task,
        method: str | None,
        options: Options,
        params: list[Angle],
        label: str | None,
    ) -> None:
        if not task.num_qubits:
            raise ValueError("the input has no variables, so the gate would have no qubits")
        goal = Goal.of(options)
        if self._is_drop_in and options.get("max_ancillas") is None:
            goal = replace(goal, max_ancillas=0)
        planner.check_goal(goal, task)
        default = "node" if isinstance(given, Diagram) and not self._searches(options) else "auto"
        chosen = registry.method_named(default if method is None else method).name
        self._recipe = self._first_recipe = Recipe(given, task, chosen, goal, method, options)
        plans_later = self._is_drop_in and not goal.max_ancillas
        num_ancillas = 0 if plans_later else self._recipe.plan.num_ancillas
        super().__init__(name, task.num_qubits, num_ancillas, params, label)

    @classmethod
    def unplanned(cls, *arguments: Any, **keywords: Any) -> Self:
        """Return a gate with no ancilla and no plan yet, whose recipe can give alternatives.

        :meta private:
        """
        gate = cls.__new__(cls)
        gate._is_drop_in = True
        cls.__init__(gate, *arguments, **keywords)
        return gate

    @property
    def recipe(self) -> Recipe:
        """What the gate was asked for, for the package's own passes and checks.

        :meta private:
        """
        return self._recipe

    def following(self, recipe: Recipe) -> Self:
        """Return this gate by another recipe for the same task, on the qubits that it needs.

        :meta private:
        """
        twin = self._blank_copy()
        twin._recipe = twin._first_recipe = recipe
        twin._num_ancillas = recipe.plan.num_ancillas
        twin.num_qubits = recipe.task.num_qubits + recipe.plan.num_ancillas
        return twin

    def alternatives(self, goal: Goal) -> list[Self]:
        """Return the best gate for another goal, after narrower ones that were found on the way.

        :meta private:
        """
        return list(map(self.following, self._recipe.alternatives(goal)))

    def refusal(self, goal: Goal) -> ValueError:
        """Return the error for a goal that has no alternatives.

        :meta private:
        """
        return self._recipe.refusal(goal)

    @property
    def method(self) -> str:
        """The name of the construction that was chosen."""
        return self._recipe.plan.method

    def decode(self, key: int | str) -> dict[str, bool]:
        """Return the value of each variable, by name, in a measured key.

        Args:
            key: An integer, or a bitstring over all the gate's qubits, its data qubits or its
                variables. Spaces between registers are ignored.

        Example:
            >>> from qiskit_fbdd import FBDDPhaseOracle
            >>> FBDDPhaseOracle("a & ~b").decode("01")
            {'a': True, 'b': False}
        """
        given = self._recipe.given
        n = given.num_vars
        key, width = without_spaces(key), self.num_qubits
        if isinstance(key, str) and len(key) in (n, self._recipe.task.num_qubits):
            width = len(key)  # The ancillas, and perhaps the targets, were not measured.
        index = as_index(key, width)
        variables = given if isinstance(given, Variables) else Variables(n, None)
        return variables.decode(index % (1 << n))

    def resources(self, *, measured: bool = False) -> Resources:
        """Return the gate's exact cost, without building its circuit.

        Args:
            measured: Whether to count ``to_circuit(measured=True)``, with every conditional CZ.

        Example:
            >>> from qiskit_fbdd import FBDDPhaseOracle
            >>> FBDDPhaseOracle("a & b & c", max_ancillas=0).resources().num_cx
            6
        """
        program = self._bound(self._program())
        plan = replace(self._recipe.plan, program=program, num_ancillas=self.num_ancillas)
        return of_plan(plan, self._recipe.task.num_qubits, measured)

    def tradeoff(self) -> list[Resources]:
        """Return the cost at each number of ancillas where it falls, whatever the gate's budget.

        Example:
            >>> from qiskit_fbdd import FBDDPhaseOracle
            >>> curve = FBDDPhaseOracle("a & b & c & d & e").tradeoff()
            >>> curve[0].num_ancillas, curve[0].num_cx > curve[-1].num_cx
            (0, True)
        """
        task, goal = self._recipe.task, self._recipe.goal
        return [
            of_plan(replace(plan, program=self._bound(plan.program)), task.num_qubits)
            if plan is not None
            else of_cost(method, task.num_qubits, cost, is_estimate=True)
            for method, cost, plan in planner.tradeoff(task, registry.AUTO, goal)
        ]

    def explain(self) -> str:
        """Return a few lines on how the circuit was chosen.

        They give the conversions and constructions that won, the runners-up with their costs, and
        whether a higher ``effort`` could help. The wording is for people, and may change.

        Example:
            >>> from qiskit_fbdd import WFBDDStatePreparation, library
            >>> gate = WFBDDStatePreparation(library.dicke(8, 2), max_ancillas=0)
            >>> print(gate.explain())
            Chosen: symmetric: 8 qubits (0 ancillas), ... CX, ...
            Steps: symmetric -> ...
            Runners-up...
            More effort would not help: the search ran to its end.
        """
        return explanation(self._recipe, self.resources())

    def _searches(self, options: Options) -> bool:
        """Return whether the default method is the search among all constructions."""
        return self._is_drop_in or asks_for_search(options)

    def _related(self, task: Task) -> Recipe:
        """Return the recipe for another task on this gate's qubits, such as another angle."""
        return self._first_recipe.for_task(task, self.num_ancillas)

    def _program(self) -> Program:
        program = self._recipe.plan.program
        return program.inverse() if self._inverted else program

    def _bound(self, program: Program) -> Program:
        """Return a program with the gate's angle filled in, if that is a number."""
        if not self.params or self.is_parameterized():
            return program
        bound = program.with_angle(self.params[0])
        return with_named_gates(bound) if bound.is_clifford_t else bound

    def _define(self) -> None:
        self.definition = self._bound(self._program()).to_circuit(self.num_qubits, *self.params)

    def _write_measured(self, circuit: QuantumCircuit, qubits: list[Qubit]) -> None:
        append_measured(circuit, qubits, self._bound(self._program()), *self.params)

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        return self._program().to_controlled_circuit(num_controls, self.num_qubits, *self.params)

    def _identity(self) -> tuple[object, ...]:
        """Return what two equal gates share, besides their input and their plan."""
        return self._inverted, self.num_qubits, self.params

    def _has_input_of(self, other: Self) -> bool:
        return self._recipe.given == other._recipe.given

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self) or self._identity() != other._identity():
            return False
        mine, theirs = self._recipe, other._recipe
        # The same request gives the same plan, so that comparing needs no search.
        is_same_request = mine == theirs and mine.settled is theirs.settled
        return self._has_input_of(other) and (is_same_request or mine.plan == theirs.plan)

    def __repr__(self) -> str:
        if not self._recipe.is_planned:
            return f"<{type(self).__qualname__}: {self.num_qubits} qubits, not planned yet>"
        return f"<{type(self).__qualname__} by {self.resources()}>"
