"""Picking among plans, some of whose costs are only estimates."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from qiskit import transpile

from .plan import Plan, Unsolved
from .search import OPTIMISM, SMALL

_CLOSE = 0.9
_MAX_GAMBLES = 5
"""Plans of one width that are listed in the hope that they beat their estimates."""


def frontier(plans: Sequence[Plan]) -> list[Plan]:
    """Return the plans that beat all those with fewer ancillas, by ascending ancillas.

    Whether a plan is listed or left as an estimate depends only on those with no more ancillas,
    so a larger budget extends the frontier and never makes it dearer.
    """
    best: list[Plan] = []
    listed: Counter[int] = Counter()
    for plan in sorted(plans, key=lambda p: (p.num_ancillas, p.cx)):
        to_beat = best[-1].cx if best else math.inf
        tried: Plan | None = plan
        hope = OPTIMISM if listed[plan.num_ancillas] < _MAX_GAMBLES else 1
        if plan.is_estimate and plan.cx <= SMALL and plan.cx * hope < to_beat:
            tried = _listed(plan)
            listed[plan.num_ancillas] += 1
        if tried and tried.cx < to_beat and not (best and _is_illusory(tried, best[-1])):
            best = [p for p in best if p.num_ancillas < tried.num_ancillas] + [tried]
    return best


def cheapest(plans: Sequence[Plan]) -> Plan | None:
    """Return the plan with the fewest CX, and then ancillas, that passes its residual check."""
    best = None
    large = sorted((plan for plan in plans if plan.cx > SMALL), key=lambda plan: plan.cx)
    for plan in [*frontier([plan for plan in plans if plan.cx <= SMALL])[-1:], *large]:
        if best is None or plan.cx * (OPTIMISM if plan.is_estimate else 1) < best.cx:
            tried = _listed(plan)
            if tried is not None and (best is None or tried.cx < best.cx):
                best = tried
    return best


def _is_illusory(plan: Plan, rival: Plan) -> bool:
    """Whether more ancillas save so little that Qiskit's optimiser makes up the difference."""
    is_close = plan.num_ancillas > rival.num_ancillas and plan.cx > _CLOSE * rival.cx
    return is_close and rival.cx <= SMALL and _optimised_cx(plan) > _optimised_cx(rival)


def _optimised_cx(plan: Plan) -> int:
    program = plan.emit()
    circuit = program.to_circuit(1 + max(max(op[1]) for op in program.ops))
    options = {"optimization_level": 2, "seed_transpiler": 1}
    return int(transpile(circuit, basis_gates=["cx", "u"], **options).count_ops().get("cx", 0))


def _listed(plan: Plan) -> Plan | None:
    try:
        return Plan.of(plan.method, plan.num_ancillas, plan.emit()) if plan.is_estimate else plan
    except Unsolved:
        return None
