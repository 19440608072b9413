"""Binary Boolean operations, on diagrams with or without a common order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..core.builder import Builder
from ..core.limits import DEFAULT_MAX_NODES, LimitError
from ..table import NodeTable, common_order
from .engine import build

_Pair = tuple[int, int]
"""A node of each diagram."""


def apply(operation: Callable[[Any, Any], Any], left: NodeTable, right: NodeTable) -> NodeTable:
    """Return ``operation(left, right)``, for two diagrams over the same variables."""
    order = common_order(left, right)
    if order is not None:
        return build(
            left.num_vars,
            order,
            DEFAULT_MAX_NODES,
            lambda engine: engine.apply(operation, engine.function(left), engine.function(right)),
        )
    if len(left.var) < len(right.var):
        left, right = right, left
    return _FreeProduct(operation, left.num_vars).of(left, right)


class _FreeProduct:
    """Follows the branching of one diagram, and restricts the other along the way."""

    def __init__(self, operation: Callable[[int, int], int], num_vars: int) -> None:
        self._operation = operation
        self._builder = Builder(num_vars, DEFAULT_MAX_NODES)
        self._below = [0, 0]
        """For each node, a mask of the variables that it and its descendants test."""
        self._restricted: dict[tuple[int, int], dict[int, int]] = {}
        self._visits = 0

    def of(self, guide: NodeTable, other: NodeTable) -> NodeTable:
        builder = self._builder
        pair = builder.insert(guide), builder.insert(other)
        return builder.table(builder.expand(pair, {}, self._split))

    def _split(self, pair: _Pair) -> int | tuple[int, _Pair, _Pair]:
        self._count_visit()
        u, v = pair
        builder = self._builder
        if u < 2:
            results = self._operation(u, 0), self._operation(u, 1)
            if v < 2 or results[0] == results[1]:
                return results[v & 1]
            return v if results[1] else (builder.var[v], (u, builder.low[v]), (u, builder.high[v]))
        x = builder.var[u]
        low, high = (self._restrict(v, x, bit) for bit in (0, 1))
        return x, (builder.low[u], low), (builder.high[u], high)

    def _restrict(self, top: int, x: int, bit: int) -> int:
        builder, below = self._builder, self._below
        for u in range(len(below), top + 1):
            below.append(below[builder.low[u]] | below[builder.high[u]] | 1 << builder.var[u])

        def split(u: int) -> int | tuple[int, int, int]:
            self._count_visit()
            if not below[u] >> x & 1:
                return u
            if builder.var[u] == x:
                return builder.high[u] if bit else builder.low[u]
            return builder.var[u], builder.low[u], builder.high[u]

        return builder.expand(top, self._restricted.setdefault((x, bit), {}), split)

    def _count_visit(self) -> None:
        self._visits += 1
        if self._visits > DEFAULT_MAX_NODES:
            raise LimitError(
                "the diagrams have no common variable order, and combining them is over the "
                f"node limit of {DEFAULT_MAX_NODES:,}"
            )
