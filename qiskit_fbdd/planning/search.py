"""What a construction is told: the task, the goal, and the plans that it has to beat."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar, cast

from ..circuits.cost import Cost
from ..diagrams.table import NodeTable
from .diagram_views import DiagramViews
from .goal import Goal
from .offers import Subtask
from .task import Form, Plan, Task

F = TypeVar("F", bound=Form)
T = TypeVar("T")

MAX_CX = 1 << 20
"""No plan is larger than this, unless it is linear in the input."""

SMALL_CX = 4000
"""Plans up to this size take under a second to write, so they are sought for every width."""

_ANALYSIS_STEPS = 2_000_000
"""The cap on one analysis of the user's own input: about two seconds."""

_SUBTASK_SHARE = 16
"""A task can have about this many subtasks, so each gets that share of the cap."""


@dataclass
class Ledger:
    """The count of work, which a task and all its subtasks share."""

    whole_curve: bool = False
    """Whether the best plan for every number of ancillas is wanted."""
    spent: int = 0
    """The steps so far."""


@dataclass
class Search(Generic[F]):
    """The search for one task's circuit, as seen from one form ``F`` of its input."""

    task: Task
    goal: Goal
    ledger: Ledger
    frontier: list[Plan] = field(default_factory=list)
    """The plans that beat all those with fewer ancillas, narrowest first. Forms share it."""
    analysis_steps: int = _ANALYSIS_STEPS
    """The most that one open-ended analysis, such as sifting, should spend."""
    parent: Search[Any] | None = None
    """The search that handed this task on, if it is a subtask."""
    overhead: Cost = field(default_factory=Cost)
    """What the parent adds to a plan for this task."""
    error: float = 0.0
    """The most angle between this form's state and the task's. ``goal`` leaves room for it."""
    _shared: dict[object, Any] = field(default_factory=dict)

    @property
    def form(self) -> F:
        """The input."""
        return cast(F, self.task.form)

    @cached_property
    def diagram(self) -> DiagramViews:
        """The input reduced, sifted and levelled, if its form is a diagram."""
        assert isinstance(self.task.form, NodeTable)
        return DiagramViews(self.task.form, self.spend, self.analysis_steps)

    @cached_property
    def ancillas_taken(self) -> int:
        """The ancillas that the constructions above this task hold."""
        return self.overhead.ancillas + (self.parent.ancillas_taken if self.parent else 0)

    def spend(self, steps: int) -> None:
        """Count work whose size could not be declared beforehand."""
        self.ledger.spent += steps

    def shared(self, kind: Callable[[], T]) -> T:
        """Return this task's one instance of a class, which is made on first use.

        Rules leave notes for each other in it, whichever form of the input they read.
        """
        if kind not in self._shared:
            self._shared[kind] = kind()
        return self._shared[kind]

    def could_win(self, bound: Cost) -> bool:
        """Whether a plan that costs ``bound`` would be of use. This is the one rule for pruning.

        A small plan is compared only with those that have no more ancillas, so raising
        ``max_ancillas`` never prunes a plan that a lower limit would find.
        """
        if bound.ancillas > self.goal.max_ancillas or bound.cx > MAX_CX:
            return False
        any_width = self.goal.size(bound) > SMALL_CX and not self.ledger.whole_curve
        if self._is_beaten(bound, any_width):
            return False
        return self.parent is None or self.parent.could_win(bound.beside(self.overhead))

    def keep(self, plan: Plan) -> bool:
        """Put a plan on the frontier if it belongs there, and return whether it does."""
        if not self.allows(plan) or (self.frontier and self._is_beaten(plan.cost, any_width=False)):
            return False
        if self.error:
            angle = math.acos(math.sqrt(plan.fidelity)) + self.error
            plan = replace(plan, fidelity=math.cos(angle) ** 2)
        rank = self.goal.rank
        narrower = [p for p in self.frontier if p.num_ancillas < plan.num_ancillas]
        wider = [p for p in self.frontier[len(narrower) :] if rank(p.cost) < rank(plan.cost)]
        self.frontier[:] = [*narrower, plan, *wider]
        return True

    def allows(self, plan: Plan) -> bool:
        """Whether a plan is within the goal's limits."""
        return plan.num_ancillas <= self.goal.max_ancillas and plan.fidelity >= self.goal.fidelity

    def in_form(self, form: Form, error: float = 0.0) -> Search[Any]:
        """Return the same search, as seen from another form of the input, ``error`` away."""
        goal = self.goal
        if error:
            goal = replace(goal, fidelity=math.cos(goal.angle - error) ** 2)
        return replace(self, task=Task(self.task.kind, form), goal=goal, error=self.error + error)

    def within(self, subtask: Subtask) -> Search[Any]:
        """Return the search for a subtask."""
        overhead = subtask.overhead or Cost(ancillas=subtask.num_flags)
        # The gates around a subtask would move its qubits, so it is routed with them.
        coupling = self.goal.coupling if subtask.keeps_qubits else None
        budget = self.goal.max_ancillas - overhead.ancillas
        goal = replace(self.goal, max_ancillas=budget, coupling=coupling, fidelity=1.0)
        share = self.analysis_steps // (1 if subtask.is_main_work else _SUBTASK_SHARE)
        return Search(
            subtask.task, goal, self.ledger, analysis_steps=share, parent=self, overhead=overhead
        )

    def _is_beaten(self, cost: Cost, any_width: bool) -> bool:
        rivals = [p for p in self.frontier if any_width or p.num_ancillas <= cost.ancillas]
        return bool(rivals) and self.goal.rank(rivals[-1].cost) <= self.goal.rank(cost)
