"""The diagram of one output of a network."""

from __future__ import annotations

import math
import operator
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

from ..core import boolean
from ..core.limits import LimitError
from ..core.network import Network, Node, Operator, variable
from ..table import NodeTable
from .engine import Engine, Function, build

_SMALL = 20_000
"""The qubits' own order is kept if it needs no more nodes than this."""


def to_table(network: Network, max_nodes: int) -> NodeTable:
    """Return the diagram of a network with one output.

    Raises:
        LimitError: It needs more than ``max_nodes`` nodes at once.
    """
    (output,) = network.outputs
    node = network.node(output)
    if node and node.table and node.inputs == tuple(map(variable, range(len(node.inputs)))):
        table = replace(node.table, num_vars=network.num_vars)
        return boolean.negate(table) if output & 1 else table
    # The order of the text keeps related variables together where the qubits' order does not.
    as_written = _as_written(network)
    if as_written != sorted(as_written):
        for order, limit in ((sorted(as_written), min(_SMALL, max_nodes)), (as_written, max_nodes)):
            with suppress(LimitError):
                return in_order(network, order, limit)
    return in_order(network, sorted(as_written), max_nodes)


def projection(network: Network, kept: Sequence[int], max_nodes: int) -> NodeTable:
    """Return the diagram over the ``kept`` variables, with the others quantified existentially."""
    used = sorted(_as_written(network))
    hidden = [(x, True) for x in set(used).difference(kept)]

    def job(engine: Engine) -> Function:
        return engine.apply(_function(network, engine, max_nodes).exists, engine.cube(hidden))

    table = build(network.num_vars, used, max_nodes, job)
    return boolean.renumber(table, {x: k for k, x in enumerate(kept)}, len(kept))


def in_order(network: Network, order: Sequence[int], max_nodes: int) -> NodeTable:
    """Return the diagram in an order of the variables that the network uses."""
    return build(network.num_vars, order, max_nodes, lambda e: _function(network, e, max_nodes))


def _as_written(network: Network) -> list[int]:
    signals = [a >> 1 for node in network.nodes for a in node.inputs] + [network.outputs[0] >> 1]
    return [signal - 1 for signal in dict.fromkeys(signals) if 0 < signal <= network.num_vars]


def _function(network: Network, engine: Engine, max_nodes: int) -> Function:
    functions = {0: engine.false}
    uses = Counter(a >> 1 for node in network.nodes for a in node.inputs)

    def taken(literal: int) -> Function:
        """A node's function is let go after its last use, so that the engine can reuse its room."""
        if (signal := literal >> 1) and signal <= network.num_vars:
            return engine.cube([(signal - 1, not literal & 1)])
        uses[signal] -= 1
        function = functions[signal] if uses[signal] > 0 or not signal else functions.pop(signal)
        return engine.apply(operator.invert, function) if literal & 1 else function

    for signal, node in enumerate(network.nodes, 1 + network.num_vars):
        functions[signal] = _of_node(node, list(map(taken, node.inputs)), engine, max_nodes)
    return taken(network.outputs[0])


def _of_node(node: Node, inputs: list[Function], engine: Engine, max_nodes: int) -> Function:
    if (table := node.table) is not None:
        return table.fold(
            engine.false,
            engine.true,
            lambda u, lo, hi: engine.apply(inputs[table.var[u]].ite, hi, lo),
        )
    if not node.weights:
        is_and = node.operator is Operator.AND
        return engine.combine(operator.and_ if is_and else operator.xor, inputs)
    terms = sorted(zip(inputs, node.weights), key=lambda term: term[0].node_level() or 0)
    sums = _Sums(terms, engine, max_nodes)
    if node.operator is Operator.AT_LEAST:
        return sums.at_least(node.bound)
    return engine.apply(operator.xor, sums.at_least(node.bound), sums.at_least(node.bound + 1))


class _Sums:
    """Thresholds of a weighted sum, in time that follows their diagram and not their weights.

    All the bounds in an interval give the same function of the remaining terms, so each interval is
    built once (Abío et al., arXiv:1401.5860).
    """

    def __init__(self, terms: list[tuple[Function, int]], engine: Engine, max_nodes: int) -> None:
        self._terms, self._engine, self._left = terms, engine, max_nodes
        totals = [*accumulate((weight for _, weight in reversed(terms)), initial=0)][::-1]
        # For each number of terms already read: (most, least, function), by ascending bounds.
        self._known: list[list[tuple[float, float, Function]]] = [
            [(0, -math.inf, engine.true), (math.inf, total + 1, engine.false)] for total in totals
        ]

    def at_least(self, bound: int) -> Function:
        stack = [(0, bound)]
        while stack:
            depth, rest = stack[-1]
            if (found := self._find(depth, rest)) is not None:
                stack.pop()
                continue
            function, weight = self._terms[depth]
            low, high = (self._find(depth + 1, rest - w) for w in (0, weight))
            if low is None or high is None:
                stack.append((depth + 1, rest if low is None else rest - weight))
                continue
            if (left := self._left - 1) < 0:
                raise LimitError(
                    "the diagram of a sum needs more than the node limit: raise max_nodes"
                )
            self._left, known = left, self._known[depth]
            most, least = min(low[0], _plus(high[0], weight)), max(low[1], _plus(high[1], weight))
            joined = self._engine.apply(function.ite, high[2], low[2])
            known.insert(bisect_left(known, most, key=lambda row: row[0]), (most, least, joined))
        assert found is not None
        return found[2]

    def _find(self, depth: int, bound: float) -> tuple[float, float, Function] | None:
        known = self._known[depth]
        row = known[bisect_left(known, bound, key=lambda row: row[0])]
        return row if row[1] <= bound else None


def _plus(end: float, weight: int) -> float:
    """An open end stays open. Adding to it would overflow for a weight that no float holds."""
    return end if isinstance(end, float) else end + weight
