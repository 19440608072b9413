"""A logic network: Boolean functions as they were written, before any diagram is made of them.

Signals are numbered: 0 is the constant false, ``1 + x`` is variable ``x``, and the nodes follow,
each after its inputs. A literal is ``2 * signal``, plus 1 if it is negated.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import reduce
from operator import and_, xor
from typing import NamedTuple

from ...diagrams.core.boolean import negate
from ...diagrams.table import NodeTable

FALSE, TRUE = 0, 1


class Operator(Enum):
    """What a node computes from its inputs."""

    AND = "all of them hold"
    XOR = "an odd number hold; none is negated"
    AT_LEAST = "the weights of those that hold, all positive, add up to the bound or more"
    EXACTLY = "those weights add up to the bound"
    DIAGRAM = "the table's function, whose variable k is input k"


class Node(NamedTuple):
    """One operator on some literals."""

    operator: Operator
    inputs: tuple[int, ...]
    weights: tuple[int, ...] = ()
    bound: int = 0
    table: NodeTable | None = None


def variable(x: int) -> int:
    """Return the literal of variable ``x``."""
    return 2 * (1 + x)


def translated(literals: Iterable[int], new: Sequence[int] | Mapping[int, int]) -> list[int]:
    """Return literals in a copy of their network, where ``new[signal]`` stands for each signal."""
    return [new[a >> 1] ^ a & 1 for a in literals]


@dataclass(frozen=True)
class Network:
    """Nodes that some output depends on, and the literal of each output."""

    num_vars: int
    nodes: tuple[Node, ...]
    outputs: tuple[int, ...]

    @classmethod
    def of_tables(cls, tables: Sequence[NodeTable]) -> Network:
        """Return the network with one output for each diagram."""
        builder = NetworkBuilder(max(table.num_vars for table in tables))
        return builder.network([builder.diagram(table) for table in tables])

    @property
    def size(self) -> int:
        """The wires into all the nodes, and the rows of their tables."""
        return sum(len(node.inputs) + (node.table.size if node.table else 0) for node in self.nodes)

    def node(self, literal: int) -> Node | None:
        """Return the node behind a literal, or ``None`` for a variable or a constant."""
        index = (literal >> 1) - 1 - self.num_vars
        return self.nodes[index] if index >= 0 else None

    def given_table(self, literal: int) -> NodeTable | None:
        """Return the diagram of a literal, if its node is a diagram of the variables themselves."""
        node = self.node(literal)
        if node and node.table and node.inputs == tuple(map(variable, range(len(node.inputs)))):
            table = replace(node.table, num_vars=self.num_vars)
            return negate(table) if literal & 1 else table
        return None

    def signals(self, variables: Sequence[int], everywhere: int) -> list[int]:
        """Return every signal on many inputs at once: bit ``k`` of each integer is for input ``k``.

        ``everywhere`` has the bits of all the inputs set.
        """
        values = [0, *variables]
        for node in self.nodes:
            inputs = [values[a >> 1] ^ (everywhere if a & 1 else 0) for a in node.inputs]
            values.append(value_of(node, inputs, everywhere))
        return values

    def output_values(self, variables: Sequence[int], everywhere: int) -> list[int]:
        """Return each output on many inputs at once, which are given as for :meth:`signals`."""
        values = self.signals(variables, everywhere)
        return [values[a >> 1] ^ (everywhere if a & 1 else 0) for a in self.outputs]

    def evaluate(self, x: int) -> int:
        """Return the outputs on one input, with output ``k`` in bit ``k``."""
        bits = format(x, "b")[::-1].ljust(self.num_vars, "0")[: self.num_vars]
        return sum(bit << k for k, bit in enumerate(self.output_values(list(map(int, bits)), 1)))

    def fanouts(self) -> Counter[int]:
        """Return for each signal how many inputs of nodes read it."""
        return Counter(a >> 1 for node in self.nodes for a in node.inputs)

    def only(self, outputs: Sequence[int]) -> Network:
        """Return the network of some literals."""
        first, builder = 1 + self.num_vars, NetworkBuilder(self.num_vars)
        wanted, stack = set[int](), list(_indices(outputs, first))
        while stack:
            if (k := stack.pop()) not in wanted:
                wanted.add(k)
                stack += _indices(self.nodes[k].inputs, first)
        new: dict[int, int] = {}

        def copied(literals: Sequence[int]) -> list[int]:
            return [new.get(a >> 1, a & ~1) ^ a & 1 for a in literals]

        for k in sorted(wanted):
            new[first + k] = builder.like(self.nodes[k], copied(self.nodes[k].inputs))
        return builder.network(copied(outputs))

    def with_targets(self) -> Network:
        """Return the XOR of ``y_k and output k``, where the new variables ``y`` come last."""
        builder = NetworkBuilder(self.num_vars + len(self.outputs))
        terms = enumerate(builder.insert(self), self.num_vars)
        return builder.network([builder.parity(builder.all([variable(y), a]) for y, a in terms)])


class NetworkBuilder:
    """Makes nodes, without constants, repeats or nodes that exist already."""

    def __init__(self, num_vars: int) -> None:
        self.num_vars = num_vars
        self._literals: dict[Node, int] = {}

    @property
    def nodes(self) -> Iterable[Node]:
        """The nodes made so far, in the order of their signals."""
        return self._literals.keys()

    def all(self, literals: Iterable[int]) -> int:
        """Return the AND of some literals."""
        inputs = dict.fromkeys(a for a in literals if a != TRUE)
        if FALSE in inputs or any(a ^ 1 in inputs for a in inputs):
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        return self._add(Node(Operator.AND, tuple(sorted(inputs))))

    def any(self, literals: Iterable[int]) -> int:
        """Return the OR of some literals."""
        return self.all(a ^ 1 for a in literals) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        """Return the XOR of some literals."""
        listed = list(literals)
        negated = sum(a & 1 for a in listed) % 2
        inputs = sorted(
            a for a, times in Counter(a & ~1 for a in listed).items() if a and times % 2
        )
        if len(inputs) < 2:
            return next(iter(inputs), FALSE) ^ negated
        return self._add(Node(Operator.XOR, tuple(inputs))) ^ negated

    def compare(self, operator: Operator, terms: Iterable[tuple[int, int]], bound: int) -> int:
        """Return whether a sum of ``(literal, weight)`` is ``AT_LEAST`` or ``EXACTLY`` a bound."""
        signed: Counter[int] = Counter()
        for a, weight in terms:
            signed[a & ~1] += -weight if a & 1 else weight
            if a & 1:
                bound -= weight
        weights = {a ^ (w < 0): abs(w) for a, w in sorted(signed.items()) if a and w}
        bound -= sum(w for a, w in signed.items() if a and w < 0)
        total = sum(weights.values())
        if operator is Operator.AT_LEAST and bound <= 0:
            return TRUE
        if not 0 <= bound <= total:
            return FALSE
        least = min(weights.values(), default=1)
        if bound > total - least:
            return self.all(weights) if operator is Operator.AT_LEAST or bound == total else FALSE
        if operator is Operator.AT_LEAST and bound <= least:
            return self.any(weights)
        if not bound:
            return self.any(weights) ^ 1
        return self._add(Node(operator, tuple(weights), tuple(weights.values()), bound))

    def diagram(self, table: NodeTable, inputs: Sequence[int] | None = None) -> int:
        """Return a diagram's function of some literals, by default of the variables."""
        if table.root < 2:
            return table.root
        literals = map(variable, range(table.num_vars)) if inputs is None else inputs
        return self._add(Node(Operator.DIAGRAM, tuple(literals), table=table))

    def insert(self, network: Network, variables: Sequence[int] | None = None) -> list[int]:
        """Copy a network in, with these literals for its variables, and return its outputs."""
        given = map(variable, range(network.num_vars)) if variables is None else variables
        literals = [FALSE, *given]
        for node in network.nodes:
            literals.append(self.like(node, translated(node.inputs, literals)))
        return translated(network.outputs, literals)

    def network(self, outputs: Sequence[int]) -> Network:
        """Return what the outputs depend on, with each run of ANDs or of XORs as one node."""
        first = 1 + self.num_vars
        # Files have millions of nodes, so the tables here are flat, and indexed by signal - first.
        nodes = list(self._literals)
        uses = _uses(nodes, first, outputs)
        is_wanted = bytearray(len(nodes))
        for k in _indices(outputs, first):
            is_wanted[k] = True
        for k in reversed(range(len(nodes))):
            if is_wanted[k]:
                for below in _indices(_gathered(nodes[k], nodes, first, uses), first):
                    is_wanted[below] = True
        result, new = NetworkBuilder(self.num_vars), array("q", [0]) * len(nodes)

        def renumbered(a: int) -> int:
            return a if a >> 1 < first else new[(a >> 1) - first] ^ a & 1

        for k, node in enumerate(nodes):
            if is_wanted[k]:
                inputs = list(map(renumbered, _gathered(node, nodes, first, uses)))
                is_plain = node.operator in (Operator.AND, Operator.XOR)
                is_same = is_plain and node.inputs == tuple(sorted(inputs))
                new[k] = result._add(node) if is_same else result.like(node, inputs)
        literals = tuple(map(renumbered, outputs))
        made = tuple(result._literals)
        if not all(_uses(made, first, literals)):  # Some node became a constant.
            return result.network(literals)
        return Network(self.num_vars, made, literals)

    def like(self, node: Node, inputs: list[int]) -> int:
        """Return a node's operator on other literals."""
        if node.table is not None:
            return self.diagram(node.table, inputs)
        if node.weights:
            return self.compare(node.operator, zip(inputs, node.weights), node.bound)
        return self.all(inputs) if node.operator is Operator.AND else self.parity(inputs)

    def _add(self, node: Node) -> int:
        return self._literals.setdefault(node, 2 * (1 + self.num_vars + len(self._literals)))


