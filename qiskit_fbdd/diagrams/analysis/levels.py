"""An ordered diagram with a node on every level of every path, whose levels can be exchanged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..core.builder import GAUGE, ONE, ZERO, Builder, WeightedBuilder
from ..core.limits import LimitError
from ..table import NodeTable

Node = tuple[Any, ...]
"""``(low, high)`` or ``(low, high, w0, w1)``, with children as indices into the next level."""

_SQRT_HALF = math.sqrt(0.5)

_GRID = 1e12
"""Weights that round to the same multiple of its inverse are equal but for rounding."""

_NOWHERE: Node = (-1, -1, 0, 0)
"""Stands for the child of an edge of weight zero."""


class Levels:
    """``nodes[k]`` test the variable ``order[k]``; the root is ``nodes[0][0]``.

    Below the last level, index 0 rejects and 1 accepts. An edge of weight zero leads to -1.
    ``work`` counts the nodes that swaps have rewritten, which bounds a search without a clock.
    ``steps`` adds up the price of the analyses that have read these levels, in the planner's steps.
    """

    def __init__(self, num_vars: int, order: list[int], nodes: list[list[Node]]) -> None:
        self.num_vars, self.order, self.nodes = num_vars, order, nodes
        self.sizes = [_size(level) for level in nodes]
        self.work = self.steps = 0

    @classmethod
    def of(cls, table: NodeTable, max_nodes: int, *, all_vars: bool = False) -> Levels:
        """Put a node on every level of every path of an ordered table.

        Args:
            table: A diagram with one order of its variables.
            max_nodes: The most nodes to make.
            all_vars: Whether variables that the table never tests get a level too.

        Raises:
            LimitError: That takes more than ``max_nodes`` nodes.
        """
        assert table.var_order is not None
        tested = set(table.var)
        order = [x for x in table.var_order if all_vars or x in tested]
        nodes, here = [], [table.root]
        for depth, x in enumerate(order, 1):
            max_nodes -= len(here)
            if max_nodes < 0:
                raise LimitError("the diagram is too large to reorder")
            index = {0: 0, 1: 1} if depth == len(order) else {}
            level: list[Node] = []
            for u in here:
                tests = table.var[u] == x
                children = (table.low[u], table.high[u]) if tests else (u, u)
                if table.is_weighted:
                    pair = (table.w0[u], table.w1[u]) if tests else (_SQRT_HALF, _SQRT_HALF)
                    low, high = (
                        index.setdefault(c, len(index)) if w else -1 for c, w in zip(children, pair)
                    )
                    level.append((low, high, *pair))
                else:
                    level.append(tuple([index.setdefault(c, len(index)) for c in children]))
            nodes.append(level)
            here = list(index)
        return cls(table.num_vars, order, nodes)

    @property
    def is_weighted(self) -> bool:
        """Whether the edges have weights, as those of a state do."""
        return len(self.nodes[0][0]) == 4

    @property
    def size(self) -> int:
        """The number of nodes that test their variable to some effect."""
        return sum(self.sizes)

    def copy(self) -> Levels:
        """Return a copy that can be reordered on its own."""
        other = Levels(self.num_vars, self.order[:], [])
        other.nodes, other.sizes = self.nodes[:], self.sizes[:]  # Counting again is slow.
        return other

    def to_table(self) -> NodeTable:
        """Return the reduced table."""
        levels = zip(reversed(self.order), reversed(self.nodes))
        if not self.is_weighted:
            builder, rows = Builder(self.num_vars), [0, 1]
            for x, level in levels:
                rows = [builder.node(x, rows[low], rows[high]) for low, high in level]
            return builder.table(rows[0])
        weighted, edges = WeightedBuilder(self.num_vars), [ZERO, ONE]
        for x, level in levels:
            edges = [
                weighted.node(x, edges[low].times(w0), edges[high].times(w1))
                for low, high, w0, w1 in level
            ]
        return weighted.table(edges[0])

    def swap(self, k: int) -> None:
        """Exchange level ``k`` and the one below. Nodes of level ``k`` keep their meaning."""
        upper, lower = self.nodes[k : k + 2]
        exchange = _exchange_weighted if self.is_weighted else _exchange
        self.nodes[k : k + 2] = pair = exchange(upper, lower)
        self.sizes[k : k + 2] = map(_size, pair)
        self.order[k], self.order[k + 1] = self.order[k + 1], self.order[k]
        # A weighted node takes about three times as long to rewrite.
        self.work += (len(upper) + 2) * (3 if self.is_weighted else 1)

    def reorder(self, order: Sequence[int], max_work: int) -> None:
        """Bring the variables into ``order``.

        Raises:
            LimitError: That takes more than ``max_work``.
        """
        for place, x in enumerate(order):
            for k in reversed(range(place, self.order.index(x))):
                self.swap(k)
                if self.work > max_work:
                    raise LimitError("the diagram is too large to reorder")


def _size(level: list[Node]) -> int:
    """Count the nodes whose two edges differ, by more than the rounding of their weights."""
    if len(level[0]) == 2:
        return sum([low != high for low, high in level])
    return sum([low != high or abs(w0 - w1) > 1e-11 for low, high, w0, w1 in level])


def _exchange(upper: list[Node], lower: list[Node]) -> list[list[Node]]:
    """Return the two levels with their variables exchanged, by regrouping the grandchildren."""
    index: dict[Node, int] = {}
    top = []
    for low, high in upper:
        (a, b), (c, d) = lower[low], lower[high]
        top.append((index.setdefault((a, c), len(index)), index.setdefault((b, d), len(index))))
    return [top, list(index)]


def _exchange_weighted(upper: list[Node], lower: list[Node]) -> list[list[Node]]:
    """As :func:`_exchange`. Each new lower node is normalised, and its factor moves up."""
    index: dict[tuple[int, ...], int] = {}
    bottom: list[Node] = []

    def only_child(low: int, high: int, a: complex, b: complex) -> tuple[int, complex]:
        """As ``child``, where a weight is zero: the usual case, and one with no ratio to round."""
        pivot = a or b
        norm = abs(pivot)
        if norm < 1e-300:
            return -1, 0
        scale = pivot / norm * norm
        key = (low, -1) if a else (-1, high)
        found = index.get(key)
        if found is None:
            found = index[key] = len(bottom)
            bottom.append((*key, a / scale, b / scale))
        return found, scale

    def child(low: int, high: int, a: complex, b: complex) -> tuple[int, complex]:
        """Return the lower node whose weights are a multiple of ``(a, b)``, and that factor."""
        size = abs(a)
        norm = math.hypot(size, abs(b))
        if norm < 1e-300:
            return -1, 0
        pivot, other = (a, b) if size > GAUGE * norm else (b, a)
        scale = pivot / abs(pivot) * norm
        cell = other / scale * _GRID
        key = (low, high, pivot is a, round(cell.real), round(cell.imag))
        found = index.setdefault(key, len(bottom))
        if found == len(bottom):
            bottom.append((low, high, a / scale, b / scale))
        return found, scale

    top = []
    for low, high, w0, w1 in upper:
        u00, u01, a0, a1 = lower[low] if w0 else _NOWHERE
        u10, u11, b0, b1 = lower[high] if w1 else _NOWHERE
        a, b = w0 * a0, w1 * b0
        first, v0 = (child if a and b else only_child)(u00, u10, a, b) if a or b else (-1, 0)
        a, b = w0 * a1, w1 * b1
        second, v1 = (child if a and b else only_child)(u01, u11, a, b) if a or b else (-1, 0)
        top.append((first, second, v0, v1))
    return [top, bottom]
