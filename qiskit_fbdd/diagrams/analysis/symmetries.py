"""Variables that can trade places: in pairs for a function, and all at once for a state."""

from __future__ import annotations

import math

import numpy as np

from ..table import NodeTable
from .levels import Levels

_PRIME = 2**31 - 1
"""A product of two residues fits in 64 bits."""


def cofactor_fingerprints(table: NodeTable, max_work: int) -> dict[tuple[int, int], list[int]]:
    """Return, for pairs of variables, fingerprints of ``f`` with them fixed to 00, 01, 10, 11.

    A fingerprint is the multilinear extension at a random point. Equal cofactors have equal
    ones, and the converse is very likely. If all pairs are too much work, only those that are
    close in the table's order are taken.
    """
    tested = set(table.var)
    order = [x for x in table.var_order or range(table.num_vars) if x in tested]
    reach = max_work // (4 * max(1, len(order)) * len(table.var))
    pairs = [(a, b) for k, a in enumerate(order) for b in order[k + 1 : k + 1 + reach]]
    if not pairs:
        return {}
    fixed = np.repeat(np.array(pairs).T, 4, axis=1)
    values = np.tile([[0, 0, 1, 1], [0, 1, 0, 1]], len(pairs))
    point = np.random.default_rng(0).integers(2, _PRIME, table.num_vars)
    coordinates = {
        x: np.where(fixed[0] == x, values[0], np.where(fixed[1] == x, values[1], point[x]))
        for x in order
    }
    zero = np.zeros(4 * len(pairs), dtype=np.int64)
    prints = table.fold(
        zero,
        zero + 1,
        lambda u, low, high: (low + coordinates[table.var[u]] * (high - low)) % _PRIME,
    )
    return dict(zip(pairs, prints.reshape(-1, 4).tolist()))


def are_complements(first: int, second: int) -> bool:
    """Whether two fingerprints are those of a function and its negation."""
    return (first + second) % _PRIME == 1


def weight_amplitudes(levels: Levels) -> dict[int, complex] | None:
    """Return the amplitude of each Dicke state in a symmetric state, or else ``None``."""
    # For each count of ones so far: the node that it reaches, and the amplitude of its prefixes.
    reached: dict[int, tuple[int, complex]] = {0: (0, 1)}
    error = 0.0
    for depth, level in enumerate(levels.nodes, 1):
        following = {}
        for k in {*reached, *(k + 1 for k in reached)}:
            shares = math.sqrt((depth - k) / depth), math.sqrt(k / depth)
            children, values = set(), [0j, 0j]
            for bit in (0, 1):
                if k - bit in reached:
                    u, amplitude = reached[k - bit]
                    if level[u][2 + bit]:
                        children.add(level[u][bit])
                        values[bit] = amplitude * level[u][2 + bit]
            error += abs(values[0] * shares[1] - values[1] * shares[0]) ** 2
            if len(children) > 1:
                error += abs(values[0]) ** 2 + abs(values[1]) ** 2
            if children:
                following[k] = min(children), values[0] * shares[0] + values[1] * shares[1]
        if error > 1e-18:  # The square of the distance by which sharing nodes may move a state.
            return None
        reached = following
    return {k: amplitude for k, (_, amplitude) in reached.items() if amplitude}