def _indices(literals: Iterable[int], first: int) -> Iterator[int]:
    """Yield the index of the node behind each literal that has one."""
    return ((a >> 1) - first for a in literals if a >> 1 >= first)


def _uses(nodes: Sequence[Node], first: int, outputs: Sequence[int]) -> list[int]:
    """Return how often each node is read by the outputs and by what they depend on."""
    uses = [0] * len(nodes)
    for k in _indices(outputs, first):
        uses[k] += 1
    for k in reversed(range(len(nodes))):
        if uses[k]:
            for below in _indices(nodes[k].inputs, first):
                uses[below] += 1
    return uses


def _gathered(top: Node, nodes: Sequence[Node], first: int, uses: Sequence[int]) -> list[int]:
    """Return a node's inputs, looking through those of its own kind that nothing else uses."""
    if top.operator not in (Operator.AND, Operator.XOR):
        return list(top.inputs)
    inputs, stack = [], list(top.inputs)
    while stack:
        k = ((a := stack.pop()) >> 1) - first
        if k >= 0 and nodes[k].operator is top.operator and uses[k] == 1 and not a & 1:
            stack += nodes[k].inputs
        else:
            inputs.append(a)
    return inputs


def value_of(node: Node, inputs: Sequence[int], everywhere: int) -> int:
    """Return a node's value on many inputs at once, as :meth:`Network.signals` holds them."""
    if (table := node.table) is not None:
        return table.fold(
            0, everywhere, lambda u, low, high: low ^ (low ^ high) & inputs[table.var[u]]
        )
    if not node.weights:
        return reduce(and_ if node.operator is Operator.AND else xor, inputs)
    # The sum in binary, started so that it overflows into the top digit on reaching the bound.
    top = sum(node.weights).bit_length()
    digits = [everywhere if (1 << top) - node.bound >> k & 1 else 0 for k in range(top + 1)]
    for value, weight in zip(inputs, node.weights):
        carry = 0
        for k, digit in enumerate(digits):
            term = value if weight >> k & 1 else 0
            digits[k], carry = digit ^ term ^ carry, digit & term | carry & (digit ^ term)
    excess = digits[:-1] if node.operator is Operator.EXACTLY else []
    return reduce(and_, [digit ^ everywhere for digit in excess], digits[-1])
