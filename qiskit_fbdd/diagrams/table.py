"""The flat form of a diagram, on which the algorithms run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import rustworkx as rx

T = TypeVar("T")

_EDGES_AT_ONCE = 1 << 16  # Ctrl-C gets its turn between calls to rustworkx.


@dataclass(frozen=True)
class NodeTable:
    """One row for each node of a diagram.

    Rows 0 and 1 are the terminals, with variable -1. The inner nodes follow in depth-first
    post-order from the root, 0-edge first. So children come before their parents, and two
    diagrams with the same shape have equal tables. ``w0`` and ``w1`` are empty without weights.
    """

    num_vars: int
    var: tuple[int, ...]
    low: tuple[int, ...]
    high: tuple[int, ...]
    root: int
    w0: tuple[complex, ...] = ()
    w1: tuple[complex, ...] = ()

    @property
    def inner(self) -> range:
        """The inner nodes, children first."""
        return range(2, len(self.var))

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.var)

    @property
    def is_weighted(self) -> bool:
        """Whether the edges have weights, as those of a state do."""
        return bool(self.w0)

    @cached_property
    def var_order(self) -> tuple[int, ...] | None:
        """An order of all variables, root first, that every path follows, if there is one."""
        return common_order(self)

    def to_graph(self) -> rx.PyDiGraph:
        """Return the multigraph that :attr:`.FBDD.graph` describes."""
        graph: rx.PyDiGraph = rx.PyDiGraph(multigraph=True)
        graph.add_nodes_from([False, True, *self.var[2:]])
        for bit, (children, weights) in enumerate([(self.low, self.w0), (self.high, self.w1)]):
            for start in range(0, len(self.inner), _EDGES_AT_ONCE):
                rows = self.inner[start : start + _EDGES_AT_ONCE]
                graph.add_edges_from(
                    [(u, children[u], (bit, weights[u]) if weights else bit) for u in rows]
                )
        return graph

    def fold(self, zero: T, one: T, combine: Callable[[int, T, T], T]) -> T:
        """Return the root's value, given ``combine(node, value of low, value of high)``.

        A value is dropped after its last use, so large integers and arrays do not pile up.
        """
        low, high = self.low, self.high
        last_parent = [0] * len(low)
        for u in self.inner:
            last_parent[low[u]] = last_parent[high[u]] = u
        values: list[Any] = [zero, one]
        for u in self.inner:
            values.append(combine(u, values[low[u]], values[high[u]]))
            if last_parent[low[u]] == u:
                values[low[u]] = None
            if last_parent[high[u]] == u:
                values[high[u]] = None
        return values[self.root]

    def path(self, x: int) -> Iterator[tuple[int, int, int]]:
        """Yield ``(node, bit, child)`` for each edge that the input ``x`` selects."""
        u = self.root
        while u > 1:
            bit = x >> self.var[u] & 1
            child = self.high[u] if bit else self.low[u]
            yield u, bit, child
            u = child

    def terminal(self, x: int) -> int:
        """Return the terminal that the input ``x`` reaches."""
        u = self.root
        while u > 1:
            u = self.high[u] if x >> self.var[u] & 1 else self.low[u]
        return u

    def accepting(self) -> list[bool]:
        """Return for each node whether a path leads from it to the 1-terminal."""
        accepts = [False, True]
        for u in self.inner:
            accepts.append(accepts[self.low[u]] or accepts[self.high[u]])
        return accepts


def common_order(*tables: NodeTable) -> tuple[int, ...] | None:
    """Return an order of the variables that all paths of all the tables follow, if any."""
    precedes = {
        (table.var[u], table.var[child])
        for table in tables
        for side in (table.low, table.high)
        for u, child in enumerate(side)
        if child > 1
    }
    variables = range(tables[0].num_vars)
    if all(a < b for a, b in precedes):
        return tuple(variables)
    if all(a > b for a, b in precedes):
        return tuple(reversed(variables))
    graph: rx.PyDiGraph = rx.PyDiGraph()
    graph.add_nodes_from(variables)
    graph.add_edges_from_no_data(sorted(precedes))
    return tuple(rx.topological_sort(graph)) if rx.is_directed_acyclic_graph(graph) else None


def post_order(low: Sequence[int], high: Sequence[int], root: int) -> list[int]:
    """Return the terminals, then the rows of an acyclic diagram that ``root`` reaches."""
    order = [0, 1]
    done = bytearray(len(low))
    done[0] = done[1] = True
    stack = [root] if root > 1 else []
    while stack:
        u = stack[-1]
        if not done[low[u]]:
            stack.append(low[u])
        elif not done[high[u]]:
            stack.append(high[u])
        else:
            done[u] = True
            order.append(stack.pop())
    return order


def make_table(
    num_vars: int,
    var: Sequence[int],
    low: Sequence[int],
    high: Sequence[int],
    root: int,
    w0: Sequence[complex] = (),
    w1: Sequence[complex] = (),
) -> NodeTable:
    """Put the rows of a valid diagram in table order, and drop those that are unreachable."""
    order = post_order(low, high, root)
    row = [0] * len(var)
    for position, u in enumerate(order):
        row[u] = position
    return NodeTable(
        num_vars,
        tuple([var[u] for u in order]),
        tuple([row[low[u]] for u in order]),
        tuple([row[high[u]] for u in order]),
        row[root],
        tuple([w0[u] for u in order]) if w0 else (),
        tuple([w1[u] for u in order]) if w1 else (),
    )


def constant_false(num_vars: int) -> NodeTable:
    """Return the diagram that rejects every input."""
    return NodeTable(num_vars, (-1, -1), (0, 1), (0, 1), root=0)
