"""A conditional sum as Walsh series, with the conditions that are too hard to expand kept apart.

A *series* gives a coefficient to each mask of variables. Its value on an input is the sum of the
coefficients, each negated where the parity of its mask is odd.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple, TypeAlias

from ...diagrams.core.bits import variable_tables
from ..networks.network import FALSE, TRUE, Network, NetworkBuilder, Node, Operator, value_of
from .sums import ConditionalSum

Series: TypeAlias = dict[int, float]


class Expansion(NamedTuple):
    """The angle ``everywhere + sum(condition * series)``."""

    everywhere: Series
    conditions: Network
    """One output for each of the ``conditional`` series."""
    conditional: list[Series]


def expanded(total: ConditionalSum, longest: int, joins_terms: bool = False) -> Expansion:
    """Expand each product of a condition and a term that takes at most ``longest`` parities.

    Args:
        total: The sum.
        longest: The most coefficients in the series of a node, or of a product.
        joins_terms: Whether a term that stays under a condition becomes part of that condition, so
            that every conditional series is a constant.
    """
    network = total.network
    signs: list[Series | None] = [{0: 1.0}, *({1 << x: 1.0} for x in range(network.num_vars))]

    def value(a: int) -> Series | None:
        """Return the series of a literal as 0 or 1, from that of its signal as 1 or -1."""
        sign = signs[a >> 1]
        return None if sign is None else combined([(0.5, {0: 1.0}), (a % 2 - 0.5, sign)])

    for node in network.nodes:
        inputs = [value(a) for a in node.inputs]
        known = [series for series in inputs if series is not None]
        result = _of_node(node, known, longest) if len(known) == len(inputs) else None
        signs.append(None if result is None else _sign(result))

    builder = NetworkBuilder(network.num_vars)
    literal = dict(zip(network.outputs, builder.insert(network)))
    under: defaultdict[int, list[tuple[float, Series]]] = defaultdict(list)
    for c, terms in total.pieces:
        condition = value(c)
        for a, weight in terms:
            term = value(a)
            if FALSE in (a, c):
                continue
            if condition and term and len(condition) * len(term) <= longest:
                under[TRUE].append((weight, product(condition, term)))
            elif term and not joins_terms:
                under[literal[c]].append((weight, term))
            elif condition and not joins_terms:
                under[literal[a]].append((weight, condition))
            else:
                under[builder.all([literal[c], literal[a]])].append((weight, {0: 1.0}))
    everywhere = combined(under.pop(TRUE, []))
    left = {c: series for c, parts in under.items() if c != FALSE and (series := combined(parts))}
    return Expansion(everywhere, builder.network(list(left)), list(left.values()))


def combined(parts: Iterable[tuple[float, Series]]) -> Series:
    """Return the sum of ``weight * series``."""
    total: defaultdict[int, float] = defaultdict(float)
    for weight, series in parts:
        for mask, coefficient in series.items():
            total[mask] += weight * coefficient
    return {mask: coefficient for mask, coefficient in total.items() if coefficient}


def product(first: Series, second: Series) -> Series:
    """Return the product of two series."""
    return combined((c, {mask ^ m: d for m, d in second.items()}) for mask, c in first.items())


def is_constant(series: Series) -> bool:
    """Whether a series is the same on every input."""
    return not any(series)


def support(series: Series) -> int:
    """Return the mask of the variables that a series reads."""
    return reduce(int.__or__, series, 0)


def _sign(value: Series) -> Series:
    """Return the series that is 1 and -1 where this one is 0 and 1."""
    return combined([(1, {0: 1.0}), (-2, value)])


def _of_node(node: Node, inputs: list[Series], longest: int) -> Series | None:
    """Return the series of a node's value, 0 or 1, unless it grows too long on the way."""
    if node.operator in (Operator.AND, Operator.XOR):
        is_xor, result = node.operator is Operator.XOR, {0: 1.0}
        for series in inputs:
            if len(result := product(result, _sign(series) if is_xor else series)) > longest:
                return None
        return combined([(0.5, {0: 1.0}), (-0.5, result)]) if is_xor else result
    if len(inputs) >= longest.bit_length():
        return None
    rows = range(1 << len(inputs))
    table = value_of(node, variable_tables(len(inputs)), (1 << len(rows)) - 1)
    cases: list[Series] = [{0: 1.0} if table >> row & 1 else {} for row in rows]
    for series in inputs:
        cases = [
            combined([(1, low), (1, product(series, combined([(1, high), (-1, low)])))])
            for low, high in zip(cases[::2], cases[1::2])
        ]
        if max(map(len, cases)) > longest:
            return None
    return cases[0]
