"""The text of ``gate.explain()``."""

from __future__ import annotations

from ..constructions import registry
from ..planning.goal import Goal
from .recipe import Recipe
from .resources import Resources, of_cost

_MOST_RUNNERS_UP = 4
"""Enough to show what came close, and few enough to read at a glance."""


def explanation(recipe: Recipe, resources: Resources) -> str:
    """Return what won, how it was reached, what came next, and whether more effort could help."""
    outcome, plan = recipe.outcome, recipe.plan
    lines = [f"Chosen: {resources}", f"Steps: {' -> '.join(plan.chain)}"]
    others = [(method, cost) for method, cost in outcome.costs if method != plan.method]
    if recipe.method != "auto":
        count = len(registry.METHODS) - 1  # All but "auto" itself.
        lines.append(f"No other construction was tried. method='auto' compares all {count}.")
    elif others:
        lines.append("Runners-up:")
        for method, cost in others[:_MOST_RUNNERS_UP]:
            lines.append(f"  {of_cost(method, recipe.task.num_qubits, cost, is_estimate=False)}")
    else:
        lines.append("Runners-up: none, since no other construction was expected to come close.")
    return "\n".join([*lines, _on_effort(outcome.is_complete, recipe.goal)])


def _on_effort(is_complete: bool, goal: Goal) -> str:
    if is_complete:
        return "More effort would not help: the search ran to its end."
    return f"More effort could help: effort={goal.effort:g} left some promising work undone."
