"""Bottom-up construction of reduced diagrams, with and without weights."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

from ..table import NodeTable, make_table
from .limits import MAX_NODES, LimitError

K = TypeVar("K", bound=Hashable)

TOLERANCE = 1e-9
"""How far, in the 2-norm, sharing nodes may move a state."""

GAUGE = 0.3183
"""A node's 0-weight is made positive if its modulus is over this, and its 1-weight otherwise.

Rounding noise can tip a pair over the threshold, so it is no value that states commonly have.
"""

_SQRT_HALF = math.sqrt(0.5)


class _Rows:
    def __init__(self, num_vars: int, max_nodes: int) -> None:
        self.num_vars = num_vars
        self.max_nodes = max_nodes
        self.var = [-1, -1]
        self.low = [0, 1]
        self.high = [0, 1]

    def _add(self, var: int, low: int, high: int) -> int:
        row = len(self.var)
        if row - 2 >= self.max_nodes:
            raise LimitError(f"the diagram needs more than the limit of {self.max_nodes:,} nodes")
        self.var.append(var)
        self.low.append(low)
        self.high.append(high)
        return row


class Builder(_Rows):
    """Makes unweighted nodes under both contraction rules (Definition 1)."""

    def __init__(self, num_vars: int, max_nodes: int = MAX_NODES) -> None:
        super().__init__(num_vars, max_nodes)
        self._unique: dict[tuple[int, int, int], int] = {}

    def node(self, var: int, low: int, high: int) -> int:
        """Return the node that tests ``var``, which neither child may test."""
        if low == high:
            return low
        key = (var, low, high)
        row = self._unique.get(key)
        if row is None:
            row = self._unique[key] = self._add(var, low, high)
        return row

    def insert(self, table: NodeTable) -> int:
        """Copy a diagram in, and return its root."""
        return table.fold(0, 1, lambda u, low, high: self.node(table.var[u], low, high))

    def expand(
        self, top: K, rows: dict[K, int], split: Callable[[K], int | tuple[int, K, K]]
    ) -> int:
        """Return the node for a key, by a memoised descent that needs no recursion.

        Args:
            top: The key of the wanted function. A key is anything that stands for a function.
            rows: The keys whose nodes are known. The others are added as they are met.
            split: Returns a key's node, or else ``(var, low key, high key)``.
        """
        stack: list[tuple[K, tuple[int, K, K] | None]] = [(top, None)]
        while stack:
            key, parts = stack.pop()
            if parts is not None:
                rows[key] = self.node(parts[0], rows[parts[1]], rows[parts[2]])
            elif key not in rows:
                found = split(key)
                if isinstance(found, int):
                    rows[key] = found
                else:
                    stack += [(key, found), (found[2], None), (found[1], None)]
        return rows[top]

    def table(self, root: int) -> NodeTable:
        """Return the diagram below ``root``."""
        return make_table(self.num_vars, self.var, self.low, self.high, root)


class Edge(NamedTuple):
    """A function of the variables: the state of ``node``, times ``factor * 2**exponent``.

    The scale is the function's root mean square, with a phase, so a skipped variable leaves it
    unchanged. The separate exponent lets it span thousands of variables.
    """

    node: int
    factor: complex
    exponent: int = 0

    def times(self, weight: complex) -> Edge:
        """Return the function multiplied by a finite number."""
        if not weight or not self.node:
            return ZERO
        weight, shift = _split(weight)
        factor, carry = _split(self.factor * weight)
        return Edge(self.node, factor, self.exponent + shift + carry)


ZERO = Edge(0, 0j)
ONE = Edge(1, 1 + 0j)


def _split(value: complex) -> tuple[complex, int]:
    """Return the mantissa and the exponent, as ``math.frexp`` does for a real number."""
    exponent = math.frexp(max(abs(value.real), abs(value.imag)))[1]
    return complex(math.ldexp(value.real, -exponent), math.ldexp(value.imag, -exponent)), exponent


class WeightedBuilder(_Rows):
    """Makes locally normalised nodes; functions that are equal up to a factor share one.

    Two weight pairs within ``tolerance`` of each other count as equal. By default that is
    :data:`TOLERANCE` divided by the number of variables.
    """

    def __init__(
        self, num_vars: int, max_nodes: int = MAX_NODES, tolerance: float | None = None
    ) -> None:
        super().__init__(num_vars, max_nodes)
        default = TOLERANCE / max(num_vars, 1)
        self.tolerance = max(default if tolerance is None else tolerance, 1e-15)
        self.w0 = [0j, 0j]
        self.w1 = [0j, 0j]
        self._cells: dict[tuple[int, int, int, int], tuple[int, ...]] = {}

    def node(self, var: int, low: Edge, high: Edge) -> Edge:
        """Return the function that is ``low`` where ``var`` is 0 and ``high`` where it is 1."""
        a, b = low.factor, high.factor
        if not a and not b:
            return ZERO
        exponent = max(low.exponent, high.exponent) if a and b else (low if a else high).exponent
        if a and b:
            a *= math.ldexp(1, low.exponent - exponent)
            b *= math.ldexp(1, high.exponent - exponent)
        norm = math.hypot(abs(a), abs(b))
        pivot = a if abs(a) > GAUGE * norm else b
        scale = pivot / abs(pivot) * norm
        factor, carry = _split(scale * _SQRT_HALF)
        row = self.normalized_node(var, low.node, high.node, a / scale, b / scale)
        return Edge(row, factor, exponent + carry)

    def normalized_node(self, var: int, low: int, high: int, w0: complex, w1: complex) -> int:
        """Return the node for a unit weight pair whose phase follows :data:`GAUGE`."""
        low, high = low if w0 else 0, high if w1 else 0
        if low == high and abs(w0 - w1) <= self.tolerance:
            return low
        # Close pairs have close projections, so a match is in this cell or the nearer neighbour.
        # The direction is arbitrary, but shorter than 1.
        projection = 0.61 * w0.real + 0.23 * w0.imag + 0.53 * w1.real + 0.47 * w1.imag
        position = projection / (2 * self.tolerance)
        cell = math.floor(position)
        key = (var, low, high, cell)
        own = self._cells.get(key, ())
        beside = self._cells.get((var, low, high, cell + (1 if position - cell > 0.5 else -1)), ())
        for row in own + beside:
            if math.hypot(abs(self.w0[row] - w0), abs(self.w1[row] - w1)) <= self.tolerance:
                return row
        row = self._add(var, low, high)
        self.w0.append(complex(w0))
        self.w1.append(complex(w1))
        self._cells[key] = (*own, row)
        return row

    def table(self, root: Edge) -> NodeTable:
        """Return the diagram of the unit vector proportional to ``root``, phase included."""
        if not root.factor:
            raise ValueError("every amplitude is zero, so there is no state to prepare")
        phase, top = root.factor / abs(root.factor), root.node
        if abs(phase - 1) > 1e-15:
            if top > 1:
                w0, w1 = self.w0[top], self.w1[top]
                top = self._add(self.var[top], self.low[top], self.high[top])
            elif self.num_vars:
                w0 = w1 = complex(_SQRT_HALF)
                top = self._add(0, 1, 1)
            else:
                raise ValueError("a state of no qubits cannot hold a phase")
            self.w0.append(w0 * phase)
            self.w1.append(w1 * phase)
        return make_table(self.num_vars, self.var, self.low, self.high, top, self.w0, self.w1)
