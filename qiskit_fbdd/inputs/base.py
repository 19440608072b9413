"""What diagrams with and without weights have in common."""

from __future__ import annotations

import gzip
import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import rustworkx as rx

from ..diagrams.core.bits import as_index
from ..diagrams.core.memory import require_memory
from ..diagrams.output import document, drawing
from ..diagrams.output.atomic import PathLike, write_atomically
from ..diagrams.table import NodeTable
from ..progress import stage

if TYPE_CHECKING:
    from PIL.Image import Image
    from typing_extensions import Self

_GRAPH_BYTES = 500  # A node and two weighted edges, as Python objects and in vectors that double.
_MAX_INLINE_NODES = 200  # A larger picture is too small to read in a notebook's cell.


class Variables:
    """The numbered and named variables of a diagram, formula or cost. All those are immutable."""

    def __init__(self, num_vars: int, var_names: Sequence[str] | None) -> None:
        self._num_vars = num_vars
        self._var_names = None if var_names is None else tuple(var_names)
        if (names := self._var_names) is not None and not (
            all(isinstance(name, str) for name in names)
            and len(set(names)) == len(names) == num_vars
        ):
            raise ValueError(f"the names must be {num_vars} different strings")

    @property
    def num_vars(self) -> int:
        """The number of variables, used or not."""
        return self._num_vars

    @property
    def var_names(self) -> tuple[str, ...]:
        """The name of each variable: from the expression or file, or else ``x0``, ``x1``, ..."""
        return self._var_names or tuple(f"x{var}" for var in range(self.num_vars))

    def decode(self, x: int | str) -> dict[str, bool]:
        """Return the value of each variable, by name, in an integer or a measured bitstring.

        Args:
            x: An integer with variable ``k`` in bit ``k``, or a bitstring with variable 0 on the
                right.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> FBDD.from_expression("a | b").decode("01")
            {'a': True, 'b': False}
        """
        index = as_index(x, self.num_vars)
        return {name: bool(index >> var & 1) for var, name in enumerate(self.var_names)}

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self


class Diagram(Variables):
    """An immutable free binary decision diagram.

    Variable ``i`` is qubit ``i`` and bit ``i`` of an integer; in a bitstring, variable 0 is
    rightmost. Diagrams are equal when their nodes, edges and weights are, whatever the names.
    """

    def __init__(self, table: NodeTable, var_names: Sequence[str] | None = None) -> None:
        if not isinstance(table, NodeTable):
            name = type(self).__name__
            raise TypeError(f"build a {name} with one of its class methods, as {name}.from_nodes")
        super().__init__(table.num_vars, var_names)
        self._table = table

    @property
    def num_nodes(self) -> int:
        """The number of inner nodes."""
        return len(self._table.inner)

    @property
    def graph(self) -> rx.PyDiGraph:
        """A copy of the diagram's multigraph.

        Nodes 0 and 1 are the terminals, with payloads ``False`` and ``True``. An inner node's
        payload is its variable, and the root comes last. An edge's payload is its bit, or
        ``(bit, weight)`` in a weighted diagram. ``attrs`` holds ``num_vars`` and ``root``.
        """
        require_memory(self.num_nodes * _GRAPH_BYTES, "the diagram's graph")
        graph = self._table.to_graph()
        graph.attrs = {"num_vars": self.num_vars, "root": self._table.root}
        return graph

    @property
    def is_ordered(self) -> bool:
        """Whether all paths test the variables in one common order (Definition 3)."""
        return self._table.var_order is not None

    @stage("Saving")
    def save(self, path: PathLike) -> None:
        """Write the diagram, atomically and without loss, as JSON that :func:`load` reads.

        Args:
            path: The file to write. A name that ends in ``.gz`` gives a gzipped file.

        Example:
            >>> from qiskit_fbdd import FBDD, load
            >>> FBDD.from_expression("a | b").save("either.json")
            >>> load("either.json").count()
            3
        """
        content = document.dumps(self._table, self._var_names).encode()
        zipped = Path(path).suffix == ".gz"
        write_atomically(path, gzip.compress(content, mtime=0) if zipped else content)

    def to_dot(self) -> str:
        """Return the picture as DOT text, which needs no Graphviz.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> print(FBDD.from_expression("a | b").to_dot())
            digraph ...
        """
        return drawing.to_dot(self.graph, self.var_names)

    def draw(self, filename: PathLike | None = None) -> Image | None:
        """Return a picture: dotted 0-edges, solid 1-edges, boxed terminals, nonzero weights.

        Args:
            filename: A ``.svg``, ``.png``, ``.pdf`` or ``.dot`` file to write instead.

        Returns:
            A Pillow image, or ``None`` if a file was written.

        Raises:
            RuntimeError: Graphviz is needed but not installed.
            LimitError: The diagram has more than 2,000 nodes.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> FBDD.from_expression("a | b").draw("either.dot")
        """
        if filename is None:
            from PIL.Image import open as open_image

            return open_image(io.BytesIO(self._render("png")))
        write_atomically(filename, self._render(Path(filename).suffix.lower().lstrip(".")))
        return None

    @stage("Drawing")
    def _render(self, kind: str) -> bytes:
        dot = self.to_dot()
        return dot.encode() if kind in ("dot", "gv") else drawing.render(dot, self.num_nodes, kind)

    def _repr_svg_(self) -> str | None:
        """Jupyter shows a small diagram as a picture, and any other as text."""
        try:
            return self._render("svg").decode() if self.num_nodes <= _MAX_INLINE_NODES else None
        except RuntimeError:
            return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Diagram):
            return NotImplemented
        return self is other or self._table == other._table

    def __hash__(self) -> int:
        return hash(self._table)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._table, self._var_names)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.num_vars} variables, {self.num_nodes} nodes>"


def table_of(diagram: Diagram) -> NodeTable:
    """Return a diagram's rows, for the package's own algorithms."""
    return diagram._table


def given_names(variables: Variables) -> tuple[str, ...] | None:
    """Return the variables' names, unless they are only the default ones."""
    return variables._var_names


def joint_variables(functions: Sequence[Variables]) -> tuple[Variables, list[Sequence[int]]]:
    """Return the variables of a combination of functions, and where each function's own ones go.

    Variables are matched by name if they all have names, and otherwise by number.
    """
    if all(f._var_names or not f.num_vars for f in functions):
        names = list(dict.fromkeys(name for f in functions for name in f.var_names))
        number = {name: x for x, name in enumerate(names)}
        joint = Variables(len(names), names or None)
        return joint, [[number[name] for name in f.var_names] for f in functions]
    n = max(f.num_vars for f in functions)
    widest_names = next((f._var_names for f in functions if f._var_names and f.num_vars == n), None)
    return Variables(n, widest_names), [range(f.num_vars) for f in functions]
