"""The free binary decision diagram of a Boolean function."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from . import boolean
from .base import Diagram
from .bits import as_index
from .validation import read_nodes


class FBDD(Diagram):
    """A Boolean function as a free binary decision diagram (Definition 2).

    Each path tests a variable at most once, and different paths may use different orders.
    Build one with a ``from_`` class method or with :func:`load`.
    """

    @classmethod
    def from_nodes(cls, num_vars: int, nodes: Mapping[Any, Sequence[Any]], root: Hashable) -> FBDD:
        """Build a diagram node by node, without reducing it.

        Args:
            num_vars: The number of variables.
            nodes: Maps any hashable name to ``(var, low, high)``. The names 0 and 1 are the
                terminals. Nodes that the root does not reach are dropped.
            root: The name of the root, which may be a terminal.

        Raises:
            ValueError: A row is malformed, or a path has a cycle or tests a variable twice.
        """
        return cls(read_nodes(num_vars, nodes, root, weighted=False)[0])

    def evaluate(self, x: int | str) -> bool:
        """Return the function's value on an integer or a bitstring."""
        return bool(self._table.terminal(as_index(x, self.num_vars)))

    def count(self) -> int:
        """Return the exact number of solutions."""
        return boolean.count(self._table)

    def reduced(self) -> FBDD:
        """Return the diagram with both contraction rules applied exhaustively (Definition 1)."""
        return FBDD(boolean.reduce(self._table), self._var_names)
