"""The registry of constructions, and the choice among them."""

from __future__ import annotations

from . import node_oracle, node_state, paper
from .plan import Plan, Task
from .program import paused_collector

CONSTRUCTIONS = [
    ("paper", paper.plans),
    ("node", node_state.plans),
    ("node", node_oracle.plans),
]


@paused_collector()
def choose(task: Task, method: str) -> Plan:
    """Return the plan that ``method`` gives."""
    for name, plans in CONSTRUCTIONS:
        if name == method:
            for plan in plans(task):
                return plan
    raise ValueError(f"unknown method {method!r}: choose 'node' or 'paper'")
