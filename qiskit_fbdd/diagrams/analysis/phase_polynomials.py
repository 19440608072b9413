"""Recognising a state whose phases are a polynomial of low degree in the bits.

The coefficients follow from the amplitudes of low weight, by Moebius inversion, and are then
checked on every path. A term whose own amplitude is zero is left out, so the support may be any
set that is closed under clearing bits.
"""

from __future__ import annotations

import cmath
import math
import random
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ...work import steps
from ..core.bits import subsets
from ..core.builder import ONE, TOLERANCE, ZERO, WeightedBuilder
from ..table import NodeTable
from .levels import Levels

Terms: TypeAlias = dict[tuple[int, ...], float]
"""The angle that multiplies each product of bits. The empty product holds the global phase."""

MAX_DEGREE = 3
"""The highest degree for which ``PhaseTerms`` writes gates."""

_SAMPLES = 12
"""Random signs pass each sample half of the time, so one state in 4,000 passes them all."""

_PLAINLY_NONZERO = 1e-7
"""A sum of phases above this is far beyond rounding error, so it rules out a polynomial."""

_CELLS_PER_TURN = 1 << 36
"""Paths whose phases round to the same cell, a tenth of the tolerance wide, are checked as one."""

_MAX_ENTRIES = 1 << 22
"""The most numbers that the check keeps for one level: 32 MB."""

_MAX_PREFIXES = 50_000
"""Room for all pairs of 300 variables."""


def may_have_terms(table: NodeTable) -> bool:
    """Whether a state has phases at all, and a few of its amplitudes allow a polynomial.

    Signs alone count only where :func:`phase_terms` can read them, since nearly every real state
    has some.
    """
    if _is_real(table) and (
        _phase_at(table, 0) is None or all(w.real >= 0 for w in table.w0 + table.w1)
    ):
        return False
    n, size, rng = table.num_vars, MAX_DEGREE + 1, random.Random(0)
    # Over a cube of more dimensions than its degree, a polynomial's alternating sum is zero.
    for sample in range(_SAMPLES if n > MAX_DEGREE else 0):
        # A smooth function varies most with the bits at one end.
        sides = [range(size), range(n - size, n), rng.sample(range(n), size)][sample % 3]
        corner, total = rng.getrandbits(n) if sample else 0, 0.0
        for x in subsets(sum(1 << q for q in sides)):
            if (phase := _phase_at(table, corner ^ x)) is None:
                break
            total += (-1) ** x.bit_count() * phase
        else:
            if snapped(total, _PLAINLY_NONZERO):
                return False
    return True


def _is_real(table: NodeTable) -> bool:
    """Whether a state's weights are real, but for rounding."""
    return all(abs(w.imag) < 1e-12 for side in (table.w0, table.w1) for w in side)


def phase_terms(levels: Levels, degree: int = MAX_DEGREE) -> Terms | None:
    """Return the polynomial of at most that degree which gives a state's phases, if one is found.

    An angle within rounding of a multiple of pi/4 is exactly that multiple.
    """
    terms = _read(levels, degree)
    return None if terms is None else checked(levels, terms)


def checked(levels: Levels, terms: Terms) -> Terms | None:
    """Return terms on levels as terms on variables, if they give the phase of every path."""
    if _distance(levels, terms) > TOLERANCE:
        return None
    return {tuple(sorted(levels.order[k] for k in term)): angle for term, angle in terms.items()}


def moduli(table: NodeTable) -> NodeTable:
    """Return the state whose amplitudes are the absolute values of this one's."""
    builder = WeightedBuilder(table.num_vars)
    root = table.fold(
        ZERO,
        ONE,
        lambda u, low, high: builder.node(
            table.var[u], low.times(abs(table.w0[u])), high.times(abs(table.w1[u]))
        )._replace(factor=ONE.factor, exponent=0),
    )
    return builder.table(root)


def _phase_at(table: NodeTable, x: int) -> float | None:
    weights = [(table.w1 if bit else table.w0)[u] for u, bit, _ in table.path(x)]
    return sum(map(cmath.phase, weights)) if all(weights) else None


def snapped(angle: float, within: float = TOLERANCE / 4) -> float:
    """Return an angle between -pi and pi, as a multiple of pi/4 if it is that close to one."""
    angle = math.remainder(angle, math.tau)
    eighths = round(angle * 4 / math.pi)
    if abs(angle - eighths * math.pi / 4) > within:
        return angle
    return math.pi if eighths == -4 else eighths * math.pi / 4


