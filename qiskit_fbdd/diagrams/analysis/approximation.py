"""Smaller diagrams for nearly the same state.

Each node's pair of weights is moved to a simpler one, by less the more probable the node is. Pairs
that become equal share a node, and a weight that becomes zero cuts its edge. Until it is reduced,
the new diagram has the old one's shape, so their overlap comes out of the same pass, exactly.
"""

from __future__ import annotations

import cmath
import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..core.weighting import reduce_state
from ..table import NodeTable

MARGIN = 1e-9
"""An approximation aims this far above its fidelity, which covers the rounding in its circuit."""

BISECTIONS = 12
"""These find the allowance to within 1%, over the 40 powers of two where it may lie."""

Simplify = Callable[[complex, complex, float], tuple[complex, complex]]
"""Returns a unit pair near a given one, which may lose about that share of its probability."""


class Approximation(NamedTuple):
    """A state whose overlap with the wanted one is real and positive, and that overlap squared."""

    table: NodeTable
    fidelity: float


def as_fidelity(value: object) -> float:
    """Return a fidelity that a user gave, if it is one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"fidelity must be a number over 0 and at most 1, not {value!r}")
    if not 0 < float(value) <= 1:
        raise ValueError(f"fidelity must be over 0 and at most 1, not {value!r}")
    return float(value)


def approximate(table: NodeTable, fidelity: float) -> NodeTable:
    """Return the smallest diagram found within a fidelity of a locally normalised one."""
    exact = reduce_state(table)
    found = [simplified(exact, fidelity, simplify).table for simplify in (cut, rounded)]
    return min([exact, *found], key=lambda option: len(option.var))


def simplified(table: NodeTable, fidelity: float, simplify: Simplify) -> Approximation:
    """Return a reduced diagram's state with each node allowed the same loss, the most that fits."""
    masses = [0.0] * len(table.var)
    masses[table.root] = 1.0
    for u in reversed(table.inner):
        masses[table.low[u]] += masses[u] * abs(table.w0[u]) ** 2
        masses[table.high[u]] += masses[u] * abs(table.w1[u]) ** 2
    # Bisect on the base-2 logarithm of the probability that each node may lose.
    best, least, most = Approximation(table, 1.0), -40.0, 1.0
    for _ in range(BISECTIONS):
        middle = (least + most) / 2
        trial = _moved(table, [2**middle / max(mass, 1e-300) for mass in masses], simplify)
        if trial.fidelity >= fidelity + MARGIN:
            best, least = trial, middle
        else:
            most = middle
    return best._replace(table=reduce_state(best.table))


def cut(w0: complex, w1: complex, share: float) -> tuple[complex, complex]:
    """Drop the lighter edge if it is light enough, and else change nothing."""
    a, b = abs(w0), abs(w1)
    if min(a, b) ** 2 <= share:
        return (1, 0) if a >= b else (0, 1)
    return w0, w1


def rounded(w0: complex, w1: complex, share: float) -> tuple[complex, complex]:
    """Round the angles to a grid. Each grid holds all the coarser ones, so that nodes merge."""
    step = math.pi / 2 ** max(1, math.ceil(-math.log2(min(share, 1)) / 2) + 1)
    theta = step * round(math.atan2(abs(w1), abs(w0)) / step)
    if not 0 < theta < math.pi / 2:
        return (0, 1) if theta else (1, 0)
    phi = 2 * step * round(cmath.phase(w1 * w0.conjugate()) / (2 * step))
    return math.cos(theta), cmath.rect(math.sin(theta), phi)


def _moved(table: NodeTable, shares: list[float], simplify: Simplify) -> Approximation:
    """Simplify each node's weights, children first, with its own share to lose."""
    w0, w1 = [0j, 0j], [0j, 0j]
    overlaps = [0j, 1 + 0j]  # Of each node's new state with its old one.
    for u in table.inner:
        a, b = table.w0[u] * overlaps[table.low[u]], table.w1[u] * overlaps[table.high[u]]
        norm = math.hypot(abs(a), abs(b))
        c, d = simplify(a / norm, b / norm, shares[u]) if norm > 1e-300 else (1, 0)
        w0.append(complex(c))
        w1.append(complex(d))
        overlaps.append(c.conjugate() * a + d.conjugate() * b)
    overlap = overlaps[table.root]
    if table.root > 1:
        phase = cmath.rect(1, cmath.phase(overlap))
        w0[table.root] *= phase
        w1[table.root] *= phase
    return Approximation(replace(table, w0=tuple(w0), w1=tuple(w1)), min(1, abs(overlap) ** 2))
