"""Stabilizer states, from Clifford gates alone: a graph state, and then one-qubit gates."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice

import numpy as np
import rustworkx as rx

from ...circuits.blocks.cliffords import shortened
from ...circuits.blocks.css_states import ColumnElimination, LowWeightWords
from ...circuits.blocks.graph_states import GraphState, quarter_turn
from ...circuits.cost import Cost
from ...circuits.program import Op
from ...forms.stabilizers import GraphForm
from ...planning.offers import Ask, Offer, Result
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from ...work import steps
from .. import samples

_DEPTH_WEIGHTS = (0.0, 0.3, 1.0, 3.0)
"""From gates chosen only to be few, to gates chosen mostly to fill layers."""

_ROUNDS_PER_EDGE, _MAX_ROUNDS = 2, 48
"""On random graphs of a dozen qubits, further rounds seldom save a gate."""

_TRIES_PER_QUBIT = 20
"""The length of each random search for a sparser graph. Rounds restart it, so it is short."""

_DENSE_EDGES_PER_QUBIT = 8
"""Past this, as in a random state of 32 qubits, the search by complementations gets too slow."""

_MAX_MEAN_WEIGHT = 20
"""Column elimination on heavier rows is slow, and loses to the search on a dense graph."""

_FIRST_EXPLORATIONS, _LATER_EXPLORATIONS = 16, 2
"""One echelon form shows a tenth to a third of an LDPC code's checks, so 16 show most."""


def plans(search: Search[GraphForm]) -> Iterator[Result]:
    """Yield the graph as it was read, and then sparser ones and circuits that disentangle them."""
    form = search.form
    n, size = search.task.num_qubits, len(form.edges)
    state = GraphState(n, form.edges)
    state.undone += [Op("x", (q,)) for q in form.flips] + [Op("h", (q,)) for q in form.hadamards]
    state.undone += [quarter_turn(q, times) for q, times in form.quarter_turns]
    search.spend(steps(gates=10 * (n + size)))
    yield Plan(shortened(state.ops(), form.phase))

    graph: rx.PyGraph = rx.PyGraph()
    graph.add_nodes_from(range(n))
    graph.add_edges_from_no_data(form.edges)
    bound, coupled, rng = _least_cost(graph), _coupled(search), random.Random(0)
    if (size > bound.cx or search.goal.objective == "depth") and (colours := rx.two_color(graph)):
        for side in (0, 1):
            pivots = [q for q in range(n) if colours[q] == side]
            yield Offer(0, partial(_css_plans, search, state, pivots, bound), bound)
    if size > _DENSE_EDGES_PER_QUBIT * n:
        yield Offer(0, partial(_dense_plans, search, state, bound), bound)
    paths = sum(row.bit_count() ** 2 for row in state.rows)  # The paths of two edges.
    # A try visits one neighbourhood, in masks that take longer for every 200 qubits.
    tries, visits_per_try = _TRIES_PER_QUBIT * n, 15 + (1 + n // 200) * paths // max(size, 1)
    depth_weights = islice(cycle(_DEPTH_WEIGHTS), min(_MAX_ROUNDS, _ROUNDS_PER_EDGE * size))
    # A forest already has the fewest gates, so only its depth can fall.
    for depth_weight in _DEPTH_WEIGHTS[-1:] if 0 < size == bound.cx else depth_weights:
        yield Ask(steps(visits=tries * visits_per_try), bound)
        trial = state.copy()
        trial.sparsify(tries, rng, coupled)
        yield Plan(shortened(trial.ops(rng), form.phase))
        visits_per_gate = 8 * visits_per_try + min(n * n, paths)
        yield Ask(steps(visits=min(size, 4 * n) * visits_per_gate), bound)
        trial.disentangle(rng, depth_weight)
        yield Plan(shortened(trial.ops(), form.phase))


def _dense_plans(search: Search[GraphForm], state: GraphState, bound: Cost) -> Iterator[Result]:
    """Yield greedy circuits for a dense graph. They take about a gate for every two edges."""
    gates, n = search.form.size // 2, len(state.rows)
    for depth_weight in _DEPTH_WEIGHTS[:: -1 if search.goal.objective == "depth" else 1]:
        yield Ask(steps(array_calls=15 * gates, entries=3 * gates * n * n // 2), bound)
        trial = state.copy()
        trial.disentangle_dense(depth_weight)
        yield Plan(shortened(trial.ops(), search.form.phase))


def _css_plans(
    search: Search[GraphForm], state: GraphState, pivots: list[int], bound: Cost
) -> Iterator[Result]:
    """Yield circuits for a bipartite graph, which is a linear code but for H gates on one side."""
    n, k, rng = len(state.rows), len(pivots), random.Random(0)
    words = LowWeightWords([state.rows[q] | 1 << q for q in pivots])
    last = [Op("h", (q,)) for q in sorted(set(range(n)) - set(pivots))] + state.undone[::-1]
    for turn, depth_weight in enumerate(islice(cycle(_DEPTH_WEIGHTS), min(_MAX_ROUNDS, n))):
        explorations = _LATER_EXPLORATIONS if turn else _FIRST_EXPLORATIONS
        # Comparing two rows inside a comprehension is a twentieth of a visit.
        yield Ask(steps(visits=explorations * k * (5 + k // 40) + k * (20 + k // 2)), bound)
        for _ in range(explorations):
            words.explore(rng)
        rows = words.basis(rng)
        if sum(map(int.bit_count, rows)) > _MAX_MEAN_WEIGHT * k + n:
            continue
        # Each one in the matrix may take a gate, after which its row is looked at again.
        visits = sum(row.bit_count() * min(n, row.bit_count() ** 2) for row in rows)
        yield Ask(steps(visits=visits), bound)
        elimination = ColumnElimination(n, rows, rng, depth_weight)
        ops = elimination.ops(adds_rows=turn % 3 < 2)  # Either way can win, so both are tried.
        search.spend(steps(visits=max(0, elimination.visits - visits), gates=2 * len(ops)))
        yield Plan(shortened(ops + last, search.form.phase))


def _least_cost(graph: rx.PyGraph) -> Cost:
    """Any circuit must connect each part of the graph, and a layer at most doubles a part."""
    sizes = [len(part) for part in rx.connected_components(graph)]
    return Cost(sum(sizes) - len(sizes), (max(sizes) - 1).bit_length())


def _coupled(search: Search[GraphForm]) -> list[int]:
    """Return each qubit's neighbours on the map, or nothing if the qubits have no places yet."""
    coupling, qubits = search.goal.placed_coupling, range(search.task.num_qubits)
    if coupling is None:
        return []
    graph = coupling.among(qubits)
    return [sum(1 << other for other in graph.neighbors(q)) for q in qubits]


STABILIZER = Construction(
    name="stabilizer",
    summary="Stabilizer states, from Clifford gates alone.",
    kinds=STATES,
    reads=GraphForm,
    run=plans,
    cx="At most one for each edge of a graph state",
    ancillas="0",
    reference="Local complementation: Van den Nest, Dehaene and De Moor, arXiv:quant-ph/0308151. "
    "Column elimination for CSS states: Peham et al., arXiv:2408.11894",
    example=Example(lambda: samples.random_phases(8, np.pi), {"max_ancillas": 0}),
)
