"""Functions of the vertices of a graph."""

from __future__ import annotations

from collections.abc import Iterator

import rustworkx as rx

from ..diagrams.core.limits import DEFAULT_MAX_NODES, LimitError
from ..inputs.fbdd import FBDD

_FIRST_LIMIT, _GROWTH = 8_000, 8
"""The node limit of the first round of tries, and its factor. A bad order then fails quickly."""


def independent_sets(
    graph: rx.PyGraph | rx.PyDiGraph, *, max_nodes: int = DEFAULT_MAX_NODES
) -> FBDD:
    """Return the function that holds where no edge joins two chosen vertices.

    The diagram chooses its own order of the vertices, so their numbering does not matter.

    Args:
        graph: A rustworkx graph. Qubit ``k`` is the ``k``-th of ``graph.node_indices()``.
        max_nodes: The most nodes to hold at once.

    Raises:
        LimitError: Every order that was tried needs more than ``max_nodes`` nodes.

    Example:
        >>> import rustworkx as rx
        >>> sorted(independent_sets(rx.generators.path_graph(3)).solutions())
        [0, 1, 2, 4, 5]
    """
    if not isinstance(graph, rx.PyGraph | rx.PyDiGraph):
        raise TypeError(f"expected a rustworkx graph, not {type(graph).__name__}")
    qubit = {vertex: k for k, vertex in enumerate(graph.node_indices())}
    neighbours: list[set[int]] = [set() for _ in qubit]
    for u, v in graph.edge_list():
        neighbours[qubit[u]].add(qubit[v])
        neighbours[qubit[v]].add(qubit[u])
    orders, limit = list(_orders(neighbours)), min(_FIRST_LIMIT, max_nodes)
    while True:
        built = []
        for order in orders:
            try:
                built.append(_in_order(neighbours, order, limit))
            except LimitError:
                continue
        if built:
            return min(built, key=lambda diagram: diagram.num_nodes)
        if limit == max_nodes:
            raise LimitError(f"the graph is too wide for the node limit of {max_nodes:,}")
        limit = min(_GROWTH * limit, max_nodes)


def _in_order(neighbours: list[set[int]], order: list[int], max_nodes: int) -> FBDD:
    """Return the diagram that tests the vertices in this order.

    The automaton's state is a mask of the vertices that a chosen neighbour blocks, in which bit 0
    is the current vertex.
    """
    place = {vertex: k for k, vertex in enumerate(order)}
    blocks = [
        sum(1 << place[v] - place[u] for v in adjacent if place[v] >= place[u])
        for u, adjacent in enumerate(neighbours)
    ]

    def step(blocked: int, vertex: int, bit: int) -> int | None:
        blocked |= blocks[vertex] * bit
        return None if blocked & bit else blocked >> 1

    return FBDD.from_automaton(len(order), 0, step, {0}, order=order, max_nodes=max_nodes)


def _orders(neighbours: list[set[int]]) -> Iterator[list[int]]:
    """The given order, and greedy sweeps that start from each end of the one before."""
    order = sorted(range(len(neighbours)), key=lambda vertex: len(neighbours[vertex]))
    yield sorted(order)
    for newest_first in (False, False, True):
        order = _sweep(neighbours, order, newest_first)
        yield order
        order = order[::-1]


def _sweep(neighbours: list[set[int]], starts: list[int], newest_first: bool) -> list[int]:
    """Always take the vertex of the frontier that adds the fewest others to it."""
    order: list[int] = []
    seen: set[int] = set()
    for start in starts:
        frontier = [] if start in seen else [start]
        seen.add(start)
        while frontier:
            candidates = reversed(frontier) if newest_first else frontier
            vertex = min(candidates, key=lambda v: len(neighbours[v] - seen))
            frontier.remove(vertex)
            frontier += sorted(neighbours[vertex] - seen)
            seen |= neighbours[vertex]
            order.append(vertex)
    return order
