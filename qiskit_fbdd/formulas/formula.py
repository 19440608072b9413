"""A Boolean function kept as it was written, with any number of outputs."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..diagrams.base import Variables, given_names, table_of
from ..diagrams.building import clauses as cnf
from ..diagrams.building import compilation, expression, listings
from ..diagrams.core.bits import as_index, as_integer
from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..diagrams.core.network import Network, NetworkBuilder, variable
from ..diagrams.fbdd import FBDD
from ..progress import stage


class Formula(Variables):
    """An immutable logic network with named inputs and one or more outputs.

    Unlike a diagram, it takes time linear in its text to build, however hard it is to solve. The
    oracles plan it as one diagram or as a network of small ones, whichever is cheaper. Build one
    with a ``from_`` class method or with :func:`load_formula`.

    ``&``, ``|``, ``^`` and ``~`` work output by output, also with an :class:`FBDD`, and a single
    output combines with each of several. Variables are matched as they are for diagrams.
    """

    def __init__(
        self,
        network: Network,
        var_names: Sequence[str] | None = None,
        output_names: Sequence[str] | None = None,
    ) -> None:
        if not isinstance(network, Network):
            raise TypeError("build a Formula with a class method, as Formula.from_expression")
        super().__init__(network.num_vars, var_names)
        self._network, self._output_names = network, tuple(output_names or ())

    @classmethod
    def from_expression(
        cls, text: str | Sequence[str], var_order: Sequence[str] | None = None
    ) -> Formula:
        """Read an expression as in :meth:`FBDD.from_expression`, or a list, one for each output.

        Raises:
            ValueError: The syntax is wrong, at the column that the message gives.
        """
        texts: list[Any] = list(text) if isinstance(text, list | tuple) else [text]
        if not texts:
            raise ValueError("a formula needs at least one expression")
        return cls(*expression.parse(texts, var_order))

    @classmethod
    def from_cnf(cls, clauses: Iterable[Iterable[int]], num_vars: int | None = None) -> Formula:
        """Take clauses as in :meth:`FBDD.from_cnf`."""
        return cls(cnf.network_of(clauses, num_vars))

    @classmethod
    @stage("Reading the table")
    def from_table(cls, words: Sequence[int], num_outputs: int) -> Formula:
        """Take ``2**n`` integers: output ``k`` on input ``x`` is bit ``k`` of ``words[x]``.

        Raises:
            ValueError: The length is not a power of two, or a word does not fit the outputs.
        """
        width = as_integer(num_outputs, "num_outputs", 1)
        try:
            values = [operator.index(int(w) if isinstance(w, np.bool_) else w) for w in words]
        except TypeError:
            raise TypeError("words must be a list of integers") from None
        if len(values) < 2 or len(values) & len(values) - 1:
            raise ValueError(
                f"a table's length must be a power of two from 2 up, not {len(values)}"
            )
        if (bad := next((x for x, word in enumerate(values) if word >> width), None)) is not None:
            raise ValueError(f"words[{bad}] is negative, or needs more than {width} outputs")
        column = np.array(values, dtype=np.int64 if width < 63 else object)
        tables = [listings.from_truth_table((column >> k & 1).astype(bool)) for k in range(width)]
        return cls(Network.of_tables(tables))

    @property
    def num_outputs(self) -> int:
        """The number of outputs."""
        return len(self._network.outputs)

    def evaluate(self, x: int | str) -> int:
        """Return the outputs on an integer or a bitstring, with output ``k`` in bit ``k``."""
        return self._network.evaluate(as_index(x, self.num_vars))

    @stage("Building the diagram")
    def to_fbdd(
        self, output: int | str | None = None, *, max_nodes: int = DEFAULT_MAX_NODES
    ) -> FBDD:
        """Return the diagram of the only output, or of one by its index or its name in a file.

        Raises:
            ValueError: There is no such output, or there are several and none is chosen.
            LimitError: More than ``max_nodes`` nodes are needed.
        """
        count = self.num_outputs
        if output is None and count > 1:
            raise ValueError(f"the formula has {count} outputs: choose one with output=")
        if isinstance(output, str) and output not in self._output_names:
            raise ValueError(f"no output is named {output!r}")
        index = self._output_names.index(output) if isinstance(output, str) else output or 0
        if as_integer(index, "output") >= count:
            raise ValueError(f"there is no output {index}: the formula has {count}")
        network = self._network.only([self._network.outputs[index]])
        return FBDD(compilation.to_table(network, max_nodes), self._var_names)

    def __invert__(self) -> Formula:
        network = self._network
        negated = Network(network.num_vars, network.nodes, tuple(a ^ 1 for a in network.outputs))
        return Formula(negated, self._var_names, self._output_names)

    def __and__(self, other: Formula | FBDD) -> Formula:
        return _combined(NetworkBuilder.all, self, other)

    def __or__(self, other: Formula | FBDD) -> Formula:
        return _combined(NetworkBuilder.any, self, other)

    def __xor__(self, other: Formula | FBDD) -> Formula:
        return _combined(NetworkBuilder.parity, self, other)

    def __rand__(self, other: FBDD) -> Formula:
        return _combined(NetworkBuilder.all, other, self)

    def __ror__(self, other: FBDD) -> Formula:
        return _combined(NetworkBuilder.any, other, self)

    def __rxor__(self, other: FBDD) -> Formula:
        return _combined(NetworkBuilder.parity, other, self)

    def __bool__(self) -> bool:
        message = "a Formula is always true to Python's 'and', 'or' and 'not': use &, | and ~"
        warnings.warn(message, stacklevel=2)
        return True

    def __eq__(self, other: object) -> bool:
        return self._network == other._network if isinstance(other, Formula) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._network)

    def __deepcopy__(self, memo: dict[int, Any]) -> Formula:
        return self

    def __repr__(self) -> str:
        nodes, outputs = len(self._network.nodes), self.num_outputs
        return f"<Formula: {self.num_vars} variables, {nodes} nodes, {outputs} output(s)>"


def network_of(function: Formula | FBDD) -> Network:
    """Return a function's network, for the package's own algorithms."""
    if isinstance(function, Formula):
        return function._network
    return Network.of_tables([table_of(function)])


def side_by_side(functions: Sequence[Formula | FBDD]) -> Formula:
    """Return the formula with the outputs of all of these, one after another."""
    builder, outputs, names = _together(functions)
    return Formula(builder.network([a for some in outputs for a in some]), names)


def _combined(join: Callable[[NetworkBuilder, Iterable[int]], int], *operands: Any) -> Any:
    if not all(isinstance(operand, Formula | FBDD) for operand in operands):
        return NotImplemented
    builder, (left, right), names = _together(operands)
    if len(left) != len(right) and min(len(left), len(right)) > 1:
        raise ValueError(f"cannot combine {len(left)} outputs with {len(right)}")
    pairs = [
        (left[k % len(left)], right[k % len(right)]) for k in range(max(map(len, (left, right))))
    ]
    return Formula(builder.network([join(builder, pair) for pair in pairs]), names)


def _together(
    functions: Sequence[Formula | FBDD],
) -> tuple[NetworkBuilder, list[list[int]], Sequence[str] | None]:
    """Copy functions into one builder. Variables match by name if all have names."""
    named = [names for function in functions if (names := given_names(function))]
    if len(named) < len(functions):
        builder = NetworkBuilder(max(function.num_vars for function in functions))
        names = next((names for names in named if len(names) == builder.num_vars), None)
        return builder, [builder.insert(network_of(function)) for function in functions], names
    index = {name: x for x, name in enumerate(dict.fromkeys(n for names in named for n in names))}
    builder = NetworkBuilder(len(index))
    outputs = [
        builder.insert(network_of(function), [variable(index[name]) for name in names])
        for function, names in zip(functions, named)
    ]
    return builder, outputs, list(index)
