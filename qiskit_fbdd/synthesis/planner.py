"""The registry of constructions, and the choice among their plans."""

from __future__ import annotations

import math
from typing import Any

from ..diagrams.core.bits import as_integer
from ..diagrams.core.boolean import with_control
from ..diagrams.core.limits import LimitError
from .general import checkpoints, paper, reordered, window
from .oracles import commutator, cubes
from .oracles import node as node_oracle
from .plan import Kind, Plan, Task
from .program import FRAME, Op, paused_collector
from .reductions import factors, gadgets, mirrors, parities, symmetric
from .search import MAX_CX, Construction, Search
from .selection import cheapest, frontier
from .states import multiplexer, staircase
from .states import node as node_state

# Those that are quick and often cheap come first, since their cost lets later ones give up.
CONSTRUCTIONS: list[Construction] = [
    ("node", node_state.plans),
    ("node", node_oracle.plans),
    ("symmetric", symmetric.plans),
    ("reordered", reordered.plans),
    ("factors", factors.plans),
    ("cubes", cubes.plans),
    ("gadgets", gadgets.plans),
    ("staircase", staircase.plans),
    ("multiplexer", multiplexer.plans),
    ("parities", parities.plans),
    ("mirrors", mirrors.plans),
    ("commutator", commutator.plans),
    ("window", window.plans),
    ("checkpoints", checkpoints.plans),
    ("reordered", reordered.free_plans),
]

_ROUTING_SPREAD = 4
"""Routing rarely multiplies a CX count by more than this."""

METHODS = ("auto", "paper", *dict.fromkeys(name for name, _ in CONSTRUCTIONS))


@paused_collector()
def choose(task: Task, method: str | None, max_ancillas: Any = None) -> Plan:
    """Return the cheapest plan of ``method`` within the budget, with its gates listed.

    Raises:
        ValueError: The method is unknown, or does not apply.
        LimitError: No plan of a sane size fits. The message names the least budget that does.
    """
    budget = math.inf if max_ancillas is None else as_integer(max_ancillas, "max_ancillas")
    if method is None:
        method = "node" if max_ancillas is None else "auto"
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}: choose one of {', '.join(METHODS)}")
    found = candidates(task, method, budget)
    # If every plan misses its residual check, look again at those that they ruled out.
    if found and (plan := cheapest(found) or cheapest(candidates(task, method, budget, -1))):
        return plan
    others = [p for p in candidates(task, method, math.inf, 0) if p.num_ancillas > budget]
    if not others:
        raise ValueError(
            f"method {method!r} does not apply to this diagram, or would need over {MAX_CX:,} CX"
        )
    which = "no construction" if method == "auto" else f"no {method!r} circuit"
    raise LimitError(
        f"{which} of at most {MAX_CX:,} CX fits max_ancillas={budget}: "
        f"the smallest budget that works is {min(plan.num_ancillas for plan in others)}"
    )


@paused_collector()
def tradeoff(task: Task) -> list[Plan]:
    """Return the best plan for each budget at which the cost falls."""
    return frontier(candidates(task, "auto", math.inf, 0))


@paused_collector()
def shortlist(task: Task, budget: int) -> list[Plan]:
    """Return a few plans from along the trade-off that routing might favour, the cheapest last."""
    steps = frontier(candidates(task, "auto", budget, 0))
    close = [plan for plan in steps if plan.cx <= _ROUTING_SPREAD * steps[-1].cx]
    spread = close[: -1 : len(close) // 3 + 1] + close[-1:]
    return [plan for step in spread if (plan := cheapest([step])) is not None]


def candidates(task: Task, method: str, budget: float, floor: float | None = None) -> list[Plan]:
    """Return the plans within the budget that could be the best for a budget from ``floor`` up."""
    if method == "paper":
        return [p for p in paper.plans(Search(task, budget, [])) if p.num_ancillas <= budget]
    if task.kind is Kind.FLIP:
        # A bit flip is a sign on "target and f(x)" between two H gates.
        turn: list[Op] = [("h", (task.table.num_vars,), (), FRAME)]
        signs = candidates(Task(Kind.SIGN, with_control(task.table)), method, budget, floor)
        return [plan.within(plan.method, turn, turn) for plan in signs]
    search = Search(task, budget, CONSTRUCTIONS, floor)
    return search.plans(None if method == "auto" else method)
