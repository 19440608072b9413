"""Exact sums over all the amplitudes of a matrix product state."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...diagrams.analysis.levels import Levels
from ...diagrams.core.limits import DEFAULT_MAX_NODES, LimitError
from ...diagrams.table import NodeTable
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import Site
from ..outcome import Inconclusive
from .matrix_product import MAX_BOND

_MAX_STEPS = 10_000_000
"""Reordering is given up after about ten seconds."""


def dense(sites: Sequence[Site]) -> np.ndarray:
    """Return the vector whose bit ``k`` is site ``k``."""
    rows = np.ones((1, 1))
    for _, tensor in sites:
        rows = np.vstack(rows @ tensor.swapaxes(1, 2))
    return rows.ravel()


def in_order(sites: list[Site], order: Sequence[int]) -> list[Site] | None:
    """Return the same state in another order of its qubits, unless the bonds grow too wide."""
    if [site.qubit for site in sites] == list(order):
        return sites
    if (norm := abs(mps.overlap(sites, sites)) ** 0.5) < mps.ROUNDING:
        return None
    work, spent = mps.reordered(mps.canonical(sites), order, MAX_BOND), 0
    try:
        while spent < _MAX_STEPS:
            spent += next(work)
        return None
    except StopIteration as end:
        if end.value is None:
            return None
        found = [Site(end.value[0].qubit, norm * end.value[0].tensor), *end.value[1:]]
    if found[0].qubit == order[0]:
        return found
    return [Site(x, tensor.swapaxes(1, 2)) for x, tensor in reversed(found)]


def distance(first: Sequence[Site], second: Sequence[Site]) -> float:
    """Return the norm of the difference, without the cancellation that an overlap would have."""
    # The columns are both states' parts so far, in one orthonormal basis.
    a = b = np.ones((1, 1))
    for (_, s), (_, t) in zip(first, second, strict=True):
        block = np.hstack([np.vstack(a @ s.swapaxes(1, 2)), np.vstack(b @ t.swapaxes(1, 2))])
        a, b = np.hsplit(np.linalg.qr(block, mode="r"), [s.shape[1]])
    return float(np.linalg.norm(a - b))


def with_diagram(table: NodeTable, sites: Sequence[Site]) -> complex:
    """Return the inner product of an ordered diagram with sites in its order."""
    try:
        levels = Levels.of(table, DEFAULT_MAX_NODES, all_vars=True)
    except LimitError:
        raise Inconclusive("the diagram is too large to contract") from None
    below = np.array([[0], [1]], dtype=complex)
    for level, (_, tensor) in zip(reversed(levels.nodes), reversed(sites), strict=True):
        low, high, w0, w1 = map(np.array, zip(*level))
        zero, one = below @ tensor
        below = w0.conj()[:, np.newaxis] * zero[low] + w1.conj()[:, np.newaxis] * one[high]
    return complex(below.item())
