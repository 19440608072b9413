"""What diagrams with and without weights have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import rustworkx as rx

from .table import NodeTable


class Diagram:
    """An immutable free binary decision diagram.

    Variable ``i`` is qubit ``i`` and bit ``i`` of an integer; in a bitstring, variable 0 is
    rightmost. Diagrams are equal when their nodes, edges and weights are, whatever the names.
    """

    def __init__(self, table: NodeTable, var_names: Sequence[str] | None = None) -> None:
        if not isinstance(table, NodeTable):
            name = type(self).__name__
            raise TypeError(f"build a {name} with one of its class methods, as {name}.from_nodes")
        self._table = table
        self._graph = table.to_graph()
        self._var_names = None if var_names is None else tuple(var_names)

    @property
    def num_vars(self) -> int:
        """The number of variables, tested or not."""
        return self._table.num_vars

    @property
    def num_nodes(self) -> int:
        """The number of inner nodes."""
        return self._graph.num_nodes() - 2

    @property
    def graph(self) -> rx.PyDiGraph:
        """A copy of the diagram's multigraph.

        Nodes 0 and 1 are the terminals, with payloads ``False`` and ``True``. An inner node's
        payload is its variable, and the root comes last. An edge's payload is its bit, or
        ``(bit, weight)`` in a weighted diagram. ``attrs`` holds ``num_vars`` and ``root``.
        """
        graph = self._graph.copy()
        graph.attrs = {"num_vars": self.num_vars, "root": self._table.root}
        return graph

    @property
    def is_ordered(self) -> bool:
        """Whether all paths test the variables in one common order (Definition 3)."""
        return self._table.var_order is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Diagram):
            return NotImplemented
        return self is other or self._table == other._table

    def __hash__(self) -> int:
        return hash(self._table)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._table, self._var_names)

    def __deepcopy__(self, memo: dict[int, Any]) -> Diagram:
        return self

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.num_vars} variables, {self.num_nodes} nodes>"


def table_of(diagram: Diagram) -> NodeTable:
    """Return a diagram's rows, for the package's own algorithms."""
    return diagram._table
