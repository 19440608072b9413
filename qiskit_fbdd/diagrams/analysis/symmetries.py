"""Pairs of variables on which a function's four cofactors are not all different."""

from __future__ import annotations

import numpy as np

from ..table import NodeTable

_PRIME = 2**31 - 1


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
    lanes = {
        x: np.where(fixed[0] == x, values[0], np.where(fixed[1] == x, values[1], point[x]))
        for x in order
    }
    zero = np.zeros(4 * len(pairs), dtype=np.int64)
    prints = table.fold(
        zero, zero + 1, lambda u, low, high: (low + lanes[table.var[u]] * (high - low)) % _PRIME
    )
    return dict(zip(pairs, prints.reshape(-1, 4).tolist()))
