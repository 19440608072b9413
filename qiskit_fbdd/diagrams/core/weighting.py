"""Ways to weight the edges of a diagram so that it describes a state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..table import NodeTable, make_table
from .builder import ONE, ZERO, Edge, WeightedBuilder


def locally_normalized(table: NodeTable) -> NodeTable:
    """Return the representative of Equation 3; a pair of zeros stays as it is."""
    w0, w1 = list(table.w0), list(table.w1)
    for u in table.inner:
        a, b = w0[u], w1[u]
        largest = max(abs(a.real), abs(a.imag), abs(b.real), abs(b.imag))
        if not 1e-100 < largest < 1e100:  # Rescale first, or the norm could overflow or vanish.
            if not largest:
                continue
            a, b = (complex(w.real / largest, w.imag / largest) for w in (a, b))
        norm = math.hypot(abs(a), abs(b))
        w0[u], w1[u] = (a, b) if abs(norm - 1) < 1e-15 else (a / norm, b / norm)
    return replace(table, w0=tuple(w0), w1=tuple(w1))


def uniform_weight_distribution(table: NodeTable) -> NodeTable:
    """Algorithm 2: weight the edges for the uniform superposition over the solutions.

    Each node yields M(u) and, as a bitset, the complement of R(u): the variables tested below it.
    """
    w0, w1 = [0j] * len(table.var), [0j] * len(table.var)

    def assign(u: int, low: tuple[int, int], high: tuple[int, int]) -> tuple[int, int]:
        (count0, below0), (count1, below1) = low, high
        below = below0 | below1
        size = below.bit_count()
        m0 = count0 << (size - below0.bit_count())
        m1 = count1 << (size - below1.bit_count())
        m = m0 + m1
        if m:
            w0[u], w1[u] = complex(_root_of_ratio(m0, m)), complex(_root_of_ratio(m1, m))
        return m, below | 1 << table.var[u]

    if not table.fold((0, 0), (1, 0), assign)[0]:
        raise ValueError("the function is unsatisfiable: there are no solutions to superpose")
    return replace(table, w0=tuple(w0), w1=tuple(w1))


def _root_of_ratio(part: int, whole: int) -> float:
    """Return ``sqrt(part / whole)``, even where that ratio is too small for a float."""
    shift = (whole.bit_length() - part.bit_length()) // 2
    return math.ldexp(math.sqrt((part << 2 * shift) / whole), -shift) if part else 0.0


def proportional_to_path_values(table: NodeTable) -> NodeTable:
    """Return the diagram whose state is proportional to the path values of Equation 1."""
    builder = WeightedBuilder(table.num_vars, len(table.var))
    return builder.table(
        table.fold(
            ZERO,
            ONE,
            lambda u, low, high: builder.node(
                table.var[u], low.times(table.w0[u]), high.times(table.w1[u])
            ),
        )
    )


def reduce_state(table: NodeTable) -> NodeTable:
    """Return the same state without zero-weight branches, repeated nodes or idle tests."""
    builder = WeightedBuilder(table.num_vars, len(table.var))
    return builder.table(insert_state(table, builder, {}))


def state_cofactor(table: NodeTable, x: int, bit: int) -> tuple[NodeTable, complex]:
    """Return the state given that variable ``x`` is ``bit``, and the weight of that branch."""
    builder = WeightedBuilder(table.num_vars, len(table.var))
    edge = insert_state(table, builder, {x: bit})
    weight = edge.factor * math.ldexp(math.sqrt(0.5), edge.exponent)
    return make_table(
        table.num_vars, builder.var, builder.low, builder.high, edge.node, builder.w0, builder.w1
    ), weight


def insert_state(table: NodeTable, builder: WeightedBuilder, fixed: dict[int, int]) -> Edge:
    """Copy a locally normalised table into ``builder``, with some variables fixed."""
    root2 = math.sqrt(2)

    def join(u: int, low: Edge, high: Edge) -> Edge:
        x, edges = table.var[u], (low.times(table.w0[u] * root2), high.times(table.w1[u] * root2))
        return edges[fixed[x]] if x in fixed else builder.node(x, *edges)

    return table.fold(ZERO, ONE, join)


def signs(table: NodeTable) -> NodeTable:
    """Return the state proportional to ``(-1)^f(x)``: the diagram with complement edges."""
    builder = WeightedBuilder(table.num_vars, len(table.var))
    return builder.table(
        table.fold(ONE, ONE.times(-1), lambda u, low, high: builder.node(table.var[u], low, high))
    )


def product_weighted(table: NodeTable, pairs: Sequence[tuple[complex, complex]]) -> NodeTable:
    """Return the state proportional to the product of ``pairs[i][x_i]`` on the solutions.

    A path that skips a variable with unequal weights gets a node for it. Sets of variables are
    bitsets of levels, so that an ordered diagram stays ordered.
    """
    builder = WeightedBuilder(table.num_vars)
    ordered = table.var_order is not None
    order = (table.var_order or range(table.num_vars))[::-1]
    level = {x: k for k, x in enumerate(order)}
    filled: dict[tuple[int, int], Edge] = {}

    def fill(u: int, edge: Edge, skipped: int) -> Edge:
        """Return ``edge``, the state of node ``u``, under a new node for each skipped level."""
        pending = []
        while edge.node and skipped and (u, skipped) not in filled:
            pending.append(skipped)
            skipped ^= 1 << skipped.bit_length() - 1
        edge = filled.get((u, skipped), edge)
        for skipped in reversed(pending):
            x = order[skipped.bit_length() - 1]
            edge = filled[u, skipped] = builder.node(x, *map(edge.times, pairs[x]))
        return edge

    def join(u: int, low: tuple[Edge, int], high: tuple[Edge, int]) -> tuple[Edge, int]:
        x, own = table.var[u], 1 << level[table.var[u]]
        below = own - 1 if ordered else low[1] | high[1]
        edge0 = fill(table.low[u], low[0], below ^ low[1]).times(pairs[x][0])
        edge1 = fill(table.high[u], high[0], below ^ high[1]).times(pairs[x][1])
        return builder.node(x, edge0, edge1), below | own

    edge, below = table.fold((ZERO, 0), (ONE, 0), join)
    return builder.table(fill(table.root, edge, (1 << table.num_vars) - 1 ^ below))
