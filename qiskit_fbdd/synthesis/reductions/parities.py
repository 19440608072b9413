"""States in which some qubits are constant, or parities of others, on the whole support.

Those qubits are found by elimination over GF(2) on the diagram's edges. The others are prepared
in any way, and CX gates then fill in the parities.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...diagrams.analysis.levels import Levels
from ...diagrams.core.bits import members
from ...diagrams.core.builder import ONE, ZERO, WeightedBuilder
from ...diagrams.table import NodeTable
from ..plan import Kind, Subtask, Task
from ..program import Op
from ..search import Search

_MAX_ELIMINATION = 30_000_000
"""Nodes times variables."""


def plans(search: Search) -> Iterator[Subtask]:
    """Hand on the smaller state, to be followed by the CX gates."""
    if not search.levelled:
        return
    levels = search.levelled[0]
    n = levels.num_vars
    if n * sum(map(len, levels.nodes)) > _MAX_ELIMINATION:
        return
    base, basis = _affine_hull(levels)
    if len(basis) in (0, n):
        return
    free = [levels.order[k] for k in sorted(basis)]
    after = _expansion(levels.order, base, basis)
    task, without = Task(Kind.STATE, _on_free_levels(levels, basis)), ["parities", "mirrors"]
    yield Subtask.between([], task, after, of=search.task, wires=free, without=without)


def _affine_hull(levels: Levels) -> tuple[int, dict[int, int]]:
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


def _on_free_levels(levels: Levels, basis: dict[int, int]) -> NodeTable:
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


def _expansion(order: Sequence[int], base: int, basis: dict[int, int]) -> list[Op]:
    """Return gates that set each other qubit, from an earlier one where that is cheaper."""
    sources = {k: 0 for k in range(len(order)) if k not in basis}
    for pivot, vector in basis.items():
        for k in members(vector)[1:]:
            sources[k] |= 1 << pivot
    ops: list[Op] = []
    done: list[int] = []
    for k in sorted(sources, key=lambda k: sources[k].bit_count()):
        mask, controls = sources[k], []
        while done and mask:
            other = min(done[:-65:-1], key=lambda j: (sources[j] ^ mask).bit_count())
            if (sources[other] ^ mask).bit_count() + 1 > mask.bit_count():
                break
            mask ^= sources[other]
            controls.append(other)
        ops += [Op("cx", (order[j], order[k])) for j in controls + members(mask)]
        done.append(k)
    return ops + [Op("x", (order[k],)) for k in members(base)]
