"""The node construction on a compressed diagram: sifted, free, and with complement edges."""

from __future__ import annotations

from collections.abc import Iterator

from ...diagrams.analysis.compression import Reordering
from ...diagrams.core.weighting import signs
from ...diagrams.table import NodeTable
from ..oracles.node import oracle_plan, signs_plan
from ..plan import Kind, Plan
from ..search import Search
from ..states.node import state_plan

_BEST_GAIN = 0.3
"""Free orders are sought only if shrinking the circuit to this share would make it win."""


def plans(search: Search) -> Iterator[Plan]:
    """Yield the token circuits of the reduced and the sifted diagram."""
    for table in dict.fromkeys([search.reduced, search.sifted or search.reduced]):
        yield from _token_plans(search.task.kind, table)


def free_plans(search: Search) -> Iterator[Plan]:
    """Yield the token circuits of a diagram whose branches have their own orders."""
    kind, table = search.task.kind, search.sifted
    if search.budget and table is not None:
        cx = min(plan.cx for plan in _token_plans(kind, table))
        if cx * _BEST_GAIN < search.cheapest_in_place:
            yield from _token_plans(kind, Reordering(search.work).compressed(table))


def _token_plans(kind: Kind, table: NodeTable) -> Iterator[Plan]:
    if kind is Kind.STATE:
        yield state_plan("reordered", table)
    else:
        yield oracle_plan("reordered", table, sign=kind is Kind.SIGN)
    if kind is Kind.SIGN and table.num_vars:
        yield signs_plan("reordered", signs(table))
