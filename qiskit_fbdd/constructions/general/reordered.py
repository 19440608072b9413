"""The ``node`` construction on a smaller diagram: sifted, or with an order for each branch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...circuits.cost import Cost
from ...diagrams.analysis.compression import Reordering
from ...diagrams.core.weighting import signs
from ...diagrams.table import NodeTable
from ...planning.offers import Offer, Result
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import DIAGONALS, ORACLES, STATES, Kind, Plan
from ...work import steps
from .. import samples
from ..oracles.node import signs_plan, token_plans
from ..oracles.node_phases import phase_plans
from ..states.node import state_plan
from ..suitability import has_room_for_tokens

_BEST_CASE_RATIO = 0.3
"""Free orders seldom shrink a circuit to less than this share."""

_REWRITES_PER_NODE = 3000
"""How often the search for free orders usually rewrites each node, if its limit allows."""

_GROWTH = 8
"""A search for free orders that met its limit is offered again with this many times more."""


def plans(search: Search[NodeTable]) -> Iterator[Result]:
    """Yield the token circuits of the reduced and the sifted diagram, and offer free orders."""
    reduced = search.diagram.reduced
    for table in dict.fromkeys([reduced, search.diagram.sifted or reduced]):
        yield from (found := list(_token_plans(search, table)))
    if search.diagram.sifted is not None and all(plan.num_ancillas for plan in found):
        least = min((plan.cost for plan in found), key=search.goal.rank)
        bound = replace(least.times(_BEST_CASE_RATIO), ancillas=1)
        likely = min(search.analysis_steps // 2, _REWRITES_PER_NODE * len(table.var))
        yield _free_orders(search, table, search.analysis_steps, likely, bound)


def _free_orders(
    search: Search[NodeTable], table: NodeTable, max_rewrites: int, likely: int, bound: Cost
) -> Offer:
    """Offer the token circuits of a diagram whose branches have their own orders.

    The offer is priced for ``likely`` rewritten nodes, and the difference is settled afterwards.
    """

    def run() -> Iterator[Result]:
        reordering = Reordering(max_rewrites)
        # Sifting again from other starts helps Boolean functions, but seldom states.
        start = table if table.is_weighted else reordering.sifted(table, restarts=True)
        yield from _token_plans(search, reordering.compressed(start))
        search.spend(steps(visits=max_rewrites - reordering.work - likely))
        if reordering.work < max_rewrites // 2:
            yield _free_orders(search, table, _GROWTH * max_rewrites, _GROWTH * max_rewrites, bound)

    return Offer(steps(visits=likely), run, bound)


def _token_plans(search: Search[NodeTable], table: NodeTable) -> Iterator[Plan]:
    kind = search.task.kind
    if kind is Kind.STATE:
        yield state_plan(table)
    elif kind is Kind.DIAGONAL:
        yield from phase_plans(search, table)
    else:
        yield from token_plans(search, table)
    if kind is Kind.SIGN and table.num_vars:
        yield signs_plan(signs(table), only_ands=search.goal.counts_t)


REORDERED = Construction(
    name="reordered",
    summary="As `node`, after a search for better orders of the variables.",
    kinds=STATES | ORACLES | DIAGONALS,
    reads=NodeTable,
    run=plans,
    suits=has_room_for_tokens,
    cx="At most 13 N, for the smaller diagram",
    ancillas="As `node`",
    reference="Sifting is from Rudell, ICCAD 1993",
    example=Example(lambda: samples.marked_strings(12, 12), {}, Kind.SIGN),
)
