"""An integer-valued expression, read as a sum of terms under conditions."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ...diagrams.core.limits import LimitError
from ..networks.expression import parse_sum
from ..networks.network import FALSE, NetworkBuilder, Operator
from .sums import ConditionalSum, Piece

_MAX_WEIGHT = 1 << 53
"""Angles are floats, which hold every integer up to this."""


def parse_cost(text: str, var_order: Sequence[str] | None) -> tuple[ConditionalSum, list[str]]:
    """Return a cost, and the name of each variable."""
    builder, weights, names = parse_sum(text, var_order)
    if any(abs(weight) > _MAX_WEIGHT for weight in weights.values()):
        raise LimitError("a weight of the cost is over 2**53, which no angle can hold exactly")
    return sum_of_products(builder, weights, is_scaled=True), names


def sum_of_products(
    builder: NetworkBuilder, weights: Mapping[frozenset[int], float], is_scaled: bool
) -> ConditionalSum:
    """Return the sum that gives a weight to each of some ANDs of a builder's literals.

    A factor that several terms share is their condition, so that a circuit computes it once.
    Variables and their XORs are not worth that, and stay in the terms.
    """
    parities = _parities(builder)
    uses = Counter(a for factors in weights for a in factors if a >> 1 not in parities)
    pieces = defaultdict[int, dict[int, float]](lambda: defaultdict(int))
    for factors, weight in weights.items():
        shared = {a for a in factors if uses[a] > 1}
        pieces[builder.all(shared)][builder.all(factors - shared)] += weight
    listed = [
        Piece(condition, tuple((a, float(w)) for a, w in terms.items() if w and a != FALSE))
        for condition, terms in pieces.items()
        if condition != FALSE
    ]
    return ConditionalSum.of(builder, [piece for piece in listed if piece.terms], is_scaled)


def _parities(builder: NetworkBuilder) -> set[int]:
    """Return the signals that are variables, or XORs of variables."""
    signals = set(range(1 + builder.num_vars))
    for signal, node in enumerate(builder.nodes, 1 + builder.num_vars):
        if node.operator is Operator.XOR and signals.issuperset(a >> 1 for a in node.inputs):
            signals.add(signal)
    return signals
