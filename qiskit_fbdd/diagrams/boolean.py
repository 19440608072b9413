"""Algorithms on the Boolean function of a diagram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .builder import Builder
from .semantics import dense_values
from .table import NodeTable


def reduce(table: NodeTable) -> NodeTable:
    """Apply redundant node deletion and equivalent node sharing (Definition 1) exhaustively."""
    builder = Builder(table.num_vars, len(table.var))
    return builder.table(table.fold(0, 1, lambda u, lo, hi: builder.node(table.var[u], lo, hi)))


def count(table: NodeTable) -> int:
    """Return the number of accepted inputs."""
    # Neither child tests the node's variable, so half of each child's inputs take its edge.
    return table.fold(0, 1 << table.num_vars, lambda _, low, high: (low + high) >> 1)


def with_control(table: NodeTable) -> NodeTable:
    """Return ``y and f(x)`` for a new last variable ``y``, which the root tests."""
    n = table.num_vars
    if not table.root:
        return replace(table, num_vars=n + 1)
    return NodeTable(
        n + 1, (*table.var, n), (*table.low, 0), (*table.high, table.root), len(table.var)
    )


def truth_table(table: NodeTable) -> np.ndarray:
    """Return the function's value on every input."""
    return dense_values(table, np.array(True), lambda _, low, high: (low, high))


def renumber(table: NodeTable, variables: Sequence[int]) -> NodeTable:
    """Return the diagram over ``variables`` alone, which must include all that it tests."""
    number = {var: k for k, var in enumerate(variables)} | {-1: -1}
    return replace(table, num_vars=len(variables), var=tuple([number[x] for x in table.var]))
