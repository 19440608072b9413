"""The diagram of a network in one order of its variables, built node by node."""

from __future__ import annotations

import math
import operator
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from itertools import accumulate

from ....diagrams.building.engine import Engine, Function, build, deepest_first
from ....diagrams.core.limits import LimitError
from ....diagrams.table import NodeTable
from ..network import Network, Node, Operator


def in_order(
    network: Network, order: Sequence[int], max_nodes: int, hidden: Set[int] = frozenset()
) -> NodeTable:
    """Return the diagram in an order of the variables used, the ``hidden`` ones quantified.

    Args:
        network: A network with one output.
        order: The variables that it uses, root first.
        max_nodes: The most nodes that may be alive at once.
        hidden: Variables to quantify existentially.

    Raises:
        LimitError: It needs more nodes.
    """
    return build(
        network.num_vars, order, max_nodes, lambda e: _function(network, e, max_nodes, hidden)
    )


def _function(network: Network, engine: Engine, max_nodes: int, hidden: Set[int]) -> Function:
    functions = {0: engine.false}
    uses = network.fanouts()
    (output,) = network.outputs

    def taken(literal: int) -> Function:
        """A node's function is let go after its last use, so that the engine can reuse its room."""
        if (signal := literal >> 1) and signal <= network.num_vars:
            return engine.cube([(signal - 1, not literal & 1)])
        uses[signal] -= 1
        function = functions[signal] if uses[signal] > 0 or not signal else functions.pop(signal)
        return engine.apply(operator.invert, function) if literal & 1 else function

    for signal, node in enumerate(network.nodes, 1 + network.num_vars):
        is_and = node.operator is Operator.AND
        if is_and and hidden and output == 2 * signal:
            parts = {taken(a): _support(network, a) & hidden for a in node.inputs}
            return _quantified(parts, engine)
        if is_and and not any(map(network.node, node.inputs)):
            functions[signal] = engine.cube(((a >> 1) - 1, not a & 1) for a in node.inputs)
        else:
            functions[signal] = _of_node(node, list(map(taken, node.inputs)), engine, max_nodes)
    return _quantified({taken(output): hidden}, engine) if hidden else taken(output)


def _support(network: Network, literal: int) -> set[int]:
    seen, stack = {literal >> 1}, [literal]
    while stack:
        if node := network.node(stack.pop()):
            stack += [a for a in node.inputs if a >> 1 not in seen]
            seen.update(a >> 1 for a in node.inputs)
    return {signal - 1 for signal in seen if 0 < signal <= network.num_vars}


def _quantified(parts: Mapping[Function, Set[int]], engine: Engine) -> Function:
    """Return the AND of the parts, quantifying each of their variables after its last part."""
    left = Counter(x for variables in parts.values() for x in variables)
    result = engine.true
    for part in deepest_first(parts):
        left.subtract(parts[part])
        done = engine.cube((x, True) for x in parts[part] if not left[x])
        result = engine.and_exists(result, part, done)
    return result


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
        """Return the function that holds where the sum reaches ``bound``."""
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
