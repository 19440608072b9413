"""The questions that gates put to the planner."""

from __future__ import annotations

import math
import os
import threading
from dataclasses import replace

from cachetools import LRUCache

from ..circuits.program import FRAME, Op, Unsolved
from ..diagrams.table import constant_false
from ..process import tuned_process
from ..progress import stage
from . import routing
from .agenda import Agenda, Outcome, Point
from .goal import Goal
from .rules import Accuracy, Conversion, Method
from .task import Kind, Plan, Task

_LOSSES = (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3)
"""The infidelities that the curve of cost against fidelity is planned for."""

_CACHE_SIZE = 500_000
"""The gates and nodes that are remembered, which take about 100 MB."""

_cache: LRUCache[tuple[Task, Method, Goal], tuple[Outcome, int]] = LRUCache(
    _CACHE_SIZE, getsizeof=lambda entry: entry[1]
)
_cache_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_cache_lock.acquire,
        after_in_parent=_cache_lock.release,
        after_in_child=_cache_lock.release,
    )


def search(task: Task, method: Method, goal: Goal) -> Outcome:
    """Return the plans that the method finds. A recent request is answered without a search."""
    key = task, method, goal
    with _cache_lock:
        if key in _cache:
            return _cache[key][0]
    outcome = run(task, method, goal)
    size = task.form.size + sum(len(plan.program.ops) for plan in outcome.frontier)
    if size <= _CACHE_SIZE:
        with _cache_lock:
            _cache[key] = outcome, size
    return outcome


def forget() -> None:
    """Empty the cache, for a test or a benchmark that needs a real search."""
    with _cache_lock:
        _cache.clear()


def tradeoff(task: Task, method: Method, goal: Goal, max_steps: float = math.inf) -> list[Point]:
    """Return the cost at each number of ancillas where it falls, whatever the goal's budget."""
    unlimited = replace(goal, max_ancillas=math.inf)
    found = run(task, method, unlimited, whole_curve=True, max_steps=max_steps)
    points = [*(Point(plan.method, plan.cost, plan) for plan in found.frontier), *found.estimates]
    curve: list[Point] = []
    for point in sorted(points, key=lambda point: (point.cost.ancillas, goal.rank(point.cost))):
        if not curve or goal.rank(point.cost) < goal.rank(curve[-1].cost):
            curve.append(point)
    return curve


def fidelity_curve(task: Task, method: Method, goal: Goal) -> list[Plan]:
    """Return plans within the goal's other limits, by ascending fidelity and cost."""
    plans = search(task, method, replace(goal, fidelity=1)).frontier
    curve = list(plans[-1:])
    exact = [rule for rule in method.constructions if rule.accuracy is Accuracy.EXACT]
    inexact = replace(method, rules=[rule for rule in method.rules if rule not in exact])
    # The whole curve takes about twice the steps of one point.
    goal = replace(within_map(goal, task), effort=2 * goal.effort / len(_LOSSES))
    with stage("Planning"), tuned_process():
        for loss in _LOSSES:
            agenda = Agenda(task, inexact, replace(goal, fidelity=1 - loss), known=plans)
            plans = agenda.run().frontier
            if plans and not (curve and plans[-1] is curve[-1]):
                curve = [plan for plan in curve if plan.fidelity > plans[-1].fidelity] + [plans[-1]]
    return curve[::-1]


def run(
    task: Task, method: Method, goal: Goal, whole_curve: bool = False, max_steps: float = math.inf
) -> Outcome:
    """Search afresh. The last two arguments are those of :class:`.Agenda`."""
    if task.kind is Kind.FLIP and not any(rule.takes(task) for rule in method.constructions):
        # A bit flip is a sign on "target and f(x)" between two H gates.
        h = [Op("h", (y,), (), FRAME) for y in range(task.form.num_vars, task.num_qubits)]
        sign = replace(task.with_control(), kind=Kind.SIGN)
        found = run(sign, method, goal, whole_curve, max_steps)
        flips = [
            replace(plan, program=replace(plan.program, ops=[*h, *plan.program.ops, *h]))
            for plan in found.frontier
        ]
        return replace(found, frontier=flips)
    with stage("Planning"), tuned_process():
        if not method.is_auto:
            task, method = _narrowed(task, method)
        goal = within_map(goal, task)
        return Agenda(task, method, goal, whole_curve=whole_curve, max_steps=max_steps).run()


def _narrowed(task: Task, method: Method) -> tuple[Task, Method]:
    """Keep only the conversions that lead to a form which a named method reads.

    If one of them gets there ``directly``, convert the task now, at any price.
    """
    named = [rule for rule in method.constructions if task.kind in rule.kinds]
    conversions = [r for r in method.rules if isinstance(r, Conversion) and task.kind in r.kinds]
    wanted = {rule.reads for rule in named}
    if isinstance(task.form, tuple(wanted)):
        return task, replace(method, rules=named)
    for conversion in conversions:
        if conversion.takes(task) and conversion.gives in wanted and conversion.directly:
            return Task(task.kind, conversion.directly(task.form)), replace(method, rules=named)
    while more := {rule.reads for rule in conversions if rule.gives in wanted} - wanted:
        wanted |= more
    useful = [rule for rule in conversions if rule.gives in wanted and not rule.rewrites_for]
    return task, replace(method, rules=[*useful, *named])


def route_unitary(plan: Plan, num_data: int, goal: Goal) -> Plan:
    """Return gates that were assembled without a search, on the goal's coupling map.

    Raises:
        ValueError: The map does not connect the qubits that they need.
    """
    # Routing reads only a task's width and whether it is a state, so any oracle will do.
    task = Task(Kind.PHASE, constant_false(num_data))
    try:
        routed = routing.routed(plan, task, check_goal(goal, task), seed=0)
    except Unsolved:
        raise ValueError("coupling_map does not connect the ancillas: lower max_ancillas") from None
    if routed.num_ancillas > goal.max_ancillas:
        raise ValueError(f"on this coupling_map, max_ancillas must be {routed.num_ancillas} or 0")
    return routed


def within_map(goal: Goal, task: Task) -> Goal:
    """Return the goal with no more ancillas than its coupling map has."""
    if goal.coupling is None:
        return goal
    spare = goal.coupling.num_qubits - task.num_qubits if goal.coupling.is_placed else 0
    return replace(goal, max_ancillas=min(goal.max_ancillas, spare))


def check_goal(goal: Goal, task: Task) -> Goal:
    """Return the goal, if it makes sense for the task.

    Raises:
        ValueError: It does not.
    """
    if goal.fidelity < 1 and task.kind is not Kind.STATE:
        raise ValueError("fidelity applies only to states: oracles and diagonals are always exact")
    n = task.num_qubits
    if coupling := goal.placed_coupling:
        if coupling.num_qubits < n:
            raise ValueError(f"coupling_map has {coupling.num_qubits} qubits, but the gate has {n}")
        if (width := coupling.least_width(n)) is None:
            raise ValueError(f"coupling_map does not connect the gate's {n} data qubits")
        if width - n > goal.max_ancillas:
            raise ValueError(
                f"coupling_map connects the gate's {n} data qubits only through others, so "
                f"max_ancillas must be at least {width - n}"
            )
    return goal
