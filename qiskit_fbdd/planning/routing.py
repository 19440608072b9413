"""Fitting any plan to the goal's coupling map: on which qubits to route it, and at what price."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import rustworkx as rx

from ..circuits import routing
from ..circuits.coupling import Coupling
from ..circuits.expansion import expanded_to_cx_and_cz
from ..circuits.program import Program, Unsolved
from ..work import steps
from .goal import Goal
from .task import Kind, Plan, Task

_BALLS = 2
"""The compact patches of a device that are tried, besides a line, where the layout is open.

A ball is the qubits nearest to one centre. A lattice has few shapes of them.
"""

_MANY_CX = 500
"""From this size on chance matters little in routing, and the most compact patch wins."""

_MAX_CHAIN_CX = 2000
"""A smaller plan in which no qubit has over two partners is likely to need no swaps."""


def steps_for(plan: Plan, goal: Goal) -> int:
    """Return about how many of the planner's steps :func:`routed` takes."""
    if not plan.cost.crowding and plan.cost.cx < _MAX_CHAIN_CX:
        return steps(gates=5 * plan.cost.cx)
    attempts = 1 if goal.placed_coupling else 1 + _num_patches(plan)
    return attempts * steps(visits=5000, routed_cx=plan.cost.cx)  # The visits set SABRE up.


def routed(plan: Plan, task: Task, goal: Goal, seed: int) -> Plan:
    """Return the plan with every two-qubit gate on an edge of the goal's coupling map.

    Args:
        plan: A plan for ``task``. It may gain ancillas, if its qubits connect only through them.
        task: Says whether it is a state or an oracle, and how wide.
        goal: Has the map. If the layout is open, it also chooses among patches of the device.
        seed: For SABRE's random choices.

    Raises:
        Unsolved: The map does not connect the qubits that the plan uses.
    """
    coupling, n = goal.coupling, task.num_qubits
    assert coupling is not None
    program, width = expanded_to_cx_and_cz(plan.program), n + plan.num_ancillas
    if not coupling.is_placed:
        if routing.fits_line(program) and _is_line(coupling.among(coupling.line(n))):
            return plan
        patches = _patches(coupling, n)[: _num_patches(plan)]
        if not patches:
            raise Unsolved
        graphs = [routing.with_best_layout(program, patch, seed) for patch in patches]
        plans = [replace(plan, program=_on_graph(program, graph, task, seed)) for graph in graphs]
        return min(plans, key=lambda option: goal.rank(option.cost))
    if routing.needs_swaps(program, coupling):
        if (least := coupling.least_width(width)) is None:
            raise Unsolved
        width = least
        program = _on_graph(program, coupling.among(range(width)), task, seed)
    return replace(plan, program=routing.along_edges(program, coupling), num_ancillas=width - n)


def _on_graph(program: Program, graph: rx.PyGraph, task: Task, seed: int) -> Program:
    if task.kind is Kind.STATE:
        return routing.routed_state(program, graph, task.num_qubits, seed)
    return routing.routed_oracle(program, graph, seed)


def _num_patches(plan: Plan) -> int:
    return 1 + _BALLS if plan.cost.cx < _MANY_CX else 1


def _is_line(graph: rx.PyGraph) -> bool:
    return all(graph.has_edge(k - 1, k) for k in range(1, graph.num_nodes()))


@lru_cache(maxsize=8)
def _patches(coupling: Coupling, size: int) -> list[rx.PyGraph]:
    """Return connected parts of a device: the balls with the shortest distances, and a line."""
    graphs = [coupling.among(ball.qubits) for ball in coupling.balls(size)]
    by_spread = {rx.graph_distance_matrix(graph).sum(): graph for graph in graphs}
    line = coupling.among(coupling.line(size))
    compact = [by_spread[spread] for spread in sorted(by_spread)[:_BALLS]]
    return [*compact, line] if rx.is_connected(line) else compact
