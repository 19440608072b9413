"""Long runs of gates on a few neighbouring sites, multiplied into one matrix each.

A matrix product state then needs a few decompositions for the run, and not for each of its gates.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .. import allowance
from ..flat_circuit import MatrixGate, embedded

_WIDTH = 5
"""The sites of a run: as many as a staircase of bond 16 works on at a time."""

_LEAST_GATES = 20
"""Fewer gates on several sites are quicker to apply one by one."""


def merged(gates: Sequence[MatrixGate]) -> Iterator[MatrixGate]:
    """Yield gates with the same product. A merged one has its sites in descending order."""
    run: list[MatrixGate] = []
    ends: tuple[int, ...] = ()
    for gate in gates:
        sites = (*ends, *gate[1])
        if max(sites) - min(sites) >= _WIDTH:
            yield from _product(run, ends)
            run, sites = [], gate[1]
        run.append(gate)
        ends = min(sites), max(sites)
    yield from _product(run, ends)


def _product(run: list[MatrixGate], ends: tuple[int, ...]) -> list[MatrixGate]:
    if sum(len(sites) > 1 for _, sites in run) < _LEAST_GATES:
        return run
    allowance.spend(20 * len(run))
    wires = tuple(range(ends[1], ends[0] - 1, -1))
    product = np.eye(1 << len(wires))
    for matrix, sites in run:
        product = embedded(matrix, sites, wires) @ product
    return [(product, wires)]