def _read(levels: Levels, degree: int) -> Terms | None:
    """Return the coefficients that the amplitudes of low weight imply, on levels for variables."""
    # How much a 1 at each node shifts the phase, if only zeros follow.
    shifts: list[list[float]] = []
    below = [0.0, 0.0]
    for level in reversed(levels.nodes):
        if not all(node[2] for node in level):
            return None
        here = [cmath.phase(w0) + below[low] for low, _, w0, _ in level]
        shifts.append([cmath.phase(u[3]) + below[u[1]] - zero for u, zero in zip(level, here)])
        below = here
    terms: Terms = {(): snapped(below[0])}
    # For the start of each term, the nodes that its subsets lead to. The halves differ in sign.
    starts: dict[tuple[int, ...], tuple[list[int], list[int]]] = {(): ([0], [])}
    for k, (level, shift) in enumerate(zip(levels.nodes, reversed(shifts))):
        lows, highs = [node[0] for node in level], [node[1] for node in level]
        following = {}
        for start, (plus, minus) in starts.items():
            up, down = [lows[u] for u in plus], [lows[u] for u in minus]
            following[start] = up, down
            if all(level[u][3] for u in plus + minus):
                if angle := snapped(sum([shift[u] for u in plus]) - sum([shift[u] for u in minus])):
                    terms[(*start, k)] = angle
                if len(start) + 1 < degree:
                    following[(*start, k)] = (
                        [highs[u] for u in plus] + down,
                        [highs[u] for u in minus] + up,
                    )
        # Where the halves cancel, every longer term is zero.
        starts = {s: (a, b) for s, (a, b) in following.items() if sorted(a) != sorted(b)}
        levels.steps += steps(visits=3 * len(following) + len(level))
        if len(starts) > _MAX_PREFIXES:
            return None
    return terms


def _distance(levels: Levels, terms: Terms) -> float:
    """Return how far, in the 2-norm, the state is from its moduli times these phases.

    A row stands for the paths so far that reach one node and leave one polynomial for the bits to
    come. Its columns are the coefficients, less the phase of the path in the constant's column.
    """
    by_level: defaultdict[int, Terms] = defaultdict(dict)
    for term, angle in terms.items():
        if term:
            by_level[term[0]][term] = angle
    columns: list[tuple[int, ...]] = [()]
    rows, nodes, mass = np.array([[terms[()]]]), np.zeros(1, int), np.ones(1)
    for k, level in enumerate(levels.nodes):
        opened = by_level[k]
        rests = [term[1:] if term[:1] == (k,) else term for term in [*columns, *opened]]
        place = {rest: j for j, rest in enumerate(dict.fromkeys(rests))}
        if 2 * len(rows) * len(place) > _MAX_ENTRIES:
            return math.inf
        both = np.zeros((2, len(rows), len(place)))
        for term, rest, column in zip(columns, rests, rows.T):
            both[int(term != rest) :, :, place[rest]] += column
        for term, angle in opened.items():
            both[1, :, place[term[1:]]] += angle
        low, high, *pair = np.array(level, complex)[nodes].T
        weights = np.concatenate(pair)
        rows = both.reshape(len(weights), -1)
        rows[:, 0] -= np.angle(weights)
        taken, children = weights != 0, np.concatenate([low, high]).real.astype(int)
        mass = np.tile(mass, 2) * np.abs(weights) ** 2
        levels.steps += steps(
            array_calls=20, visits=3 * len(rests) + len(rows), entries=10 * rows.size
        )
        rows, nodes, mass = _merged(rows[taken], children[taken], mass[taken])
        columns = list(place)
        # Terms that the support hides can split a node's paths, but seldom this many ways.
        if len(rows) > 4096 + 16 * len(level):
            return math.inf
    return math.sqrt(mass @ np.abs(np.exp(1j * rows[:, 0]) - 1) ** 2)


def _merged(rows: np.ndarray, nodes: np.ndarray, mass: np.ndarray) -> Sequence[np.ndarray]:
    """Join the rows that reach one node with the same coefficients, and add their masses."""
    cells = np.rint(rows * (_CELLS_PER_TURN / math.tau)).astype(np.int64) % _CELLS_PER_TURN
    keys = np.ascontiguousarray(np.column_stack([nodes, cells]))
    whole = keys.view(f"V{keys.itemsize * keys.shape[1]}").ravel()
    _, first, group = np.unique(whole, return_index=True, return_inverse=True)
    return rows[first], nodes[first], np.bincount(group, mass)
