"""Algorithms on the Boolean function of a diagram."""

from __future__ import annotations

from .builder import Builder
from .table import NodeTable


def reduce(table: NodeTable) -> NodeTable:
    """Apply redundant node deletion and equivalent node sharing (Definition 1) exhaustively."""
    builder = Builder(table.num_vars, len(table.var))
    return builder.table(table.fold(0, 1, lambda u, lo, hi: builder.node(table.var[u], lo, hi)))


def count(table: NodeTable) -> int:
    """Return the number of accepted inputs."""
    # Neither child tests the node's variable, so half of each child's inputs take its edge.
    return table.fold(0, 1 << table.num_vars, lambda _, low, high: (low + high) >> 1)
