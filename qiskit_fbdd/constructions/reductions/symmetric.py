"""States whose amplitude depends on the Hamming weight alone, with no ancilla.

Run backwards, each half of the qubits is summed into a binary counter that it holds itself. One
qubit is added to the counter; given the new count that qubit is in a pure state, which one
multiplexed rotation clears. What remains is a small state of the two counters. For weights up to
k that is O(n k) CX, and 2n - 3 for a W state. The halves are counted qubit by qubit, and also by
a tree, whose depth is O(k^2 log n).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ...circuits.blocks.parity_walks import Spend
from ...circuits.blocks.rotations import multiplexed_ry
from ...circuits.cost import Cost
from ...circuits.program import Op, Program, inverted
from ...diagrams.building.amplitudes import from_mapping
from ...diagrams.core.bits import to_bits
from ...diagrams.table import NodeTable
from ...library import symmetric as symmetric_functions
from ...planning.offers import Ask, Subtask
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Kind, Task
from ...work import steps
from .counter_tree import Counter, Trees

_NOT_FOR_COUNTERS = ("symmetric", "node", "reordered", "checkpoints", "mirrors", "factors")
"""The counters' state is small and nearly dense, so these would only take time."""

_LEAST_FOR_TREE = 8
"""With fewer qubits, the tree of each half is a chain."""

_MOST_FOR_TREE = 64
"""Merging two larger counters takes rotations with thousands of angles, and too long to solve."""


def plans(search: Search[NodeTable]) -> Iterator[Ask | Subtask]:
    """Hand on the state of the two counters, if the state is symmetric."""
    n = search.task.num_qubits
    weights = search.diagram.weight_amplitudes
    if n < 3 or weights is None:
        return
    low, high = min(weights), max(weights)
    counts = min(high, n - low, n // 2)
    bound = Cost.of_rotations(counts * n // 2)
    bound = replace(bound, depth=bound.depth // 2)  # The halves are counted side by side.
    yield Ask(steps(array_calls=n * (60 + 20 * counts)), bound)
    halves = range(n // 2), range(n // 2, n)
    first, second = (_Chain(half, n, low, high, search.spend) for half in halves)
    yield (chains := _with_counters(search, weights, first, second, flips=False))
    if counts < 2 or n < _LEAST_FOR_TREE or (most := min(high, n - low)) > _MOST_FOR_TREE:
        return
    # Each level of the tree takes about as many layers as there are pairs of counts.
    bound = replace(bound, depth=counts**2 // 2 + 3 * n.bit_length())
    yield Ask(steps(array_calls=n.bit_length() * 200 * counts), bound)
    trees = Trees(most, search.goal.rank, search.spend)
    left, right = trees.counter(n // 2), trees.counter(n - n // 2).moved(n // 2)
    tree, rank = _with_counters(search, weights, left, right, flips=most < high), search.goal.rank
    assert tree.overhead and chains.overhead
    if rank(tree.overhead) < rank(chains.overhead):
        yield tree


def _with_counters(
    search: Search[NodeTable],
    weights: dict[int, complex],
    first: Counter,
    second: Counter,
    flips: bool,
) -> Subtask:
    """Return the task that is left, given counters of each half's ones, or zeros if ``flips``."""
    n, wires = search.task.num_qubits, first.wires + second.wires
    if flips:
        weights = {n - k: weight for k, weight in weights.items()}
    amplitudes = {}
    for (i, a), (j, b) in product(first.signs.items(), second.signs.items()):
        if i + j in weights:
            share = math.comb(first.size, i) * math.comb(second.size, j) / math.comb(n, i + j)
            codes = first.code(i) | second.code(j) << len(first.wires)
            amplitudes[codes] = weights[i + j] * a * b * math.sqrt(share)
    counters = Task(Kind.STATE, from_mapping(amplitudes, len(wires), True, 0))
    after = inverted(first.program.ops + second.program.ops)
    if flips:
        after += [Op("x", (x,)) for x in range(n)]
    return Subtask.between(
        [], counters, after, of=search.task, wires=wires, without=_NOT_FOR_COUNTERS
    )


class _Chain(Counter):
    """A counter that takes in one qubit after another.

    Only the counts that can lead to a total from ``low`` to ``high`` are kept apart.
    """

    def __init__(self, qubits: range, n: int, low: int, high: int, spend: Spend) -> None:
        super().__init__(len(qubits), Program(), [qubits[0]], {0: 1, 1: 1})
        self._spend = spend
        for size, x in enumerate(qubits[1:], 2):
            counts = range(max(0, low - n + size), min(size, high) + 1)
            edges = [(k - bit, bit) for k in counts for bit in (0, 1) if k - bit in self.signs]
            signs = self.add(x, 0, edges, spend) * [self.signs[count] for count, _ in edges]
            self._absorb(x, size, counts, dict(zip(edges, signs.tolist())))

    def _absorb(self, x: int, size: int, counts: range, signs: dict[tuple[int, int], int]) -> None:
        """Clear ``x``, or make it the counter's next bit if the counts no longer fit."""
        grows = len(counts) > 1 << len(self.wires)
        listed = counts[:-1] if grows else counts
        ones = [signs.get((k - 1, 1), 0) * math.sqrt(k) for k in listed]
        zeros = [signs.get((k, 0), 0) * math.sqrt(size - k) for k in listed]
        angles = [2 * math.atan2(one, zero) for one, zero in zip(ones, zeros)]
        # Angles within a half turn of 0 are smoother; the rest becomes the count's sign.
        # Rounding at just under a half keeps an angle of exactly pi as it is.
        turns = np.floor(np.array(angles) / (2 * np.pi) + 0.49)
        self.signs = dict(zip(listed, (1 - 2 * (turns % 2)).astype(int).tolist()))
        bits = to_bits([self.code(k) for k in listed], len(self.wires))
        ops = multiplexed_ry(x, self.wires, bits, angles - 2 * np.pi * turns, self._spend)
        self.program.ops += inverted(ops)
        if grows:
            # The count that overflows shares code 0, whose rotation is none, with x set.
            self.signs[counts[-1]] = signs[counts[-1] - 1, 1]
            self.wires.append(x)


SYMMETRIC = Construction(
    name="symmetric",
    summary="States whose amplitude depends on the Hamming weight, up to k.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    cx="O(n k), in O(k^2 log n) layers",
    ancillas="0",
    reference="The tree: Bartschi and Eidenbenz, arXiv:2207.09998",
    example=Example(lambda: symmetric_functions.dicke(12, 3), {"max_ancillas": 0}),
)
