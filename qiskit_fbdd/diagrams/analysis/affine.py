"""The least affine space over GF(2) that holds a state's support, by elimination on the edges."""

from __future__ import annotations

from ..core.bits import members
from ..core.builder import ONE, ZERO, WeightedBuilder
from ..table import NodeTable
from .levels import Levels


def affine_hull(levels: Levels) -> tuple[int, dict[int, int]]:
    """Return a point of the support, and a basis of its differences in reduced echelon form.

    Bit ``k`` stands for level ``k``. Each basis vector is filed under its highest level.
    """
    basis: dict[int, int] = {}
    suffixes = [0, 0]
    for k in reversed(range(len(levels.nodes))):
        below, suffixes = suffixes, []
        for low, high, w0, w1 in levels.nodes[k]:
            suffixes.append(below[low] if w0 else below[high] | 1 << k)
            vector = below[low] ^ below[high] | 1 << k if w0 and w1 else 0
            while vector and (top := (vector & -vector).bit_length() - 1) in basis:
                vector ^= basis[top]
            if vector:
                basis[top] = vector
    base, pivots = suffixes[0], sum(1 << k for k in basis)
    for k in sorted(basis, reverse=True):
        for other in members(basis[k] & pivots)[1:]:
            basis[k] ^= basis[other]
    for k in members(base & pivots):
        base ^= basis[k]
    return base, basis


def on_free_levels(levels: Levels, basis: dict[int, int]) -> NodeTable:
    """Return the state of the free qubits. Every other level has only forced branches."""
    builder, edges = WeightedBuilder(len(basis)), [ZERO, ONE]
    number = {k: place for place, k in enumerate(sorted(basis))}
    for k in reversed(range(len(levels.nodes))):
        pairs = [
            (edges[low].times(w0), edges[high].times(w1)) for low, high, w0, w1 in levels.nodes[k]
        ]
        if k in basis:
            edges = [builder.node(number[k], low, high) for low, high in pairs]
        else:
            edges = [low if low.node else high for low, high in pairs]
    return builder.table(edges[0])
