"""Saying why there is no plan, and what would give one."""

from __future__ import annotations

import math
from dataclasses import replace

from ..diagrams.core.limits import LimitError
from . import planner
from .agenda import Outcome
from .goal import Goal
from .rules import Accuracy, Conversion, Method
from .search import MAX_CX
from .task import Kind, Task

_STEPS_FOR_WIDTHS = 1_000_000
"""The failed search took most of a refusal's ten seconds, so finding the remedy gets about two."""

_STEPS_PER_TRIAL, _MAX_TRIALS = 200_000, 6
"""The searches for a smaller budget, which together take about one more second."""

_MAX_SEARCHED_AGAIN = 20_000
"""On a larger input, one look by each construction would take all the steps of the remedy."""


def search_or_refuse(task: Task, method: Method, goal: Goal) -> Outcome:
    """Return an outcome that has a plan.

    Raises:
        ValueError: A method that the user named does not apply.
        LimitError: No plan of a sane size fits. The message names a budget that does.
    """
    if (outcome := planner.search(task, method, goal)).frontier:
        return outcome
    raise refusal(task, method, goal)


def refusal(task: Task, method: Method, goal: Goal) -> ValueError:
    """Return the error for a goal that no plan meets."""
    if goal.fidelity == 1 and all(c.accuracy is Accuracy.APPROXIMATE for c in method.constructions):
        return ValueError(f"method {method.name!r} approximates, so it needs a fidelity under 1")
    conversions = [r for r in method.rules if isinstance(r, Conversion) and r.takes(task)]
    for conversion in conversions:
        if conversion.obstacle and (message := conversion.obstacle(task.form, goal)):
            return LimitError(message)
    budget = planner.within_map(goal, task).max_ancillas
    off_map = replace(goal, coupling=None, max_ancillas=budget)
    quick = method
    if task.form.size > _MAX_SEARCHED_AGAIN and method.is_auto:
        quick = replace(method, rules=[rule for rule in method.rules if rule.is_floor])
    wider = planner.tradeoff(task, quick, off_map, _STEPS_FOR_WIDTHS) if budget < math.inf else []
    widths = [point.cost.ancillas for point in wider if point.cost.ancillas > budget]
    if widths:
        which = "no construction" if method.is_auto else f"no {method.name!r} circuit"
        limit = f"max_ancillas={budget}"
        if budget < goal.max_ancillas:
            limit = f"the {budget} spare qubits of coupling_map"
        return LimitError(
            f"{which} of at most {MAX_CX:,} CX fits {limit} with effort={goal.effort:g}: "
            + _remedy(task, method, off_map, widths[0])
        )
    if method.is_auto:
        remedies = "a higher effort"
        if task.kind is Kind.STATE:
            remedies += " or a lower fidelity"
        if goal.coupling is not None:
            remedies += ", or no coupling_map"
        remedies += "".join(f". {rule.advice}" for rule in conversions if rule.advice)
        return LimitError(
            f"no circuit of at most {MAX_CX:,} CX was found with effort={goal.effort:g}: the input "
            f"has too little structure for its {task.num_qubits} qubits. Try {remedies}"
        )
    return ValueError(
        f"method {method.name!r} does not apply to this input, or would need over {MAX_CX:,} CX "
        f"or more than effort={goal.effort:g}"
    )


def _remedy(task: Task, method: Method, goal: Goal, enough: int) -> str:
    """Name a budget that works, starting from one that is ``enough``.

    The trade-off shares its steps among all widths, so a search for one budget can do better.
    """
    trials = _MAX_TRIALS if task.form.size <= _MAX_SEARCHED_AGAIN else 0
    while enough - 1 > goal.max_ancillas:
        trial, fewer = Outcome([], is_complete=False), replace(goal, max_ancillas=enough - 1)
        if trials:
            trial, trials = planner.run(task, method, fewer, max_steps=_STEPS_PER_TRIAL), trials - 1
        if trial.frontier:
            enough = max(trial.frontier[0].num_ancillas, int(goal.max_ancillas) + 1)
        elif trial.is_complete:
            break
        else:
            return f"a budget that works is {enough}, and a higher effort may need fewer"
    return f"the smallest budget that works is {enough}"
