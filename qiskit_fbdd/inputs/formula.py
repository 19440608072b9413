"""A Boolean function kept as it was written, with any number of outputs."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle, islice
from typing import cast

import numpy as np

from ..diagrams.building import listings
from ..diagrams.core.bits import as_index, as_integer
from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..forms.networks import clauses as cnf
from ..forms.networks import expression
from ..forms.networks.compiling import compilation
from ..forms.networks.network import Network, NetworkBuilder, variable
from ..progress import stage
from .base import Variables, given_names, joint_variables, table_of
from .fbdd import FBDD


class Formula(Variables):
    """An immutable logic network with named inputs and one or more outputs.

    Unlike a diagram, it takes time linear in its text to build, however hard it is to solve. The
    oracles plan it as one diagram or as a network of small ones, whichever is cheaper. Build one
    with a ``from_`` class method or with :func:`load_formula`.

    ``&``, ``|``, ``^`` and ``~`` work output by output, also with an :class:`FBDD`, and a single
    output combines with each of several. Variables are matched as they are for diagrams.

    Args:
        network: The gates, in the package's own form. The class methods make it for you.
        var_names: A name for each variable. Variable ``k`` is qubit ``k`` of an oracle.
        output_names: A name for each output.

    Example:
        >>> from qiskit_fbdd import Formula
        >>> half_adder = Formula.from_expression(["a ^ b", "a & b"])
        >>> half_adder.var_names, half_adder.num_outputs
        (('a', 'b'), 2)
        >>> (~half_adder).evaluate("00")
        3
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

        Args:
            text: An expression such as ``"a & ~(b | c)"``, or a list of them.
            var_order: The variables' names, from qubit 0 up. The default is the order in which
                they first appear.

        Returns:
            A formula with one output for each expression.

        Raises:
            ValueError: The syntax is wrong, at the column that the message gives.

        Example:
            >>> Formula.from_expression("a & ~b", var_order=["b", "a"]).evaluate("10")
            1
        """
        texts = list(text) if isinstance(text, list | tuple) else [cast(str, text)]
        if not texts:
            raise ValueError("a formula needs at least one expression")
        return cls(*expression.parse(texts, var_order))

    @classmethod
    def from_cnf(cls, clauses: Iterable[Iterable[int]], num_vars: int | None = None) -> Formula:
        """Take a formula in conjunctive normal form.

        Args:
            clauses: Lists of literals, numbered as in DIMACS: ``k`` says that qubit ``k - 1`` is
                1, and ``-k`` that it is 0.
            num_vars: The number of variables. The default is the largest that occurs.

        Returns:
            A formula whose one output is 1 where each clause has a true literal.

        Raises:
            ValueError: A literal is 0, or exceeds ``num_vars``.

        Example:
            >>> exactly_one = Formula.from_cnf([[1, 2], [-1, -2]])
            >>> [exactly_one.evaluate(x) for x in range(4)]
            [0, 1, 1, 0]
        """
        return cls(cnf.network_of(clauses, num_vars))

    @classmethod
    @stage("Reading the table")
    def from_table(cls, words: Sequence[int], num_outputs: int) -> Formula:
        """Take a table of the outputs on every input.

        Args:
            words: Integers, padded with zeros to a length of ``2**n``, where ``n`` is at least 1.
                Output ``k`` on input ``x`` is bit ``k`` of ``words[x]``.
            num_outputs: The number of bits in a word.

        Returns:
            A formula of ``n`` variables.

        Raises:
            ValueError: There is no word, or a word does not fit the outputs.

        Example:
            >>> Formula.from_table([0, 1, 4, 9], num_outputs=4).evaluate(3)
            9
        """
        width = as_integer(num_outputs, "num_outputs", 1)
        try:
            values = [operator.index(int(w) if isinstance(w, np.bool_) else w) for w in words]
        except TypeError:
            raise TypeError("words must be a list of integers") from None
        if not values:
            raise ValueError("a table needs at least one word")
        values += [0] * (max(2, 1 << (len(values) - 1).bit_length()) - len(values))
        if (bad := next((x for x, word in enumerate(values) if word >> width), None)) is not None:
            raise ValueError(f"words[{bad}] is negative, or needs more than {width} outputs")
        column = np.array(values, dtype=np.int64 if width < 63 else object)
        tables = [listings.from_truth_table((column >> k & 1).astype(bool)) for k in range(width)]
        return cls(Network.of_tables(tables))

    @property
    def num_outputs(self) -> int:
        """The number of outputs."""
        return len(self._network.outputs)

    @property
    def output_names(self) -> tuple[str, ...]:
        """The outputs' names, as the file gives them, or else ``o0``, ``o1`` and so on.

        A bit-flip oracle puts output ``k`` on qubit ``num_vars + k``.
        """
        return self._output_names or tuple(f"o{k}" for k in range(self.num_outputs))

    def evaluate(self, x: int | str) -> int:
        """Work out the outputs on one input.

        Args:
            x: An integer with variable ``k`` in bit ``k``, or a bitstring with variable 0 on the
                right, as in Qiskit.

        Returns:
            An integer with output ``k`` in bit ``k``.

        Example:
            >>> Formula.from_expression(["a ^ b", "a & b"]).evaluate("11")
            2
        """
        return self._network.evaluate(as_index(x, self.num_vars))

    @stage("Building the diagram")
    def to_fbdd(
        self, output: int | str | None = None, *, max_nodes: int = DEFAULT_MAX_NODES
    ) -> FBDD:
        """Build the decision diagram of one output.

        Args:
            output: An index, or one of :attr:`output_names`. It is needed if there are several.
            max_nodes: The most nodes to hold at once while building.

        Returns:
            The diagram, with the formula's variables.

        Raises:
            ValueError: There is no such output, or there are several and none is chosen.
            LimitError: More than ``max_nodes`` nodes are needed.

        Example:
            >>> Formula.from_expression(["a ^ b", "a & b"]).to_fbdd(1).count()
            1
        """
        count = self.num_outputs
        if output is None and count > 1:
            raise ValueError(f"the formula has {count} outputs: choose one with output=")
        if isinstance(output, str) and output not in self.output_names:
            raise ValueError(f"no output is named {output!r}")
        index = self.output_names.index(output) if isinstance(output, str) else output or 0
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
    builder, outputs, names = _in_one_builder(functions)
    return Formula(builder.network([a for some in outputs for a in some]), names)


def _combined(
    join: Callable[[NetworkBuilder, Iterable[int]], int], *operands: Formula | FBDD
) -> Formula:
    """Apply ``join`` output by output. A single output is paired with each of several."""
    if not all(isinstance(operand, Formula | FBDD) for operand in operands):
        return cast(Formula, NotImplemented)  # Python then asks the other operand.
    builder, (left, right), names = _in_one_builder(operands)
    if len(left) != len(right) and min(len(left), len(right)) > 1:
        raise ValueError(f"cannot combine {len(left)} outputs with {len(right)}")
    pairs = islice(zip(cycle(left), cycle(right)), max(len(left), len(right)))
    return Formula(builder.network([join(builder, pair) for pair in pairs]), names)


def _in_one_builder(
    functions: Sequence[Formula | FBDD],
) -> tuple[NetworkBuilder, list[list[int]], Sequence[str] | None]:
    """Return a builder that holds all the functions, each one's outputs, and the joint names."""
    joint, numberings = joint_variables(functions)
    builder = NetworkBuilder(joint.num_vars)
    outputs = [
        builder.insert(network_of(function), [variable(x) for x in numbers])
        for function, numbers in zip(functions, numberings)
    ]
    return builder, outputs, given_names(joint)
