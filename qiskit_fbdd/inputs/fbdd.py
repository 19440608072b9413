"""The free binary decision diagram of a Boolean function."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import rustworkx as rx

from ..diagrams.analysis import compression
from ..diagrams.building import automata, foreign, listings, operations
from ..diagrams.core import boolean
from ..diagrams.core.bits import as_index
from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..diagrams.core.validation import read_nodes
from ..forms.networks import clauses as cnf
from ..forms.networks import expression
from ..forms.networks.compiling import compilation
from ..progress import stage
from .aliases import Accept, DDFunction, NodeName, NodeRows, OxiddFunction, State, Step, VectorLike
from .base import Diagram, joint_variables


class FBDD(Diagram):
    """A Boolean function as a free binary decision diagram (Definition 2).

    Each path tests a variable at most once, and different paths may use different orders.
    Build one with a ``from_`` class method or with :func:`load`.

    ``&``, ``|``, ``^`` and ``~`` combine functions. Variables are matched by name if both
    diagrams have names, with the right one's new names added last, and otherwise by number.
    Diagrams with a common order give an ordered result, of at most the product of their sizes.
    Without one, the result is a free diagram that branches as the larger operand does. It can be
    exponentially large, and :class:`LimitError` is raised at 2,000,000 nodes.

    Args:
        table: The nodes, in the package's own form. The class methods make it for you.
        var_names: A name for each variable.

    Example:
        >>> from qiskit_fbdd import FBDD
        >>> f = FBDD.from_expression("a | b") & ~FBDD.from_expression("c")
        >>> f.var_names, sorted(f.solutions())
        (('a', 'b', 'c'), [1, 2, 3])
    """

    @classmethod
    @stage("Building the diagram")
    def from_nodes(cls, num_vars: int, nodes: NodeRows[NodeName], root: Hashable) -> FBDD:
        """Build a diagram node by node, without reducing it.

        Args:
            num_vars: The number of variables.
            nodes: Maps any hashable name to ``(var, low, high)``. The names 0 and 1 are the
                terminals. Nodes that the root does not reach are dropped.
            root: The name of the root, which may be a terminal.

        Returns:
            The function's diagram.

        Raises:
            ValueError: A row is malformed, or a path has a cycle or tests a variable twice.

        Example:
            >>> both = FBDD.from_nodes(2, {"top": (0, 0, "next"), "next": (1, 0, 1)}, "top")
            >>> list(both.solutions())
            [3]
        """
        return cls(read_nodes(num_vars, nodes, root, weighted=False)[0])

    @classmethod
    @stage("Building the diagram")
    def from_expression(
        cls,
        text: str,
        var_order: Sequence[str] | None = None,
        *,
        max_nodes: int = DEFAULT_MAX_NODES,
    ) -> FBDD:
        """Build the diagram of an expression, such as ``"(a | x[3]) & ~b"``.

        Args:
            text: Names, ``name[index]``, integers, ``False``, ``True``, parentheses, and from the
                tightest: ``~``, ``*``, ``+`` and ``-``, ``&``, ``^``, ``|``, the comparisons,
                ``not``, ``and``, ``or``. It is parsed, never executed.
            var_order: The name of each qubit, used or not. By default, the names in order of
                first appearance, as in Qiskit's ``PhaseOracleGate``.
            max_nodes: The most nodes to hold at once.

        Returns:
            The function's diagram, whose variables have the expression's names.

        Raises:
            ValueError: The syntax is wrong, at the column that the message gives.
            LimitError: More than ``max_nodes`` nodes are needed.

        Example:
            >>> f = FBDD.from_expression("a + b + c >= 2")
            >>> f.var_names, f.count()
            (('a', 'b', 'c'), 4)
        """
        network, names = expression.parse([text], var_order)
        return cls(compilation.to_table(network, max_nodes), names)

    @classmethod
    @stage("Building the diagram")
    def from_cnf(
        cls,
        clauses: Iterable[Iterable[int]],
        num_vars: int | None = None,
        *,
        max_nodes: int = DEFAULT_MAX_NODES,
    ) -> FBDD:
        """Build the diagram of a formula in conjunctive normal form.

        Args:
            clauses: Lists of literals as in DIMACS: ``k`` is qubit ``k - 1``, ``-k`` its negation.
            num_vars: By default, the largest variable that occurs.
            max_nodes: The most nodes to hold at once.

        Returns:
            The diagram of the function that holds where each clause has a true literal.

        Raises:
            ValueError: A literal is 0 or exceeds ``num_vars``.
            LimitError: More than ``max_nodes`` nodes are needed.

        Example:
            >>> sorted(FBDD.from_cnf([[1, 2], [-1, -2]]).solutions())
            [1, 2]
        """
        return cls(compilation.to_table(cnf.network_of(clauses, num_vars), max_nodes))

    @classmethod
    @stage("Building the diagram")
    def from_truth_table(cls, values: VectorLike | str) -> FBDD:
        """Build the diagram of a function from its value on every input.

        Args:
            values: ``2**n`` bits, whose entry ``x`` is ``f(x)``. They may be a string of 0 and 1,
                in which whitespace is ignored. It starts with ``f(0)``, as Qiskit prints a
                ``TruthTable``.

        Returns:
            A diagram of ``n`` variables.

        Example:
            >>> list(FBDD.from_truth_table("0100").solutions())
            [1]
        """
        return cls(listings.from_truth_table(values))

    @classmethod
    @stage("Building the diagram")
    def from_solutions(cls, marked: Iterable[int | str], num_vars: int | None = None) -> FBDD:
        """Build the function that is true on the marked inputs, on any number of variables.

        Args:
            marked: Integers, or bitstrings with qubit 0 rightmost. Repeats do no harm.
            num_vars: By default the length of the bitstrings, or the fewest variables that hold
                every integer.

        Returns:
            The function's diagram.

        Raises:
            ValueError: An input does not fit, or there is neither an input nor ``num_vars``.

        Example:
            >>> f = FBDD.from_solutions(["101", "110"])
            >>> f.num_vars, f.evaluate(5)
            (3, True)
        """
        return cls(listings.from_solutions(marked, num_vars))

    @classmethod
    @stage("Building the diagram")
    def from_function(cls, num_vars: int, f: Callable[[int], object]) -> FBDD:
        """Build the diagram of a Python function, by calling it on all ``2**num_vars`` inputs.

        Args:
            num_vars: The number of variables, at most 24.
            f: Takes an integer whose bit ``i`` is qubit ``i``. Its result counts as in an ``if``.

        Returns:
            The function's diagram.

        Raises:
            LimitError: There are more than 24 variables.

        Example:
            >>> sorted(FBDD.from_function(4, lambda x: x % 5 == 0).solutions())
            [0, 5, 10, 15]
        """
        return cls(listings.from_function(num_vars, f))

    @classmethod
    @stage("Building the diagram")
    def from_automaton(
        cls,
        num_vars: int,
        start: State,
        step: Step[State],
        accept: Accept[State],
        *,
        order: Sequence[int] | None = None,
        max_nodes: int = DEFAULT_MAX_NODES,
    ) -> FBDD:
        """Build the diagram of an automaton that reads each variable once.

        Args:
            num_vars: The number of variables.
            start: The first state.
            step: ``step(state, var, bit)`` gives the next hashable state, or ``None`` to reject.
            accept: ``accept(state)`` says whether a last state accepts; or a set of those that do.
            order: The order in which variables are read; by default from 0 up.
            max_nodes: The most states, summed over the variables.

        Returns:
            The diagram of the function that holds on the inputs that the automaton accepts.

        Raises:
            LimitError: There are more than ``max_nodes`` states.

        Example:
            >>> odd = FBDD.from_automaton(3, 0, lambda parity, var, bit: parity ^ bit, {1})
            >>> sorted(odd.solutions())
            [1, 2, 4, 7]
        """
        return cls(automata.unweighted(num_vars, start, step, accept, order, max_nodes))

    @classmethod
    @stage("Building the diagram")
    def from_oxidd(cls, function: OxiddFunction) -> FBDD:
        """Convert a function of the OxiDD library.

        Args:
            function: A BDD or BCDD function. Its manager's variable ``i`` is qubit ``i``.

        Returns:
            The function's diagram.

        Example:
            >>> from oxidd.bdd import BDDManager
            >>> manager = BDDManager(1024, 1024, 1)
            >>> a, b = map(manager.var, manager.add_vars(2))
            >>> FBDD.from_oxidd(a | b).count()
            3
        """
        return cls(*foreign.from_oxidd(function))

    @classmethod
    @stage("Building the diagram")
    def from_dd(cls, function: DDFunction, var_order: Sequence[str] | None = None) -> FBDD:
        """Convert a function of the ``dd`` library.

        Args:
            function: A function of ``dd.autoref`` or ``dd.cudd``.
            var_order: The name of each qubit; by default the variables as they were declared.

        Returns:
            The function's diagram.

        Example:
            >>> from dd.autoref import BDD
            >>> manager = BDD()
            >>> manager.declare("a", "b")
            >>> FBDD.from_dd(manager.add_expr("a | b")).count()
            3
        """
        return cls(*foreign.from_dd(function, var_order))

    @classmethod
    def from_graph(cls, graph: rx.PyDiGraph, num_vars: int | None = None) -> FBDD:
        """Convert a rustworkx graph in the form of :attr:`graph`, with any node indices.

        Args:
            graph: A multigraph with payloads as :attr:`graph` describes.
            num_vars: The number of variables; by default as the graph records or needs.

        Returns:
            The function's diagram.

        Example:
            >>> FBDD.from_graph(FBDD.from_expression("a | b").graph).count()
            3
        """
        return cls.from_nodes(*foreign.graph_nodes(graph, num_vars, weighted=False))

    def evaluate(self, x: int | str) -> bool:
        """Return the function's value on one input.

        Args:
            x: An integer with variable ``k`` in bit ``k``, or a bitstring with variable 0 on the
                right.

        Example:
            >>> FBDD.from_expression("a & ~b").evaluate("01")
            True
        """
        return bool(self._table.terminal(as_index(x, self.num_vars)))

    def count(self) -> int:
        """Return the exact number of solutions.

        Example:
            >>> FBDD.from_expression("a | b | c").count()
            7
        """
        return boolean.count(self._table)

    def reduced(self) -> FBDD:
        """Return the same function with equal nodes merged and needless tests removed.

        These are the two contraction rules of Definition 1.

        Example:
            >>> f = FBDD.from_nodes(2, {"top": (0, "next", "next"), "next": (1, 0, 1)}, "top")
            >>> f.num_nodes, f.reduced().num_nodes
            (2, 1)
        """
        return FBDD(boolean.reduce(self._table), self._var_names)

    @stage("Compressing")
    def compress(self, effort: float = 1.0) -> FBDD:
        """Return an equivalent diagram that is never larger.

        The variables are sifted into a good order, and then each branch gets its own order.
        The search is deterministic; ``effort`` scales its limit, which is some tens of seconds.

        Args:
            effort: A multiple of the work that the search may do.

        Example:
            >>> f = FBDD.from_function(4, lambda x: x & x >> 2)
            >>> f.num_nodes, f.compress().num_nodes
            (6, 4)
        """
        return FBDD(compression.compress(self._table, effort), self._var_names)

    def solutions(self) -> Iterator[int]:
        """Return an iterator over the solutions, as integers, in the order of the diagram's paths.

        Example:
            >>> sorted(FBDD.from_expression("a ^ b").solutions())
            [1, 2]
        """
        return boolean.solutions(self._table)

    def restrict(
        self, values: Mapping[int, int] | Mapping[str, int] | Mapping[int | str, int]
    ) -> FBDD:
        """Return the function with some variables fixed.

        The fixed variables keep their qubits, and the result does not depend on them.

        Args:
            values: Maps a variable's number or name to 0 or 1.

        Example:
            >>> sorted(FBDD.from_expression("a & b").restrict({"a": 1}).solutions())
            [2, 3]
        """
        number: dict[object, int] = {
            key: x for x, name in enumerate(self.var_names) for key in (x, name)
        }
        fixed: dict[int, int] = {}
        for key, bit in values.items():
            if key not in number:
                raise ValueError(f"{key!r} is not one of the {self.num_vars} variables")
            if bit not in (0, 1):
                raise ValueError(f"variable {key!r} can be fixed to 0 or 1, not {bit!r}")
            if fixed.setdefault(number[key], bit) != bit:
                raise ValueError(f"variable {key!r} is fixed to 0 and to 1, by name and by number")
        return FBDD(boolean.restrict(self._table, fixed), self._var_names)

    def __bool__(self) -> bool:
        warnings.warn(
            "an FBDD is always true to Python's 'and', 'or', 'not' and 'if': combine functions "
            "with &, | and ~, and use count() to see whether one has solutions",
            stacklevel=2,
        )
        return True

    def __invert__(self) -> FBDD:
        return FBDD(boolean.negate(self._table), self._var_names)

    def __and__(self, other: FBDD) -> FBDD:
        return self._combine(operator.and_, other) if isinstance(other, FBDD) else NotImplemented

    def __or__(self, other: FBDD) -> FBDD:
        return self._combine(operator.or_, other) if isinstance(other, FBDD) else NotImplemented

    def __xor__(self, other: FBDD) -> FBDD:
        return self._combine(operator.xor, other) if isinstance(other, FBDD) else NotImplemented

    @stage("Combining diagrams")
    def _combine(self, operation: Callable[[Any, Any], Any], other: FBDD) -> FBDD:
        joint, numberings = joint_variables([self, other])
        left, right = (
            boolean.renumber(f._table, dict(enumerate(numbers)), joint.num_vars)
            for f, numbers in zip((self, other), numberings)
        )
        return FBDD(operations.apply(operation, left, right), joint._var_names)
