"""Inputs for sampled checks, chosen so that together they cross every edge of the diagram."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from ...diagrams.table import NodeTable
from .. import allowance
from ..outcome import TOLERANCE

_Edge = tuple[int, int]

_WORK_PER_EDGE = 2
"""Following an edge of the diagram in Python, in microseconds."""

_LEAST_SHARE = 1e-6
"""A path with this share of an edge's probability still shows a fault there of 1e-5 or more."""


@dataclass(frozen=True)
class Probe:
    """A basis state whose amplitude should be ``exp(log_scale)``, or 0 if not ``in_support``.

    It stands for the paths through one edge, so its relative error times ``weight``, the norm of
    those paths, estimates their share of the distance from the right state.
    """

    x: int
    log_scale: complex
    in_support: bool
    weight: float


def covering_inputs(table: NodeTable, limit: int, rng: random.Random) -> list[int]:
    """Return inputs of a Boolean diagram that cross every edge, or ``limit`` of the edges."""
    chance = [0.5] * len(table.var)
    paths, _ = _covering_paths(table, chance, limit, rng)
    return [_input(table, path, rng) for path, _ in paths]


def random_probes(table: NodeTable, count: int, rng: random.Random) -> list[Probe]:
    """Return measurement outcomes of a state."""
    allowance.spend(_WORK_PER_EDGE * count * table.num_vars)
    chance = _chances(table)
    paths = [_descend(table, chance, table.root, rng) for _ in range(count)]
    return [_probe(table, path, 1.0, rng) for path in paths]


def covering_probes(table: NodeTable, limit: int, rng: random.Random) -> tuple[list[Probe], int]:
    """Return probes along at most ``limit`` paths of a state, and how many edges they miss."""
    probes, beside = [], set[int]()
    paths, num_missed = _covering_paths(table, _chances(table), limit, rng)
    for path, weight in paths:
        probes.append(probe := _probe(table, path, weight, rng))
        for u, bit in path:
            # An edge of weight zero is probed by flipping one bit on the edge beside it.
            if not (table.w1, table.w0)[bit][u] and u not in beside and len(beside) < limit:
                beside.add(u)
                probes.append(Probe(probe.x ^ 1 << table.var[u], probe.log_scale, False, weight))
    return probes, num_missed


def _chances(table: NodeTable) -> list[float]:
    """Return for each node the probability of its high edge."""
    return [abs(w1) ** 2 if w0 else 1.0 for w0, w1 in zip(table.w0, table.w1)]


def _covering_paths(
    table: NodeTable, chance: Sequence[float], limit: int, rng: random.Random
) -> tuple[list[tuple[list[_Edge], float]], int]:
    """Return paths that cover the possible edges, and the number of edges that matter but are left.

    Each path comes with the norm of the edge that it is for.
    """
    children = (table.low, table.high)
    mass = [0.0] * len(table.var)
    mass[table.root] = 1.0
    parent: dict[int, _Edge] = {}
    edge_mass: dict[_Edge, float] = {}
    for u in reversed(table.inner):
        if u == table.root or u in parent:
            shares = (
                (abs(table.w0[u]) ** 2, abs(table.w1[u]) ** 2) if table.is_weighted else (0.5, 0.5)
            )
            for bit, share in enumerate(shares):
                if share > 0:
                    child, flow = children[bit][u], mass[u] * share
                    edge_mass[u, bit] = flow
                    mass[child] += flow
                    if child not in parent or flow > edge_mass[parent[child]]:
                        parent[child] = (u, bit)
    edges = list(edge_mass)
    rng.shuffle(edges)
    paths: list[tuple[list[_Edge], float]] = []
    # A path is made for one edge, and its error is weighed by that edge's probability. So it tests
    # the less likely edges on it in full, and the likelier ones only for large faults. The first
    # pass gives each edge that matters at least the weak test, and the second gives all the full.
    crossed_by = dict.fromkeys(edges, -1.0)
    matter = [e for e in edges if edge_mass[e] > TOLERANCE**2 or not table.is_weighted]
    for share, wanted in ((_LEAST_SHARE, matter), (1.0, edges)):
        for edge in wanted:
            if crossed_by[edge] < share * edge_mass[edge] and len(paths) < limit:
                path = [edge]
                while path[-1][0] != table.root:
                    path.append(parent[path[-1][0]])
                path += _descend(table, chance, children[edge[1]][edge[0]], rng)
                allowance.spend(_WORK_PER_EDGE * len(path))
                weight = edge_mass[edge] if table.is_weighted else 1.0
                crossed_by.update((e, weight) for e in path if crossed_by.get(e, 1) < weight)
                paths.append((path, math.sqrt(weight)))
    return paths, sum(crossed_by[edge] < _LEAST_SHARE * edge_mass[edge] for edge in matter)


def _descend(table: NodeTable, chance: Sequence[float], u: int, rng: random.Random) -> list[_Edge]:
    path = []
    while u > 1:
        bit = int(rng.random() < chance[u])
        path.append((u, bit))
        u = table.high[u] if bit else table.low[u]
    return path


def _input(table: NodeTable, path: list[_Edge], rng: random.Random) -> int:
    x = rng.getrandbits(table.num_vars)
    for u, bit in path:
        x ^= (x >> table.var[u] & 1 ^ bit) << table.var[u]
    return x


def _probe(table: NodeTable, path: list[_Edge], weight: float, rng: random.Random) -> Probe:
    weights = (table.w0, table.w1)
    skipped = (table.num_vars - len(path)) * math.log(0.5) / 2
    log_scale = sum((cmath.log(weights[bit][u]) for u, bit in path), complex(skipped))
    return Probe(_input(table, path, rng), log_scale, True, weight)
